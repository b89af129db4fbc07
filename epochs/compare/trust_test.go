package compare

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func TestLadderOfTrust(t *testing.T) {
	truth := simulate.Grid(1, 12, stransform.Height)
	before := measure(1, truth)
	after := measure(2, shifted(truth, [3]float64{2: -14}, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11))

	anchored := *after
	anchored.Fieldwork.Anchors = []string{"P1", "P2"}
	watched := []string{"P3", "P4", "P5", "P6", "P7", "P8", "P9", "P1?"}

	for _, c := range []struct {
		after  *epochs.Epoch
		opts   Options
		basis  Basis
		stable string
	}{
		{&anchored, Options{Reference: []string{"P3", "P4"}, Watched: watched}, BySettings, "P3 P4"},
		{&anchored, Options{Watched: []string{"P1", "P2"}}, ByFile, "P1 P2"},
		{after, Options{Watched: watched}, ByRules, "P1 P2"},
		{after, Options{Moved: []string{"P5", "P6"}}, ByRecord, "P1 P2"},
		{after, Options{Stable: []string{"P1", "P2"}}, ByRecord, "P1 P2"},
		{after, Options{}, ByGeometry, "P3 P4 P5 P6 P7 P8 P9 P10 P11 P12"},
	} {
		datum := must(Compare(before, c.after, c.opts)).Datum
		if datum.Basis != c.basis || strings.Join(datum.Fixed, " ") != c.stable {
			t.Errorf("%+v: the datum is %v by %s", c.opts, datum.Fixed, datum.Basis)
		}
	}
}

func TestPointThatComesBackDoesNotDiscreditTheStableOnes(t *testing.T) {
	truth := simulate.Grid(1, 12, stransform.Height)
	after := measure(2, shifted(truth, [3]float64{2: -14}, 10, 11))

	r := must(Compare(measure(1, truth), after, Options{Moved: []string{"P5"}}))
	if !slices.Equal(significant(r), []int{10, 11}) {
		t.Errorf("the points %v moved in the datum %v", significant(r), r.Datum.Fixed)
	}

	// The others may also have followed it, so alerts must still hear of that datum.
	if others := r.Analysis.Stability.Alternatives; len(others) != 1 || !slices.Equal(others[0], []string{"P11", "P12"}) {
		t.Errorf("the alternatives are %v", others)
	}
}

func TestCompactGroupIsTheOneThatMoved(t *testing.T) {
	truth := simulate.Slope(1, 4, 20, 250)
	r := must(Compare(fromStation(1, truth), fromStation(2, simulate.Moved(truth, [3]float64{20, 15, 0}, "P*")), Options{}))

	if got := strings.Join(r.Datum.Fixed, " "); got != "TS R1 R2 R3 R4" || !r.Findings.Has("moved-as-block") {
		t.Errorf("the datum is %s, with %q", got, r.Warnings)
	}
}

func TestNoAdviceNamesPointsThatMayHaveMoved(t *testing.T) {
	truth := simulate.Grid(1, 12, stransform.Height)
	after := measure(2, shifted(truth, [3]float64{2: -14}, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11))

	r := must(Compare(measure(1, truth), after, Options{Fixed: []string{"P1", "P2"}}))
	if warns(r.Warnings, "A better pair") || !r.Findings.Has("fixed-point-in-doubt") {
		t.Errorf("got %q", r.Warnings)
	}
}

func TestFewDegreesOfFreedomAreNamed(t *testing.T) {
	loop := func(seed uint64, truth []epochs.Point) *epochs.Epoch {
		return must(adjust.Adjust(simulate.Loop(seed, truth), adjust.Options{Ties: adjust.TiesFree})).Epoch
	}

	truth := simulate.Grid(1, 12, stransform.Height)
	before := loop(1, truth)
	after := loop(2, shifted(truth, [3]float64{2: -10}, 5))

	if r := must(Compare(before, after, Options{})); !r.Findings.Has("few-degrees-of-freedom") {
		t.Errorf("got %q", r.Warnings)
	}

	r := must(Compare(before, after, Options{Record: &VarianceRecord{Sum: 6, DOF: 3}, Alpha: 0.001}))
	want := (10 + 6 + before.M0*before.M0 + after.M0*after.M0) / 15
	if math.Abs(r.VarianceFactor-want) > 1e-12 || r.DOF != 15 || !slices.Equal(significant(r), []int{5}) {
		t.Errorf("k = %g with %d degrees of freedom, want %g; the points %v moved", r.VarianceFactor, r.DOF, want, significant(r))
	}
}

func TestEvidenceSupportsTheTest(t *testing.T) {
	truth := simulate.Grid(1, 12, stransform.Plane)
	for _, opts := range []Options{{}, {Fixed: []string{"P1", "P12"}}} {
		for _, d := range must(Compare(measure(1, truth), measure(2, shifted(truth, [3]float64{5, 2}, 4)), opts)).Points {
			if e := d.Evidence; d.Rank > 0 && math.Abs(e.Length/e.Sigma-math.Sqrt(d.Statistic*float64(d.Rank))) > 1e-9 {
				t.Errorf("%s: %+v does not give F = %g", d.Point.ID, e, d.Statistic)
			}
		}
	}
}

func TestLatePointIsGivenInTheAxesOfTheBaseline(t *testing.T) {
	truth := simulate.Slope(2, 4, 4, 150)
	turned := slices.Clone(truth)
	for i, p := range truth {
		turned[i].X, turned[i].Y = -p.Y, p.X
	}

	before := fromStation(1, truth[:8])
	zero := fromStation(2, turned)
	zero.Time = time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC)
	after := fromStation(3, simulate.Moved(truth, [3]float64{30, 0, -10}, "P4"))

	r := must(Compare(before, after, onReferences))
	must(0, r.AddLate(before, zero, after, onReferences, []string{"P4"}))

	d := r.Points[8]
	if off := length(addScaled(d.Shift, -1, [3]float64{0.03, 0, -0.01})); off > 0.003 || !d.Significant || !d.Since.Equal(zero.Time) || len(r.OnlyNew) > 0 {
		t.Errorf("got %+v", d)
	}
	if off := length(addScaled(d.Point.XYZ(), -1, truth[8].XYZ())); off > 0.1 {
		t.Errorf("it lies %.1f m off", off)
	}
}

func TestRebuiltMarkIsNotComparedAcrossItsRebuilding(t *testing.T) {
	truth := simulate.Grid(1, 12, stransform.Plane)
	before := measure(1, truth)
	after := measure(2, shifted(truth, [3]float64{80, 0}, 4, 5))
	after.Time = time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC)
	after.Fieldwork.Marks = map[string]string{"P5": "P5A"}

	r := must(Compare(before, after, Options{Rezero: map[string]time.Time{"P6": after.Time}}))
	if !slices.Equal(r.OnlyNew, []string{"P5", "P6"}) || len(r.OnlyOld)+len(significant(r)) > 0 {
		t.Errorf("only new: %v; only old: %v; moved: %v", r.OnlyNew, r.OnlyOld, significant(r))
	}
}
