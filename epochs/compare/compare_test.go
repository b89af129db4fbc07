package compare

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/property"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

var someDatums = []Options{
	{}, {Datum: All}, {Fixed: []string{"P1", "P8"}}, {Fixed: []string{"P7", "P3"}, Free: stransform.Scale}, {Fixed: []string{"P1", "P3", "P7", "P8"}},
}

func drawEpochs(t *rapid.T) (before, after *epochs.Epoch, rng *rand.Rand) {
	seed := rapid.Uint64Range(0, 1<<40).Draw(t, "seed")
	dim := rapid.SampledFrom(allDims).Draw(t, "dim")
	rng = rand.New(rand.NewPCG(seed, 2))
	truth := simulate.Grid(seed, 9, dim)
	return measure(2*seed, truth), measure(2*seed+1, shifted(truth, randomShift(rng, dim, 8), 4)), rng
}

func transformed(e *epochs.Epoch, s stransform.Similarity) *epochs.Epoch {
	moved := *e
	moved.Points = s.Points(e.Points)
	moved.Q = linalg.Pack(s.Cofactors(e.Points, e.Q))
	return &moved
}

func sameResults(t rapid.TB, got, want *Result) {
	t.Helper()
	for i, w := range want.Points {
		g := got.Points[i]
		if length(addScaled(g.Shift, -1, w.Shift)) > 1e-8 || length(addScaled(g.Covariance.Errors(1), -1, w.Covariance.Errors(1))) > 1e-8 ||
			math.Abs(g.PValue-w.PValue) > 1e-3 || g.Significant != w.Significant {
			t.Fatalf("point %s: %+v, want %+v", w.Point.ID, g, w)
		}
	}
}

func TestTurningAndShiftingAnEpochChangesNothing(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		before, after, rng := drawEpochs(t)
		opts := rapid.SampledFrom(someDatums).Draw(t, "datum")
		sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
		elsewhere := transformed(after, stransform.Similarity{
			To: [3]float64{1e6 * rng.Float64(), -7e5, 250}, Linear: [3][3]float64{{cos, -sin, 0}, {sin, cos, 0}, {0, 0, 1}},
		})
		sameResults(t, must(Compare(before, elsewhere, opts)), must(Compare(before, after, opts)))
	})
}

func TestGlobalTestIsTheSameInEveryDatum(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		before, after, rng := drawEpochs(t)
		want := must(Compare(before, after, Options{Datum: All})).Analysis.Global

		// The truth: dᵀC⁺d with gonum's pseudo-inverse, in the datum of a random pair.
		order := rng.Perm(9)
		p := must(newPairing(before, after, Options{}))
		aligned := must(p.align(must(stransform.Pair(p.before.points, p.open, order[0], order[1]))))
		d := mat.NewVecDense(p.offsets[9], aligned.vector())
		var svd mat.SVD
		var solved mat.VecDense
		svd.Factorize(aligned.covariance(), mat.SVDFull)
		rank := svd.Rank(1e-10)
		svd.SolveVecTo(&solved, d, rank)
		if got := mat.Dot(d, &solved) / float64(rank); rank != want.Rank || math.Abs(got/want.Statistic-1) > 1e-3 {
			t.Fatalf("F = %g on %d, want %+v", got, rank, want)
		}

		// Nor does it matter in which datum an epoch was delivered.
		redelivered := *after
		redelivered.Q = must(stransform.Pair(after.Points, after.Free, order[2], order[3])).Full(after.Q)
		got := must(Compare(before, &redelivered, Options{Fixed: []string{"P2", "P9"}})).Analysis.Global
		if math.Abs(got.Statistic/want.Statistic-1) > 1e-6 {
			t.Fatalf("%+v, want %+v", got, want)
		}
	})
}

func TestOtherAxesGiveTheSameDisplacements(t *testing.T) {
	truth := simulate.Grid(3, 9, stransform.Spatial)
	before := measure(1, truth)
	after := measure(2, shifted(truth, [3]float64{6, 2, -3}, 4))
	for _, axes := range []epochs.Axes{"sw", "es", "wn", "en", "nw", "se", "ws"} {
		other := transformed(after, conversionBetween(after, &epochs.Epoch{Axes: axes}))
		other.Axes = axes
		if north, east := axes.NorthEast(other.Points[0].X, other.Points[0].Y); north != after.Points[0].X || east != after.Points[0].Y {
			t.Fatalf("%s: the point is at north %g, east %g", axes, north, east)
		}
		for _, opts := range append(someDatums, Options{Datum: Given}) {
			sameResults(t, must(Compare(before, other, opts)), must(Compare(before, after, opts)))
		}
	}
}

func TestAnotherFrameGivesTheSameDisplacements(t *testing.T) {
	truth := simulate.Grid(3, 9, stransform.Spatial)
	before := measure(1, truth)
	after := measure(2, shifted(truth, [3]float64{6, 2, -3}, 4))
	here := epochs.Frame{Origin: [3]float64{3970000, 1020000, 4870000}}
	there := epochs.Frame{Origin: [3]float64{3990000, 1050000, 4847000}}
	before.Frame = &here
	before.Free = 0
	after.Frame = &here
	after.Free = 0
	other := transformed(after, conversionBetween(after, &epochs.Epoch{Frame: &there}))
	other.Frame = &there
	if want := there.Local(here.Geocentric(after.Points[0].XYZ())); length(addScaled(other.Points[0].XYZ(), -1, want)) > 1e-8 {
		t.Fatalf("the point is at %v, want %v", other.Points[0].XYZ(), want)
	}

	sameResults(t, must(Compare(before, other, Options{Datum: Given})), must(Compare(before, after, Options{Datum: Given})))
}

func TestStatedErrorsAndFalseAlarmsAreTheTrueOnes(t *testing.T) {
	const trials = 700
	for _, dim := range allDims {
		truth := simulate.Grid(5, 9, dim)
		alarms := make([]int, len(someDatums))
		inside := make([]int, len(someDatums))
		global := 0
		unlikely := make([]int, len(someDatums))

		for trial := range uint64(trials) {
			before := measure(2*trial, truth)
			after := measure(2*trial+1, truth)
			var analysis *Analysis
			for n, opts := range someDatums {
				r := must(Switch(before, after, opts, analysis))
				analysis = r.Analysis
				if len(significant(r)) > 0 {
					alarms[n]++
				}

				if p, axis := r.Points[5], dim.Axis(0); math.Abs(p.Shift[axis]) < p.Covariance.Errors(1)[axis] {
					inside[n]++
				}

				if r.Points[5].PValue < 0.05 {
					unlikely[n]++
				}
			}

			if analysis.Global.Significant {
				global++
			}
		}

		if !withinChance(global, trials, 0.05) {
			t.Errorf("dim %d: the global test failed %d of %d quiet trials", dim, global, trials)
		}

		for n, opts := range someDatums {
			// Alpha is a bound, which is not reached when the points' errors are strongly correlated.
			if float64(alarms[n]) > 0.05*trials && !withinChance(alarms[n], trials, 0.05) {
				t.Errorf("dim %d, %+v: %d false alarms in %d trials", dim, opts, alarms[n], trials)
			}
			if !withinChance(unlikely[n], trials, 0.05) {
				t.Errorf("dim %d, %+v: %d of one point's %d p-values are below 0.05", dim, opts, unlikely[n], trials)
			}
			if !withinChance(inside[n], trials, 0.678) {
				t.Errorf("dim %d, %+v: %d of %d displacements lie within their mean error", dim, opts, inside[n], trials)
			}
		}
	}
}

func TestDetectableDisplacementIsFoundFourTimesInFive(t *testing.T) {
	const trials = 600
	truth := simulate.Grid(7, 9, stransform.Height)

	// P2 is in the last datum, so only part of its movement shows.
	for _, opts := range []Options{{Fixed: []string{"P9"}}, {Fixed: []string{"P2", "P5", "P9"}}} {
		opts.Apriori = true
		detectable := must(Compare(measure(0, truth), measure(1, truth), opts)).Points[1].Detectable
		found := 0
		for trial := range uint64(trials) {
			r := must(Compare(measure(2*trial, truth), measure(2*trial+1, shifted(truth, [3]float64{2: 1000 * detectable}, 1)), opts))
			tested := len(slices.DeleteFunc(slices.Clone(r.Points), func(p Displacement) bool { return p.Rank == 0 }))
			if r.Points[1].PValue <= DefaultAlpha/float64(tested) {
				found++
			}
		}

		if !withinChance(found, trials, power) {
			t.Errorf("%v: %.2f mm was found in %d of %d trials", opts.Fixed, 1000*detectable, found, trials)
		}
	}
}

func lacking(e *epochs.Epoch, drop int) *epochs.Epoch {
	kept := complement([]int{drop}, len(e.Points))
	cut := *e
	cut.Points = pick(e.Points, kept)
	cut.Q = linalg.Select(e.Q, rowsOf(stransform.Offsets(e.Points), kept))
	return &cut
}

func TestPointsOfOneEpochAreListedAndLeftOut(t *testing.T) {
	truth := simulate.Grid(3, 9, stransform.Plane)
	before := measure(1, truth)
	after := measure(2, truth)
	got := must(Compare(lacking(before, 2), lacking(after, 5), Options{Datum: All}))
	sameResults(t, got, must(Compare(before, after, Options{Datum: All, Ignore: []string{"P3", "P6"}})))
	if !slices.Equal(got.OnlyOld, []string{"P6"}) || !slices.Equal(got.OnlyNew, []string{"P3"}) {
		t.Errorf("only old %v, only new %v", got.OnlyOld, got.OnlyNew)
	}
}

func TestLevellingComparesWithTheHeightsOfA3DEpoch(t *testing.T) {
	truth := simulate.Grid(3, 9, stransform.Spatial)
	levelled := shifted(truth, [3]float64{2: -20}, 4)
	for i := range levelled {
		levelled[i].Dim = stransform.Height
		levelled[i].Located = true
	}

	r := must(Compare(measure(1, truth), measure(2, levelled), Options{}))
	if p := r.Points[4]; !slices.Equal(significant(r), []int{4}) || p.Point.Dim != stransform.Height || math.Abs(p.Shift[2]+0.020) > 0.002 {
		t.Errorf("moved %v; %+v", significant(r), p)
	}
}

func TestDoubtsAreSpelledOut(t *testing.T) {
	truth := simulate.Grid(3, 9, stransform.Plane)
	truth[1].X, truth[1].Y = truth[0].X+3, truth[0].Y
	before := measure(1, truth)
	after := measure(2, shifted(truth, [3]float64{15, 9}, 8))
	noisy := *after
	noisy.M0 *= 3

	for want, r := range map[string]*Result{
		"baseline is very short":      must(Compare(before, after, Options{Fixed: []string{"P1", "P2"}})),
		"Fixed point P9 has moved":    must(Compare(before, after, Options{Fixed: []string{"P9", "P1"}})),
		"A better pair is":            must(Compare(before, after, Options{Datum: All})),
		"differ in precision":         must(Compare(before, &noisy, Options{})),
		`no point "P99" to ignore`:    must(Compare(before, after, Options{Ignore: []string{"P99"}})),
		`reference "Q*" matches no`:   must(Compare(before, after, Options{Reference: []string{"P*", "Q*"}})),
		"nothing checks that they st": must(Compare(before, after, Options{Reference: []string{"P1", "P7"}, Free: stransform.Scale})),
	} {
		if !warns(r.Warnings, want) {
			t.Errorf("%q lacks %q", r.Warnings, want)
		}
	}

	if r := must(Compare(before, after, Options{Fixed: []string{"P3", "P7"}})); len(r.Warnings) > 0 {
		t.Errorf("a good pair got %q", r.Warnings)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	truth := simulate.Grid(3, 9, stransform.Plane)
	before := measure(1, truth)
	after := measure(2, truth)
	swapped := transformed(after, stransform.Similarity{Linear: [3][3]float64{{0, 1, 0}, {1, 0, 0}, {0, 0, 1}}})
	short, exact := *after, *after
	short.Q = mat.NewSymDense(3, nil)
	exact.Q = linalg.NewSym(18)
	failure := func(_ *Result, err error) error { return err }

	for want, err := range map[string]error{
		`unknown point "p1"; the nearest name is "P1"`: failure(Compare(before, after, Options{Fixed: []string{"p1", "P2"}})),
		"P1 is named twice":                            failure(Compare(before, after, Options{Fixed: []string{"P1", "P1"}})),
		"P3 is missing from the new epoch":             failure(Compare(before, lacking(after, 2), Options{Fixed: []string{"P1", "P3"}})),
		"P3 is ignored":                                failure(Compare(before, after, Options{Fixed: []string{"P1", "P3"}, Ignore: []string{"P3"}})),
		"no point is left":                             failure(Compare(before, after, Options{Ignore: []string{"*"}})),
		"too few common points: fixing P9":             failure(Compare(before, after, Options{Ignore: strings.Fields("P1 P2 P3 P4 P5 P6 P7 P8")})),
		"leaves nothing to test":                       failure(Compare(before, after, Options{Ignore: strings.Fields("P1 P2 P3 P4 P5 P6 P7"), Free: stransform.Scale})),
		"too few reference points":                     failure(Compare(before, after, Options{Reference: []string{"P1"}})),
		"mirror image":                                 failure(Compare(before, swapped, Options{})),
		"does not match its points":                    failure(Compare(before, &short, Options{})),
		"any error":                                    failure(Compare(&exact, &exact, Options{})),
		"alpha is 2":                                   failure(Compare(before, after, Options{Alpha: 2})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnEpochWithNoVerticalNeedsAllThreeCoordinates(t *testing.T) {
	tilted := measure(1, simulate.Grid(3, 9, stransform.Spatial))
	tilted.Free |= stransform.Tilt
	for _, dim := range []stransform.Dim{stransform.Height, stransform.Plane} {
		other := measure(2, simulate.Grid(3, 9, dim))
		if _, err := Compare(tilted, other, Options{}); err == nil || !strings.Contains(err.Error(), "fixes the vertical") {
			t.Errorf("%d coordinates: got %v", dim, err)
		}
		if r := must(Compare(other, other, Options{Free: stransform.Tilt})); !warns(r.Warnings, "tilt was not freed") {
			t.Errorf("%d coordinates: got %q", dim, r.Warnings)
		}
	}
}

func TestRescalingStatedErrorsIsWarnedOf(t *testing.T) {
	truth := simulate.Grid(3, 9, stransform.Plane)
	adjusted := measure(1, truth)
	stated := measure(2, truth)
	stated.DOF = 0

	for ratio, want := range map[float64]bool{0.2: true, 1.05: false, 3: true} {
		adjusted.M0 = ratio * adjusted.M0Apriori
		if r := must(Compare(adjusted, stated, Options{})); warns(r.Warnings, "no degrees of freedom") != want {
			t.Errorf("m0 ratio %g: got %q", ratio, r.Warnings)
		}
	}
}

func TestAReferenceTooWeakToTestAgainstIsRefused(t *testing.T) {
	e := &epochs.Epoch{Free: stransform.RotationZ, M0Apriori: 1, Q: mat.NewDiagDense(8, slices.Repeat([]float64{1e-6}, 8)), Points: []epochs.Point{
		{ID: "A", Dim: stransform.Plane}, {ID: "B", X: 0.004, Dim: stransform.Plane},
		{ID: "C", X: 2000, Dim: stransform.Plane}, {ID: "D", Y: 2000, Dim: stransform.Plane},
	}}
	if _, err := Compare(e, e, Options{Reference: []string{"A", "B"}}); err == nil || !strings.Contains(err.Error(), "A and B lie too close") {
		t.Errorf("got %v", err)
	}
}

func TestGeocentricHeightsAgainstLocalOnesAreWarnedOf(t *testing.T) {
	truth := simulate.Grid(3, 9, stransform.Spatial)
	gnss := measure(1, truth)
	local := measure(2, truth)
	gnss.Frame = &epochs.Frame{Origin: [3]float64{4353736, 634838, 4604790}}

	for other, want := range map[*epochs.Epoch]bool{local: true, gnss: false, measure(3, simulate.Grid(3, 9, stransform.Plane)): false} {
		if r := must(Compare(gnss, other, Options{})); warns(r.Warnings, "curvature") != want {
			t.Errorf("got %q", r.Warnings)
		}
	}
}
