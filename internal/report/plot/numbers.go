package plot

import (
	"fmt"
	"math"
	"strings"

	"deformation-monitor/internal/report"
)

// Confidence writes the level 1 − alpha, as in "95 %".
func Confidence(alpha float64) string { return fmt.Sprintf("%.6g\u00a0%%", 100*(1-alpha)) }

// decimal writes a number with a true minus sign.
func decimal(v float64, decimals int) string {
	return strings.Replace(report.Decimal(v, decimals), "-", "−", 1)
}

// Millimetres writes a length with its unit, which is metres for a long one.
func Millimetres(v float64) string {
	size := math.Abs(v)
	switch {
	case size >= 1000:
		return decimal(v/1000, 2) + " m"
	case size < 1:
		return decimal(v, 2) + " mm"
	}
	return decimal(v, 1) + " mm"
}

// roundingSlack keeps a power of ten that was computed as 0.999… from being rounded down.
const roundingSlack = 1e-9

// roundDown returns the largest of 1, 2 and 5 times a power of ten that is at most v.
func roundDown(v float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(v) + roundingSlack)))
	lead := v/power + roundingSlack
	switch {
	case lead >= 5:
		return 5 * power
	case lead >= 2:
		return 2 * power
	}
	return power
}

// decimalsOf returns how many decimals the multiples of a round step need.
func decimalsOf(step float64) int { return max(0, -int(math.Floor(math.Log10(step)+roundingSlack))) }

// multiples lists those of step from low to high.
func multiples(step, low, high float64) (values []float64) {
	first := math.Ceil(low / step)
	for n := 0.0; n <= (high-low)/step && (first+n)*step <= high; n++ {
		values = append(values, (first+n)*step)
	}
	return values
}
