package accuracy

import "math"

// Shrinkage returns Hermanowski's √t and √t′: the factors by which r faultless
// tie conditions shrink the mean error of an adjusted observation, when fixed
// and when weighted. The free network has l observations and n degrees of freedom.
func Shrinkage(l, n, r float64) (fixed, weighted float64) {
	fixed = math.Sqrt(max(l-n-r, 0) * n / ((l - n) * (n + r)))
	weighted = math.Sqrt(l * n / ((n + r) * (l + r)))
	return fixed, weighted
}

// BearableTies solves Shrinkage for r: how many tie conditions shrink the errors to the share a.
func BearableTies(l, n, a float64) (fixed, weighted float64) {
	t := a * a
	fixed = n * (l - n) * (1 - t) / (t*l + n*(1-t))
	weighted = (math.Sqrt((l-n)*(l-n)+4*l*n/t) - l - n) / 2
	return fixed, weighted
}

// TieSums are weighted sums over the residuals v of the free adjustment, the
// changes δ that the ties make in them, and the ties' own corrections d.
type TieSums struct {
	VV, TwiceVDelta, DeltaDelta, DD float64
}

// Terms returns Hermanowski's three terms, whose sum is m0² of the tied
// adjustment: m0² of the free one, what r more degrees of freedom take from
// that, and what the ties' disagreement adds.
func (s TieSums) Terms(n, r float64) (free, dilution, strain float64) {
	if n > 0 {
		free = s.VV / n
		dilution = -s.VV * r / (n * (n + r))
	}
	return free, dilution, (s.TwiceVDelta + s.DeltaDelta + s.DD) / max(n+r, 1)
}
