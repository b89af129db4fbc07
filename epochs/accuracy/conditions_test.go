package accuracy_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/property"
	"deformation-monitor/stransform"
)

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func inverse(a mat.Matrix) *mat.Dense {
	var i mat.Dense
	return must(&i, i.Inverse(a))
}

func projector(a *mat.Dense) *mat.Dense { return product(a, inverse(product(a.T(), a)), a.T()) }

// borderedRatio returns det [N b; bᵀ corner] / det N.
func borderedRatio(n, b *mat.Dense, corner float64) float64 {
	var top, bottom, whole mat.Dense
	top.Augment(n, b)
	bottom.Augment(b.T(), mat.NewDense(1, 1, []float64{corner}))
	whole.Stack(&top, &bottom)
	return mat.Det(&whole) / mat.Det(n)
}

// conditionsOf returns Bᵀv = Bᵀl.
func conditionsOf(b *mat.Dense, l mat.Matrix) (conditions []accuracy.Condition) {
	for k, w := range product(b.T(), l).RawMatrix().Data {
		conditions = append(conditions, accuracy.Condition{Misclosure: w})
		for i, v := range mat.Col(nil, k, b) {
			conditions[k].Terms = append(conditions[k].Terms, accuracy.Term{Observation: i, Coefficient: v})
		}
	}
	return conditions
}

func unitWeights(count int) mat.Symmetric {
	return mat.NewDiagDense(count, slices.Repeat([]float64{1}, count))
}

// everyWay returns a function's cofactor by each form of the paper, and by the library.
func everyWay(a, b *mat.Dense, derivatives []float64) map[string]float64 {
	f := mat.NewDense(len(derivatives), 1, derivatives)
	fx := product(a.T(), f)
	fb := product(b.T(), f)
	ff := product(f.T(), f).At(0, 0)
	byParameters := product(a.T(), a)
	byConditions := product(b.T(), b)
	conditioned := must(accuracy.AdjustByConditions(conditionsOf(b, f), unitWeights(len(derivatives))))
	return map[string]float64{
		"by parameters":                  product(fx.T(), inverse(byParameters), fx).At(0, 0),
		"by conditions":                  ff - product(fb.T(), inverse(byConditions), fb).At(0, 0),
		"by determinants of parameters":  -borderedRatio(byParameters, fx, 0),
		"by determinants of conditions":  borderedRatio(byConditions, fb, ff),
		"by the library's factorisation": must(conditioned.Cofactor(derivatives)),
	}
}

// drawModel returns a random A, and a B with BᵀA = 0 whose columns are not orthonormal.
func drawModel(t *rapid.T) (a, b *mat.Dense, random *rand.Rand) {
	unknowns := rapid.IntRange(1, 6).Draw(t, "unknowns")
	conditions := rapid.IntRange(1, 6).Draw(t, "conditions")
	count := unknowns + conditions
	random = seeded(rapid.Uint64().Draw(t, "seed"))
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(randomMatrix(random, count, count))
	qr.QTo(&q)
	mixed := func(from, to int) *mat.Dense {
		return product(q.Slice(0, count, from, to), correlated(random, slices.Repeat([]float64{2}, to-from)))
	}

	return mixed(0, unknowns), mixed(unknowns, count), random
}

func TestParametersAndConditionsObeyTheThreeIdentities(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		a, b, random := drawModel(t)
		count, _ := a.Dims()
		l := randomMatrix(random, count, 1)
		f := randomFunction(random, count).Derivatives

		// With w = Bᵀl, the conditions give the v = A·x + l of the parameters.
		var v mat.Dense
		v.Sub(l, product(projector(a), l))
		conditioned := must(accuracy.AdjustByConditions(conditionsOf(b, l), unitWeights(count)))
		for i, residual := range conditioned.Residuals {
			near(t, "a residual", residual, v.At(i, 0), 1e-8)
		}

		near(t, "[vv]", conditioned.Omega, product(v.T(), &v).At(0, 0), 1e-8)

		// A(AᵀA)⁻¹Aᵀ = I − B(BᵀB)⁻¹Bᵀ, column by column.
		for j := range count {
			unit := mat.NewDense(count, 1, nil)
			unit.Set(j, 0, 1)
			for i, residual := range must(accuracy.AdjustByConditions(conditionsOf(b, unit), unitWeights(count))).Residuals {
				near(t, "an element of the projector", unit.At(i, 0)-residual, projector(a).At(i, j), 1e-8)
			}
		}

		// With fₓ = Aᵀf, every form gives one cofactor.
		ways := everyWay(a, b, f)
		for way, q := range ways {
			near(t, "q "+way, q, ways["by parameters"], 1e-8)
		}
	})
}

func TestConditionsTakeCorrelatedObservations(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		a, b, random := drawModel(t)
		count, _ := a.Dims()
		first := rapid.IntRange(1, count-1).Draw(t, "first block")
		q := mat.NewDense(count, count, nil)
		blocks := []mat.Symmetric{correlated(random, slices.Repeat([]float64{0.5}, first)), correlated(random, slices.Repeat([]float64{3}, count-first))}
		q.Slice(0, first, 0, first).(*mat.Dense).Copy(blocks[0])
		q.Slice(first, count, first, count).(*mat.Dense).Copy(blocks[1])

		l := randomMatrix(random, count, 1)
		f := randomMatrix(random, count, 1)
		after := product(a, inverse(product(a.T(), inverse(q), a)), a.T())
		conditioned := must(accuracy.AdjustByConditions(conditionsOf(b, l), blocks...))

		for i, residual := range conditioned.Residuals {
			near(t, "a residual", residual, l.At(i, 0)-product(after, inverse(q), l).At(i, 0), 1e-7)
		}

		near(t, "q", must(conditioned.Cofactor(f.RawMatrix().Data)), product(f.T(), after, f).At(0, 0), 1e-7)
	})
}

func TestLoopsAgreeWithParametersUnderEveryKindOfTies(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := drawSite(t, styles[:2])
		if rapid.Bool().Draw(t, "correlated") {
			s.correlate(s.Groups)
		}

		s.Fix(rapid.SliceOfN(rapid.IntRange(0, 3), 1, 3).Draw(t, "fixed")...)
		if rapid.Bool().Draw(t, "catalogue") {
			s.catalogue(3, 4, 5)
		}

		opts := adjust.Options{Ties: adjust.Ties(rapid.IntRange(0, 4).Draw(t, "ties")), TieSigma: mm * float64(rapid.IntRange(0, 1).Draw(t, "sigma"))}
		agreeByLoops(t, s.Survey, opts, s.random)
	})
}

func agreeByLoops(t rapid.TB, survey *epochs.Survey, opts adjust.Options, random *rand.Rand) {
	want := adjusted(survey, opts)
	loops := must(accuracy.AdjustLoops(survey, opts))
	if loops.Epoch.DOF != want.DOF || !slices.Equal(names(loops.Epoch.Points), names(want.Points)) {
		t.Fatalf("%d conditions among %v, want %d among %v", loops.Epoch.DOF, names(loops.Epoch.Points), want.DOF, names(want.Points))
	}

	near(t, "m0", loops.Epoch.M0, want.M0, 1e-6*want.M0Apriori)
	f := randomFunction(random, want.Q.SymmetricDim())
	if want.Quality.Defect > 0 {
		f = must(f.In(want, accuracy.Datum{Fixed: names(want.Points)}))
	}

	q := must(f.Cofactor(want.Q))
	near(t, "q", must(loops.Cofactor(f)), q, 1e-8*q)
	near(t, "the function", valueOf(f, loops.Epoch), valueOf(f, want), 1e-7)
}

func valueOf(f accuracy.Function, e *epochs.Epoch) (sum float64) {
	for i, first := range stransform.Offsets(e.Points)[:len(e.Points)] {
		for k, p := 0, e.Points[i]; k < int(p.Dim); k++ {
			sum += f.Derivatives[first+k] * p.XYZ()[p.Dim.Axis(k)]
		}
	}
	return sum
}

func TestBadConditionsAreRefused(t *testing.T) {
	loop := accuracy.Condition{Terms: []accuracy.Term{{0, 1}, {1, 1}}, Misclosure: 1}
	for cause, conditions := range map[string][]accuracy.Condition{
		"follows from the others": {loop, loop},
		"names observation 2":     {{Terms: []accuracy.Term{{2, 1}}}},
		"not a usable number":     {{Terms: loop.Terms, Misclosure: math.NaN()}},
	} {
		_, err := accuracy.AdjustByConditions(conditions, unitWeights(2))
		refused(t, err, cause)
	}

	_, err := must(accuracy.AdjustByConditions([]accuracy.Condition{loop}, unitWeights(2))).Cofactor([]float64{1})
	refused(t, err, "1 derivatives", "2 observations")

	_, err = accuracy.AdjustLoops(example("networks/quay.gkf"), adjust.Options{})
	refused(t, err, "quay.gkf", "but not direction K1 to K3 (line 25)")
	_, err = accuracy.AdjustLoops(parse(`<point id="A" adj="z"/><point id="B" adj="z"/>
		<height-differences><dh from="A" to="B" val="1" stdev="1"/></height-differences>`), adjust.Options{Ties: adjust.TiesFixed})
	refused(t, err, "no point is fixed")
}
