package stats

import (
	"math"
	"testing"
)

func TestErrorsEqualTheirKnownValues(t *testing.T) {
	covariance := [3][3]float64{{4, 1, 0}, {1, 4, 0}, {0, 0, 9}}
	for name, c := range map[string]struct{ got, want float64 }{
		"the normal quantile":   {ConfidenceFactor(0.05, 1, 0), 1.959964},
		"Student's t":           {ConfidenceFactor(0.05, 1, 10), 2.228139},
		"the ellipse's factor":  {ConfidenceFactor(0.05, 2, 0), math.Sqrt(-2 * math.Log(0.05))},
		"along an axis":         {ErrorAlong(covariance, [3]float64{0, 0, -7}), 3},
		"along an eigenvector":  {ErrorAlong(covariance, [3]float64{2, 2, 0}), math.Sqrt(5)},
		"along no direction":    {ErrorAlong(covariance, [3]float64{}), 0},
		"Helmert's point error": {PositionError(2, 3, 6), 7},
	} {
		if !(math.Abs(c.got-c.want) < 1e-6) {
			t.Errorf("%s is %g, want %g", name, c.got, c.want)
		}
	}
}
