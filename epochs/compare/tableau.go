package compare

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// tableau is the weight matrix P and u = P·d, swept on the set M of points that
// are free to move, so that the effect of any further change can be read off:
//
//	misfit = dᵀPd − u_Mᵀ P_MM⁻¹ u_M
//	moved points:  t = −P_MM⁻¹, and u is their displacement against the others
//	stable points: t and u are the Schur complements of P and u
//
// In a dense tableau, releasing a point or taking it back is a rank update in O(n²).
// A sparse one is made anew for each change, at the cost of a sparse factorisation.
type tableau struct {
	points     []epochs.Point
	offsets    []int
	t          matrix
	u          []float64
	misfit     float64
	redundancy int
	moved      []bool
	// scale is each coordinate's weight before any sweep.
	scale []float64
	// source is nil for a dense tableau.
	source *source
}

// minWeightShare is the share of its first weight below which a coordinate is all that
// holds the datum, and cannot be released.
const minWeightShare = 1e-10

// minPivotShare is the same limit for predicting a step. It is stricter, so that
// a step that was predicted to be possible can be taken.
const minPivotShare = 10 * minWeightShare

func (t *tableau) clone() *tableau {
	c := *t
	if t.source == nil {
		c.t = linalg.Copy(t.t)
	}
	c.u = slices.Clone(t.u)
	c.moved = slices.Clone(t.moved)
	return &c
}

// restrict returns the tableau of the given points alone. The others must have been released. It may share memory with t.
func (t *tableau) restrict(points []int) *tableau {
	if t.source != nil && len(t.rows(points)) > t.source.mostDense {
		return t.sparsePart(points)
	}
	return t.densePart(points)
}

// densePart returns a dense tableau in which only the given points can change. It may share memory with t.
func (t *tableau) densePart(points []int) *tableau {
	part := t.partWithoutMatrix(points)
	part.t = linalg.Pack(linalg.Select(t.t, t.rows(points)))
	return part
}

func (t *tableau) partWithoutMatrix(points []int) *tableau {
	rows := t.rows(points)
	kept := pick(t.points, points)
	return &tableau{
		points:     kept,
		offsets:    stransform.Offsets(kept),
		u:          pick(t.u, rows),
		misfit:     t.misfit,
		redundancy: t.redundancy,
		moved:      pick(t.moved, points),
		scale:      pick(t.scale, rows),
	}
}

func (t *tableau) rows(points []int) []int { return rowsOf(t.offsets, points) }

// rowsOf returns the rows that the points take in a cofactor matrix.
func rowsOf(offsets, points []int) (rows []int) {
	for _, i := range points {
		for row := offsets[i]; row < offsets[i+1]; row++ {
			rows = append(rows, row)
		}
	}
	return rows
}

func (t *tableau) movedPoints() (moved []int) {
	for i, is := range t.moved {
		if is {
			moved = append(moved, i)
		}
	}
	return moved
}

// toggle takes back the moved points among those given, then releases the
// stable ones. It reports false, part-way, if the rest could not hold the datum.
func (t *tableau) toggle(points []int) bool {
	if t.source != nil {
		return t.toggleSparse(points)
	}

	const batch = 16
	var back, release []int
	for _, i := range points {
		if t.moved[i] {
			back = append(back, i)
		} else {
			release = append(release, i)
		}
	}

	for _, group := range [][]int{back, release} {
		for some := range slices.Chunk(group, batch) {
			if !t.sweep(some) {
				return false
			}
		}
	}

	return true
}

// sweep pivots a dense tableau on points that are all moved or all stable.
func (t *tableau) sweep(points []int) bool {
	dense := linalg.Pack(t.t)
	sign := 1.0
	rows := t.rows(points)
	if t.moved[points[0]] {
		sign = -1
	}

	pivot := linalg.Copy(linalg.Select(t.t, rows))
	floats.Scale(sign, pivot.Data())
	factor := linalg.FactorDense(pivot, 1e-13)
	inverse := factor.Inverse()

	for k, row := range rows {
		holdsDatum := sign > 0 && inverse.At(k, k)*t.scale[row]*minWeightShare > 1
		if factor.Rank < len(rows) || holdsDatum {
			return false
		}
	}

	floats.Scale(sign, inverse.Data())

	n := len(t.u)
	a := make([][]float64, len(rows))
	w := make([][]float64, len(rows))
	for k, row := range rows {
		a[k] = make([]float64, n)
		w[k] = make([]float64, n)
		dense.AddColumn(a[k], 1, row)
	}

	own := pick(t.u, rows)
	solved := inverse.MulVec(own)
	t.misfit -= floats.Dot(own, solved)
	for k := range rows {
		floats.AddScaled(t.u, -solved[k], a[k])
		for l := range rows {
			floats.AddScaled(w[k], inverse.At(k, l), a[l])
		}
	}

	dense.SubtractProducts(a, w)
	for k, row := range rows {
		for j := range n {
			dense.Set(row, j, sign*w[k][j])
		}
		for l := range k + 1 {
			dense.Set(row, rows[l], -inverse.At(k, l))
		}
		t.u[row] = sign * solved[k]
	}

	t.redundancy -= int(sign) * len(rows)
	for _, i := range points {
		t.moved[i] = sign > 0
	}

	return true
}

// effect returns what toggling point i, and j unless it is noPoint, would add
// to the misfit: −u_Kᵀ t_KK⁻¹ u_K. It reports false if the datum would be lost.
func (t *tableau) effect(i, j int) (change float64, possible bool) {
	if j != noPoint && t.moved[j] {
		i, j = j, i
	}

	var rows [6]int
	var isMoved [6]bool
	n := 0
	for _, point := range [2]int{i, j} {
		if point == noPoint {
			continue
		}

		for row := t.offsets[point]; row < t.offsets[point+1]; row++ {
			rows[n] = row
			isMoved[n] = t.moved[point]
			n++
		}
	}

	var m [6][6]float64
	var u [6]float64
	for k := range n {
		u[k] = t.u[rows[k]]
		for l := range k + 1 {
			m[k][l] = t.t.At(rows[k], rows[l])
		}
	}

	for k := range n {
		pivot := m[k][k]
		if (isMoved[k] && pivot >= 0) || (!isMoved[k] && pivot <= minPivotShare*t.scale[rows[k]]) {
			return 0, false
		}

		change -= u[k] * u[k] / pivot
		for r := k + 1; r < n; r++ {
			multiple := m[r][k] / pivot
			u[r] -= multiple * u[k]
			for c := k + 1; c <= r; c++ {
				m[r][c] -= multiple * m[c][k]
			}
		}
	}

	return change, true
}

// pointMisfit is one point set against the other stable points.
type pointMisfit struct {
	// form is eᵀC⁺e for its movement e against them, and weighted is C⁺e.
	form     float64
	rank     int
	weighted [3]float64
	// response is the least weight of a movement of 1 m.
	response float64
}

func (t *tableau) pointTest(i int) pointMisfit {
	s := t.ownBlock(i)
	u := spread(t.u[t.offsets[i]:], t.points[i].Dim)
	least, greatest := s.extremes()

	if t.moved[i] {
		return pointMisfit{s.form(u), s.rank, s.solve(u), 1 / greatest}
	}
	return pointMisfit{s.form(u), s.rank, u, least}
}

// ownBlock returns the covariance of a moved point's movement, or the weight of a stable point's.
func (t *tableau) ownBlock(i int) spectrum {
	var own stransform.Block
	dim := t.points[i].Dim
	for k := range int(dim) {
		for l := range k + 1 {
			own[dim.Axis(k)][dim.Axis(l)] = t.t.At(t.offsets[i]+k, t.offsets[i]+l)
			own[dim.Axis(l)][dim.Axis(k)] = own[dim.Axis(k)][dim.Axis(l)]
		}
	}

	if t.moved[i] {
		return decompose(scaledBlock(-1, own), 0, 0)
	}
	return decompose(own, exactRank, minPivotShare*slices.Max(t.scale[t.offsets[i]:t.offsets[i+1]]))
}

// response returns what a displacement g of all points would add to u, and the part of g at the stable points.
func (t *tableau) response(g []float64) (h, stable []float64) {
	moved := t.rows(t.movedPoints())
	stable = slices.Clone(g)
	for _, row := range moved {
		stable[row] = 0
	}

	h = t.t.MulVec(stable)
	for _, row := range moved {
		h[row] += g[row]
	}

	return h, stable
}

// release frees one more motion g, which the stable points then determine. It reports false if they cannot.
func (t *tableau) release(g []float64) bool {
	h, stable := t.response(g)
	weight := floats.Dot(stable, h)
	if weight <= t.leastWeight(stable) {
		return false
	}

	misclosure := floats.Dot(stable, t.u)
	t.misfit -= misclosure * misclosure / weight
	t.redundancy--
	floats.AddScaled(t.u, -misclosure/weight, h)
	if sparse, ok := t.t.(*linalg.Implicit); ok {
		t.t = sparse.PlusProducts([][]float64{h}, [][]float64{scaled(-1/weight, h)})
		t.source = t.source.releasing(g)
	} else {
		linalg.Pack(t.t).SubtractProducts([][]float64{h}, [][]float64{scaled(1/weight, h)})
	}

	return true
}

// minMotionShare is the share of its weight below which a motion is one of those that are open already.
const minMotionShare = 1e-8

// leastWeight is the weight gᵀPg up to which a motion counts as undetermined.
func (t *tableau) leastWeight(g []float64) (sum float64) {
	for row, v := range g {
		sum += minMotionShare * v * v * t.scale[row]
	}
	return sum
}
