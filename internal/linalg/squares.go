package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// signedSquares rewrites Σ u·vᵀ as Σ ±x·xᵀ, with as few vectors as it takes once the open motions are taken out.
// Two datums differ by nearly open motions, so most of the sum goes.
func signedSquares(u, v, open [][]float64, variance float64) (vectors [][]float64, signs []float64) {
	basis := orthonormal(nil, open)
	blind := len(basis)
	basis = orthonormal(basis, u)[blind:]
	if len(basis) == 0 {
		return nil, nil
	}

	shares := func(vectors [][]float64) *mat.Dense {
		m := mat.NewDense(len(basis), len(vectors), nil)
		m.Apply(func(i, k int, _ float64) float64 { return floats.Dot(basis[i], vectors[k]) }, m)
		return m
	}

	var small mat.Dense
	small.Mul(shares(u), shares(v).T())
	values, directions := eigen(&small)

	// Beside the variances, anything less is rounding.
	const negligible = 1e-13
	for k, value := range values {
		if math.Abs(value) <= negligible*variance {
			continue
		}

		x := make([]float64, len(basis[0]))
		for i, b := range basis {
			floats.AddScaled(x, directions.At(i, k)*math.Sqrt(math.Abs(value)), b)
		}
		vectors = append(vectors, x)
		signs = append(signs, math.Copysign(1, value))
	}

	return vectors, signs
}

// eigen decomposes a small matrix that is symmetric but for rounding. If that fails, the values are NaN.
func eigen(m *mat.Dense) (values []float64, vectors *mat.Dense) {
	n, _ := m.Dims()
	var decomposition mat.EigenSym
	vectors = mat.NewDense(n, n, nil)
	if slices.ContainsFunc(m.RawMatrix().Data, isNotFinite) || !decomposition.Factorize(mat.NewSymDense(n, m.RawMatrix().Data), true) {
		return slices.Repeat([]float64{math.NaN()}, n), vectors
	}

	decomposition.VectorsTo(vectors)
	return decomposition.Values(nil), vectors
}

// orthonormal extends a basis until it spans the vectors too, by Gram and Schmidt.
func orthonormal(basis, vectors [][]float64) [][]float64 {
	// What is left of a vector below this share of it is rounding.
	const spanned = 1e-13

	for _, given := range vectors {
		x := slices.Clone(given)
		// The second pass removes what rounding left of the first.
		for range 2 {
			for _, b := range basis {
				floats.AddScaled(x, -floats.Dot(b, x), b)
			}
		}

		if left := floats.Dot(x, x); left > spanned*spanned*floats.Dot(given, given) {
			floats.Scale(1/math.Sqrt(left), x)
			basis = append(basis, x)
		}
	}

	return basis
}
