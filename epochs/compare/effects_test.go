package compare

import (
	"math"
	"slices"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
)

func fromStation(seed uint64, truth []epochs.Point) *epochs.Epoch {
	return must(adjust.Adjust(simulate.FromStation(seed, truth), adjust.Options{Ties: adjust.TiesFree})).Epoch
}

// seenThrough returns the points as the first of them sees them through an effect.
func seenThrough(truth []epochs.Point, kind EffectKind, size float64) []epochs.Point {
	seen := slices.Clone(truth)
	for i := range seen {
		p := &seen[i]
		v := addScaled(p.XYZ(), -1, truth[0].XYZ())

		d := map[EffectKind][3]float64{
			ScaleEffect:      v,
			TiltEffect:       {0.6 * v[2], 0.8 * v[2], -0.6*v[0] - 0.8*v[1]},
			RefractionEffect: {2: (v[0]*v[0] + v[1]*v[1]) / (2 * 6.371e6)},
		}[kind]
		p.X, p.Y, p.Z = p.X+size*d[0], p.Y+size*d[1], p.Z+size*d[2]
	}
	return seen
}

func effectOf(r *Result, kind EffectKind) Effect {
	return r.Effects[slices.IndexFunc(r.Effects, func(e Effect) bool { return e.Kind == kind })]
}

var onReferences = Options{Reference: []string{"R*"}, Apriori: true}

func TestEffectIsReleasedOnlyWhereTrustedPointsShowIt(t *testing.T) {
	truth := simulate.Slope(1, 6, 10, 1000)
	before := fromStation(1, truth)

	for kind, size := range map[EffectKind]float64{ScaleEffect: -20e-6, TiltEffect: 15 * arcSecond, RefractionEffect: 2} {
		after := fromStation(2, simulate.Moved(seenThrough(truth, kind, size), [3]float64{30, 30, 0}, "P3"))

		for _, opts := range []Options{onReferences, {Fixed: []string{"R1", "R2", "R3", "R4", "R5", "R6"}, Apriori: true}} {
			r := must(Compare(before, after, opts))
			e := effectOf(r, kind)
			if !e.Released || math.Abs(e.Size-size) > 3*e.Sigma || !slices.Equal(significant(r), []int{9}) || !r.Findings.Has("effect-released") {
				t.Errorf("%s in the datum %s: %+v; the points %v moved", kind, r.Datum.Kind, e, significant(r))
			}

			for i, reading := range must(Track(before, after, opts, r.Datum.Fixed)) {
				if length(addScaled(reading.Shift, -1, r.Points[i].Shift)) > 1e-9 {
					t.Errorf("%s: the series of %s differs from the table", kind, reading.Point.ID)
				}
			}
		}

		r := must(Compare(before, after, Options{Apriori: true}))
		if e := effectOf(r, kind); e.Released || math.Abs(e.Size-size) > 3*e.Sigma || !r.Findings.Has("effect-suspected") {
			t.Errorf("%s with no trusted point: %+v", kind, e)
		}
	}
}

func TestReleasedEffectHasHonestErrors(t *testing.T) {
	const trials = 200
	truth := simulate.Slope(2, 4, 3, 1000)
	warm := seenThrough(truth, ScaleEffect, 30e-6)

	sums := make([]float64, len(truth))
	for seed := range uint64(trials) {
		r := must(Compare(fromStation(2*seed, truth), fromStation(2*seed+1, warm), onReferences))
		for i, d := range r.Points {
			sums[i] += TestShift(d.Shift, d.Covariance, 0, 0.05).Statistic
		}
	}

	// The mean of F(3, ∞) is 1, and over 200 trials its error is 0.06.
	for i, sum := range sums {
		if mean := sum / trials; math.Abs(mean-1) > 0.25 {
			t.Errorf("%s: the squared shifts are %.2f times their variances", truth[i].ID, mean)
		}
	}
}

func TestOneMovedReferenceIsNoEffect(t *testing.T) {
	for seed := range uint64(20) {
		truth := simulate.Slope(seed, 2+int(seed%3), 4, 500)
		outwards := addScaled([3]float64{}, 0.05, addScaled(truth[1].XYZ(), -1, truth[0].XYZ()))
		outwards[2] = -25 * float64(seed%2)

		r := must(Compare(fromStation(seed, truth), fromStation(seed+100, simulate.Moved(truth, outwards, "R1")), onReferences))
		if r.Findings.Has("effect-released") {
			t.Errorf("seed %d: %+v", seed, r.Effects)
		}
	}
}

func TestChangeOfPrismGetsAHint(t *testing.T) {
	truth := simulate.Slope(3, 4, 4, 150)
	line := addScaled(truth[5].XYZ(), -1, truth[0].XYZ())
	along := func(mm float64) [3]float64 { return addScaled([3]float64{}, mm/length(line), line) }

	for shift, hinted := range map[[3]float64]bool{along(17.5): true, along(-34.4): true, along(60): false, {2: -17.5}: false} {
		r := must(Compare(fromStation(1, truth), fromStation(2, simulate.Moved(truth, shift, "P1")), onReferences))
		if r.Findings.Has("prism-constant") != hinted {
			t.Errorf("a shift of %.1f mm: %q", shift, r.Warnings)
		}
	}
}

func TestMovementBetweenEpochsThatWereCorrectedDifferentlyIsDoubted(t *testing.T) {
	truth := simulate.Slope(1, 6, 10, 1000)
	before := fromStation(1, truth)
	after := fromStation(2, simulate.Moved(truth, [3]float64{30, 30, 0}, "P3"))
	added := epochs.Remarkf("prism-constants-added", "They were added.")

	after.Note(added)
	if !must(Compare(before, after, onReferences)).Findings.Has("corrections-differ") {
		t.Error("there is no doubt when only one epoch is corrected")
	}

	before.Note(added)
	if must(Compare(before, after, onReferences)).Findings.Has("corrections-differ") {
		t.Error("there is a doubt when both are")
	}
}
