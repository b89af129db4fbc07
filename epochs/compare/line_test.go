package compare

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func TestLineEqualsAHandComputation(t *testing.T) {
	// Each coordinate has 1 mm² at A and 4 mm² at B, and the two share 1.5 mm².
	q := mat.NewSymDense(6, nil)
	for k := range 3 {
		q.SetSym(k, k, 1e-6)
		q.SetSym(3+k, 3+k, 4e-6)
		q.SetSym(k, 3+k, 1.5e-6)
	}

	withB := func(x, y, z float64) *epochs.Epoch {
		points := []epochs.Point{{ID: "A", Dim: stransform.Spatial}, {ID: "B", X: x, Y: y, Z: z, Dim: stransform.Spatial}}
		return &epochs.Epoch{M0Apriori: 1, Points: points, Q: q}
	}

	// The line of 7 m shrinks by a thousandth. B has 4.9 mm² of noise in height, of which (6/7)² lie along the line.
	before, after := withB(2, 3, 6), withB(1.998, 2.997, 5.994)
	opts := Options{Noise: map[string]stransform.Block{"B": {2: {2: 4.9e-6}}}}

	for line, want := range map[Line]struct{ mm, variance float64 }{
		{From: "A", To: "B"}:                 {-7, 1 + 4 - 3 + 3.6},
		{From: "A", To: "B", Vertical: true}: {-6, 1 + 4 - 3 + 4.9},
		{From: "B", To: "A", Vertical: true}: {6, 1 + 4 - 3 + 4.9},
	} {
		got := must(line.Compare(before, after, opts))
		if math.Abs(1e3*got.Change-want.mm) > 1e-9 || math.Abs(1e3*got.Sigma()-math.Sqrt(2*want.variance)) > 1e-9 {
			t.Errorf("%+v: got %+v, want %+v", line, got, want)
		}
	}

	inPlan := &epochs.Epoch{M0Apriori: 1, Q: q.SliceSym(0, 4)}
	inPlan.Points = []epochs.Point{{ID: "A", Dim: stransform.Plane}, {ID: "B", X: 2, Y: 3, Dim: stransform.Plane}}
	if _, err := (Line{From: "A", To: "B"}).Compare(before, inPlan, opts); err == nil || !strings.Contains(err.Error(), "slope distance") {
		t.Errorf("a slope distance was compared in plan: %v", err)
	}
}

func TestLineIsTheSameInEveryDatum(t *testing.T) {
	truth := simulate.Grid(1, 9, stransform.Spatial)
	before := measure(1, truth)
	after := measure(2, shifted(truth, [3]float64{4, -3, -5}, 4))

	// The new epoch gets the cofactors of a fixed pair, and a north and an origin of its own.
	turn := stransform.Similarity{To: [3]float64{300, -20, 5}, Linear: [3][3]float64{{0.6, -0.8}, {0.8, 0.6}, {2: 1}}}
	other := *after
	other.Q = turn.Cofactors(after.Points, must(stransform.Set(after.Points, after.Free, []int{0, 8})).Full(after.Q))
	other.Points = turn.Points(after.Points)

	for _, line := range []Line{{From: "P2", To: "P5"}, {From: "P2", To: "P5", Vertical: true}} {
		want := must(line.Compare(before, after, Options{}))
		got := must(line.Compare(before, &other, Options{Fixed: []string{"P3", "P7"}}))
		if math.Abs(got.Change-want.Change) > 1e-9 || math.Abs(got.Sigma()/want.Sigma()-1) > 1e-9 {
			t.Errorf("%+v: got %+v, want %+v", line, got, want)
		}
	}
}
