package stransform

import (
	"errors"

	"gonum.org/v1/gonum/mat"
)

// Gazdzicki returns each point's cofactors with points p and r fixed, by
// J. Gaździcki's closed formulas for a plane network of angles. q may be in
// any datum. Pair with RotationZ|Scale gives the same, and covers other networks.
//
// With Δrp = p − r and Δpi = i − p:
//
//	A = Δx_rp/|Δrp|²         B = Δy_rp/|Δrp|²
//	a = −Δx_pi·A − Δy_pi·B   b = Δx_pi·B − Δy_pi·A
//	fx = (1, 0, a−1, −b, −a, b)   fy = (0, 1, b, a−1, −b, −a)
//
// and the block is f·q·fᵀ over xi, yi, xp, yp, xr, yr.
func Gazdzicki(points []Point, q mat.Symmetric, p, r int) ([]Block, error) {
	for _, point := range points {
		if point.Dim != Plane {
			return nil, errors.New("point " + point.ID + " is not a plane point")
		}
	}

	if q.SymmetricDim() != 2*len(points) {
		return nil, errors.New("the cofactor matrix needs two rows for each point")
	}

	if _, err := Pair(points, RotationZ|Scale, p, r); err != nil {
		return nil, err
	}

	dx, dy := points[p].X-points[r].X, points[p].Y-points[r].Y
	baseA := dx / (dx*dx + dy*dy)
	baseB := dy / (dx*dx + dy*dy)

	blocks := make([]Block, len(points))
	for i, point := range points {
		if i == p || i == r {
			continue
		}

		x, y := point.X-points[p].X, point.Y-points[p].Y
		a, b := -x*baseA-y*baseB, x*baseB-y*baseA
		fx := [6]float64{1, 0, a - 1, -b, -a, b}
		fy := [6]float64{0, 1, b, a - 1, -b, -a}
		rows := [6]int{2 * i, 2*i + 1, 2 * p, 2*p + 1, 2 * r, 2*r + 1}
		block := &blocks[i]

		for k, rowK := range rows {
			for l, rowL := range rows {
				v := q.At(rowK, rowL)
				block[0][0] += fx[k] * v * fx[l]
				block[0][1] += fx[k] * v * fy[l]
				block[1][1] += fy[k] * v * fy[l]
			}
		}

		block[1][0] = block[0][1]
	}

	return blocks, nil
}
