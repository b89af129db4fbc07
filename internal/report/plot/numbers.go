package plot

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Confidence writes the level 1 − alpha, as in "95 %".
func Confidence(alpha float64) string { return fmt.Sprintf("%.6g\u00a0%%", 100*(1-alpha)) }

// decimal writes a number with a true minus sign.
func decimal(v float64, decimals int) string {
	if math.Abs(v) < 0.5*math.Pow10(-decimals) {
		v = 0
	}
	return strings.Replace(strconv.FormatFloat(v, 'f', decimals, 64), "-", "−", 1)
}

// Millimetres writes a length with its unit, which is metres for a long one.
func Millimetres(v float64) string {
	switch size := math.Abs(v); {
	case size >= 1000:
		return decimal(v/1000, 2) + " m"
	case size < 1:
		return decimal(v, 2) + " mm"
	}
	return decimal(v, 1) + " mm"
}

func signed(v float64) string {
	if v >= 0.005 {
		return "+" + Millimetres(v)
	}
	return Millimetres(v)
}

// roundDown returns the largest of 1, 2 and 5 times a power of ten that is at most v.
func roundDown(v float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(v) + 1e-9)))
	switch lead := v/power + 1e-9; {
	case lead >= 5:
		return 5 * power
	case lead >= 2:
		return 2 * power
	}
	return power
}

// decimalsOf returns how many decimals the multiples of a round step need.
func decimalsOf(step float64) int { return max(0, -int(math.Floor(math.Log10(step)+1e-9))) }

// multiples lists those of step from low to high.
func multiples(step, low, high float64) (values []float64) {
	first := math.Ceil(low / step)
	for n := 0.0; n <= (high-low)/step && (first+n)*step <= high; n++ {
		values = append(values, (first+n)*step)
	}
	return values
}
