package compare

import (
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/stransform"
)

// exactRank is the share of the largest eigenvalue below which a direction of
// a computed block is held, not measured.
const exactRank = 1e-9

// deliveredRank is the same for a block from a file, which is rounded to some
// digits, so that its null directions are less sharp.
const deliveredRank = 1e-6

// spectrum is the eigen-decomposition of a point's block, without its null directions.
type spectrum struct {
	rank    int
	values  [3]float64
	vectors [3][3]float64
}

// decompose takes eigenvalues up to share of the largest, or up to floor, for zero.
func decompose(b stransform.Block, share, floor float64) spectrum {
	s := block.Decompose(b, share, floor)
	return spectrum{rank: s.Rank, values: s.Values, vectors: s.Vectors}
}

// form returns dᵀB⁺d.
func (s *spectrum) form(d [3]float64) (sum float64) {
	for k := range s.rank {
		along := dot(s.vectors[k], d)
		sum += along * along / s.values[k]
	}
	return sum
}

// solve returns B⁺d.
func (s *spectrum) solve(d [3]float64) (x [3]float64) {
	for k := range s.rank {
		x = addScaled(x, dot(s.vectors[k], d)/s.values[k], s.vectors[k])
	}
	return x
}

// outside returns the length of the part of d that lies in the null directions.
func (s *spectrum) outside(d [3]float64) float64 {
	for k := range s.rank {
		d = addScaled(d, -dot(s.vectors[k], d), s.vectors[k])
	}
	return length(d)
}

// extremes returns the least and the greatest eigenvalue.
func (s *spectrum) extremes() (least, greatest float64) {
	least = s.values[0]
	for _, v := range s.values[:s.rank] {
		least = min(least, v)
		greatest = max(greatest, v)
	}
	return least, greatest
}

// weakestResponse returns the least of (R·e)ᵀC⁺(R·e) over the unit movements e
// that show at all, for the covariance C and the retained part R.
func (s *spectrum) weakestResponse(retained stransform.Block) float64 {
	// The datum absorbs nothing of this point's movement.
	if retained[0][1] == 0 && trace(retained) == float64(s.rank) {
		_, greatest := s.extremes()
		return 1 / greatest
	}

	var response stransform.Block
	for k := range s.rank {
		var row [3]float64
		for axis := range 3 {
			row = addScaled(row, s.vectors[k][axis], retained[axis])
		}
		for axis := range 3 {
			response[axis] = addScaled(response[axis], row[axis]/s.values[k], row)
		}
	}

	inner := decompose(response, exactRank, 0)
	least, _ := inner.extremes()
	return least
}
