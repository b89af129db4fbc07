package stransform

import "slices"

// Function returns Sᵀ·f. A function with the derivatives f has the cofactor
// (Sᵀf)ᵀ·Q·(Sᵀf) in the new datum, so Q itself need not be transformed.
// Like gonum, it panics if f has the wrong length.
func (t *Transform) Function(f []float64) []float64 {
	t.mustHaveOrder(len(f))
	var response row // Gᵀf
	for i, p := range t.points {
		g := t.g(i)
		for k := range int(p.Dim) {
			response.addScaled(f[t.offsets[i]+k], &g[p.Dim.Axis(k)])
		}
	}

	result := slices.Clone(f)
	for _, c := range t.held {
		result[c.index] -= c.h.dot(&response)
	}

	return result
}
