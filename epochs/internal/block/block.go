// Package block holds the arithmetic of one point's vectors and 3×3 blocks, indexed by axis.
package block

import (
	"math"

	"deformation-monitor/stransform"
)

// Dot returns aᵀb.
func Dot(a, b [3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// Length returns |a|.
func Length(a [3]float64) float64 { return math.Sqrt(Dot(a, a)) }

// AddScaled returns a + factor·b.
func AddScaled(a [3]float64, factor float64, b [3]float64) [3]float64 {
	return [3]float64{a[0] + factor*b[0], a[1] + factor*b[1], a[2] + factor*b[2]}
}

// Trace returns the sum of the diagonal.
func Trace(b stransform.Block) float64 { return b[0][0] + b[1][1] + b[2][2] }

// Times returns b·v.
func Times(b *stransform.Block, v [3]float64) [3]float64 {
	return [3]float64{Dot(b[0], v), Dot(b[1], v), Dot(b[2], v)}
}

// Along returns uᵀ·b·u.
func Along(b *stransform.Block, u [3]float64) float64 { return Dot(u, Times(b, u)) }

// Product returns a·b.
func Product(a, b *stransform.Block) (product stransform.Block) {
	for i := range product {
		for k := range b {
			product[i] = AddScaled(product[i], a[i][k], b[k])
		}
	}
	return product
}

// Scaled returns factor·b.
func Scaled(factor float64, b stransform.Block) (scaled stransform.Block) {
	Add(&scaled, factor, &b)
	return scaled
}

// Add adds factor·b to sum.
func Add(sum *stransform.Block, factor float64, b *stransform.Block) {
	for i := range sum {
		for j := range sum[i] {
			sum[i][j] += factor * b[i][j]
		}
	}
}

// AddOuter adds factor·v·vᵀ to sum.
func AddOuter(sum *stransform.Block, factor float64, v [3]float64) {
	for i := range sum {
		sum[i] = AddScaled(sum[i], factor*v[i], v)
	}
}
