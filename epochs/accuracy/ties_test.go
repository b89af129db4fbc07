package accuracy_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/property"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

// Otrębski's theorem, with each variance found afresh from the bordered factor.
func TestVarianceRatiosSumToTheUnknowns(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := drawSite(t, styles)
		s.Fix(0, 2, 4)
		result := must(adjust.Adjust(s.Survey, adjust.Options{Ties: adjust.Ties(rapid.IntRange(1, 3).Draw(t, "ties")), TieSigma: mm, SkipCofactors: true}))
		sum := 0.0

		for i, r := range result.Residuals {
			unit := make([]float64, len(result.Residuals))
			unit[i] = s.M0Apriori / r.Observation.Sigma
			sum += must(result.Cofactor(nil, unit))
		}

		near(t, "the sum of the ratios", sum, float64(result.Epoch.Quality.Unknowns-result.Epoch.Quality.Defect), 1e-6)
	})
}

func TestAStudyOfTiesAddsUp(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := drawSite(t, styles)
		s.catalogue(0, 2, 4)
		study := must(accuracy.StudyTies(s.Survey, adjust.Options{}, 0.95))
		free := study.Variants[0]
		fixed := study.Variants[1]
		weighted := study.Variants[2]
		propagated := study.Variants[3]
		if !slices.Equal(study.Points, []string{"P1", "P3", "P5"}) || fixed.Conditions != 3*int(s.dim)-free.Epoch.Quality.Defect {
			t.Errorf("%v give %d conditions", study.Points, fixed.Conditions)
		}

		for _, v := range study.Variants {
			a, b, c := v.Sums.Terms(float64(free.Epoch.DOF), float64(v.Conditions))
			near(t, "the terms of m0² when "+v.Ties.String(), a+b+c, v.Epoch.M0*v.Epoch.M0, 1e-6*v.Epoch.M0*v.Epoch.M0)
			near(t, "[vδ]", v.Sums.TwiceVDelta, 0, 2e-3*math.Sqrt(v.Sums.VV*v.Sums.DeltaDelta)+1e-9)
		}

		near(t, "the free ratio", free.FoundRatio, free.PredictedRatio, 1e-9)
		near(t, "the fixed ratio", fixed.FoundRatio, fixed.PredictedRatio, 1e-9)
		if !(fixed.FoundRatio < weighted.FoundRatio && weighted.FoundRatio < min(free.FoundRatio, propagated.FoundRatio)) {
			t.Errorf("the ratios are %g, %g, %g and %g", free.FoundRatio, fixed.FoundRatio, weighted.FoundRatio, propagated.FoundRatio)
		}
	})
}

func TestPropagatedErrorsAreNeverBelowTheFixedOnes(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := drawSite(t, styles)
		s.catalogue(0, 2, 4)
		fixed := adjusted(s.Survey, adjust.Options{Ties: adjust.TiesFixed})
		propagated := adjusted(s.Survey, adjust.Options{Ties: adjust.TiesPropagated})
		if !slices.Equal(fixed.Points, propagated.Points) || fixed.M0 != propagated.M0 {
			t.Errorf("the coordinates or m0 differ from the fixed adjustment's")
		}

		// No function has a smaller error if the difference has no negative eigenvalue.
		n := fixed.Q.SymmetricDim()
		var difference mat.Dense
		var eigen mat.EigenSym
		difference.Sub(propagated.Q, fixed.Q)
		eigen.Factorize(mat.NewSymDense(n, difference.RawMatrix().Data), false)
		values := eigen.Values(nil)
		near(t, "the least eigenvalue", min(values[0], 0), 0, 1e-9*values[n-1])
	})
}

// The catalogue and the observations are drawn again and again, and adjusted with the ties fixed.
func TestPropagatedErrorsMatchASimulation(t *testing.T) {
	const trials = 1000
	for _, style := range []style{styles[0], styles[2], styles[5]} {
		truth := simulate.Grid(11, 5, style.dim)
		s := &site{style: style, truth: truth, random: seeded(11), Field: simulate.NewField(11, truth)}
		s.Mesh(3, s.kinds...)
		s.catalogue(0, 1, 4)
		ties := s.Groups[len(s.Groups)-1]
		s.UseApriori = true
		e := adjusted(s.Survey, adjust.Options{Ties: adjust.TiesPropagated})
		var cholesky mat.Cholesky
		cholesky.Factorize(ties.Covariance)

		functions := []accuracy.Function{randomFunction(s.random, e.Q.SymmetricDim())}
		for _, row := range rowsOf(e, "P3", "P4") {
			functions = append(functions, accuracy.Function{Derivatives: mat.Row(nil, row, unitWeights(e.Q.SymmetricDim()))})
		}

		squares := make([]float64, len(functions))
		for trial := range uint64(trials) {
			f := simulate.NewField(100+trial, truth)
			f.Mesh(3, s.kinds...)
			f.Fix(0, 1, 4)
			noise := product(cholesky.RawU().T(), randomMatrix(s.random, len(ties.Observations), 1))

			for i, o := range ties.Observations {
				p := &f.Points[must(epochs.Find(truth, o.From))]
				*[]*float64{&p.X, &p.Y, &p.Z}[o.Kind-epochs.CoordinateX] += noise.At(i, 0)
			}

			found := adjusted(f.Survey, adjust.Options{SkipCofactors: true})
			for k, function := range functions {
				squares[k] += math.Pow(valueOf(function, found)-valueOf(function, &epochs.Epoch{Points: truth}), 2)
			}
		}

		for k, f := range functions {
			// A simulated error is itself uncertain by 1/√(2·trials); this allows 3.5 times that.
			near(t, style.name+": the simulated error over the stated", math.Sqrt(squares[k]/trials)/meanError(e, f), 1, 3.5/math.Sqrt(2*trials))
		}
	}
}

func TestTiesEarnTheirWarnings(t *testing.T) {
	warnings := func(sigma, slip float64) string {
		f := simulate.NewField(2, simulate.Grid(2, 30, stransform.Plane))
		f.Mesh(5, direction, distance)
		f.Fix(0, 5, 27)
		f.Points[5].X += slip
		return strings.Join(must(accuracy.StudyTies(f.Survey, adjust.Options{TieSigma: sigma}, 0.9)).Warnings, " ")
	}

	if got := warnings(0.1*mm, 0); got != "" {
		t.Errorf("sound ties earn: %s", got)
	}

	mention(t, warnings(0, 0), "No errors are given for fixed points P1, P6 and P28")
	mention(t, warnings(5*mm, 0), "better than the ties can support")
	mention(t, warnings(0.1*mm, 20*mm), "the ties disagree with the observations")

	small := must(accuracy.StudyTies(example("papers/hermanowski-levelling.gkf"), adjust.Options{}, 0.95))
	mention(t, strings.Join(small.Warnings, " "), "shrink the stated errors of the adjusted observations to 76 %")
}

func TestAStudyNeedsTiesAndAShare(t *testing.T) {
	_, err := accuracy.StudyTies(parse(`<point id="A" adj="z"/><point id="B" adj="z"/>`+levelled("A", "B", 1)), adjust.Options{}, 0.95)
	refused(t, err, "site.gkf", "no point is fixed")
	_, err = accuracy.StudyTies(example("networks/quay.gkf"), adjust.Options{}, 1)
	refused(t, err, "between 0 and 1")

	open := must(accuracy.StudyTies(example("papers/skorczynski-open-line.gkf"), adjust.Options{}, 0.95))
	for _, v := range open.Variants {
		if v.PredictedShrinkage != 0 || v.FoundShrinkage != 0 {
			t.Errorf("with no degrees of freedom, %s ties have a shrinkage", v.Ties)
		}
	}
}
