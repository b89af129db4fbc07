package stats

import "math"

// ConfidenceFactor returns √(h·F(1 − alpha; h, f)), which turns mean errors in h
// dimensions into the confidence region of level 1 − alpha. For h = 1 it is Student's t.
func ConfidenceFactor(alpha float64, h, f int) float64 {
	return math.Sqrt(float64(h) * Critical(alpha, h, f))
}

// ErrorAlong returns √(vᵀCv)/|v|, the mean error in the direction of v of a
// vector with the covariance C. It is zero if v is.
func ErrorAlong(covariance [3][3]float64, v [3]float64) float64 {
	length := math.Hypot(math.Hypot(v[0], v[1]), v[2])
	if length == 0 {
		return 0
	}

	form := 0.0
	for i, row := range covariance {
		form += v[i] * (row[0]*v[0] + row[1]*v[1] + row[2]*v[2])
	}

	return math.Sqrt(max(form, 0)) / length
}

// PositionError returns Helmert's point error, the root of the sum of the
// squares of the coordinates' mean errors.
func PositionError(sigmas ...float64) (total float64) {
	for _, sigma := range sigmas {
		total = math.Hypot(total, sigma)
	}
	return total
}
