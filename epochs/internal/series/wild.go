package series

import (
	"math"
	"slices"
)

const (
	// wildSigmas is passed by one normal reading in 150,000.
	wildSigmas = 4.5
	// leastForWild is the number of readings that show what is usual for a point.
	leastForWild = 8
	// sigmaPerMedianStep turns the median difference of two normal readings into the standard deviation of one.
	sigmaPerMedianStep = 1 / (0.6745 * math.Sqrt2)
)

// wildReadings returns the places of the readings that leave their neighbours and come back
// within two readings. A running median follows every step and every one-way movement,
// so neither is ever taken for wild. Nor are the first and the last reading.
func (f *fitting) wildReadings() (places []int) {
	s := f.rows.sample
	n := len(s.seconds)
	if n < leastForWild {
		return nil
	}

	for k, residuals := range f.residuals(0, n) {
		usual := sigmaPerMedianStep * medianStep(residuals)
		for i := 1; i < n-1; i++ {
			limit := wildSigmas * max(usual, math.Sqrt(s.variances[k][i]))
			if departs(residuals, i, limit) {
				places = append(places, i)
			}
		}
	}

	slices.Sort(places)
	return slices.Compact(places)
}

// departs reports whether a value is further than limit from the median of the five around it, or of three near an end.
func departs(values []float64, i int, limit float64) bool {
	reach := min(2, i, len(values)-1-i)
	var above, below int
	for _, v := range values[i-reach : i+reach+1] {
		switch {
		case v > values[i]+limit:
			above++
		case v < values[i]-limit:
			below++
		}
	}
	return max(above, below) > reach
}
