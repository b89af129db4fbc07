package alerts

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
)

func TestRunsGiveTheLineThroughTheirReadings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	h := history{Zero: start}
	var days, heights, weights []float64

	for n := range 5000 {
		days = append(days, float64(n)+0.5*float64(n%2))
		heights = append(heights, 0.001*float64(n)+random.NormFloat64())
		weights = append(weights, 0.5+random.Float64())
		h.add(start.Add(time.Duration(days[n]*24)*time.Hour), [3]float64{2: heights[n]}, 1/weights[n])
	}
	if len(h.Runs) > 40 {
		t.Errorf("it keeps %d runs", len(h.Runs))
	}

	for _, count := range []int{2, 3, 17, 513, 9000} {
		sum, all := h.latest(count)
		first := len(days) - sum.Count
		_, want := stat.LinearRegression(days[first:], heights[first:], weights[first:], false)

		if got := sum.TX[2] / sum.TT; math.Abs(got-want) > 1e-9 || all != (first == 0) || sum.Count > 2*count {
			t.Errorf("the latest %d, of which it took %d: the slope is %g, want %g", count, sum.Count, got, want)
		}
	}
}
