package kinematic

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func creeps(p epochs.Point) bool { return strings.HasSuffix(p.ID, "58") }

func fitBothWays(t *testing.T, absent func(point, epoch int) bool) (sparse, dense *Network) {
	t.Helper()
	truth := simulate.Grid(3, 310, stransform.Plane)
	random := rand.New(rand.NewPCG(1, 2))

	var all []*epochs.Epoch
	for n := range 8 {
		var points []epochs.Point
		for i, p := range truth {
			if creeps(p) {
				p.X += 0.002 * float64(n)
			}
			if !absent(i, n) {
				points = append(points, p)
			}
		}

		e := must(adjust.Adjust(simulate.Plane(random.Uint64(), points), adjust.Options{})).Epoch
		e.Time = firstDay.AddDate(0, n, 0)
		all = append(all, e)
	}

	dense = must(FitNetwork(all, NetworkOptions{}))

	defer func(n int) { sparseOrder = n }(sparseOrder)
	sparseOrder = 0

	// It is looked at as a server would have it, from its cache.
	sparse = &Network{}
	if err := sparse.UnmarshalBinary(must(must(FitNetwork(all, NetworkOptions{})).MarshalBinary())); err != nil {
		t.Fatal(err)
	}
	if _, ok := sparse.overall.after.Q.(*linalg.Implicit); !ok {
		t.Fatal("the field is not sparse")
	}

	return sparse, dense
}

// With two points missing from some epochs, the two ways take their correlations from other surveys.
// The errors then agree to a few per cent, and not to rounding.
func TestSparseFieldsGiveTheTrendsOfDenseOnes(t *testing.T) {
	sparse, dense := fitBothWays(t, func(point, epoch int) bool { return (point == 20 && epoch < 3) || (point == 200 && epoch == 5) })

	for _, fixed := range [][]string{nil, {"P1", "P300"}} {
		datum := compare.Auto
		if fixed != nil {
			datum = compare.Fixed
		}

		want := must(dense.InDatum(datum, fixed...))
		for i, got := range must(sparse.InDatum(datum, fixed...)).Points {
			a, b := got.Velocity, want.Points[i].Velocity
			sigma := math.Sqrt(block.Trace(b.Covariance))
			apart := block.Length(block.AddScaled(a.Value, -1, b.Value))
			if got.Moved != want.Points[i].Moved || apart > 1e-3*sigma+1e-20 || math.Abs(math.Sqrt(block.Trace(a.Covariance))-sigma) > 0.05*sigma {
				t.Errorf("%v, %s: got %+v, want %+v", datum, got.Point.ID, a, b)
			}
			if datum == compare.Auto && got.Moved != creeps(got.Point) {
				t.Errorf("%s has the wrong verdict", got.Point.ID)
			}
		}
	}
}
