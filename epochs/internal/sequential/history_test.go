package sequential

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestRunsGiveTheLineThroughTheirReadings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var h history
	var days, heights, weights []float64

	for n := range 5000 {
		days = append(days, float64(n)+0.5*float64(n%2))
		heights = append(heights, 0.001*float64(n)+random.NormFloat64())
		weights = append(weights, 0.5+random.Float64())
		h = h.add(single(days[n], [3]float64{2: heights[n]}, weights[n]))
	}
	if len(h) > 50 {
		t.Errorf("it keeps %d runs", len(h))
	}

	for _, count := range []int{2, 3, 17, 513, 9000} {
		sum, before := h.latest(count)
		first := len(days) - sum.Count
		_, want := stat.LinearRegression(days[first:], heights[first:], weights[first:], false)

		if got := sum.TX[2] / sum.TT; math.Abs(got-want) > 1e-9 || (len(before) == 0) != (first == 0) || sum.Count > 2*count {
			t.Errorf("the latest %d, of which it took %d: the slope is %g, want %g", count, sum.Count, got, want)
		}
	}
}
