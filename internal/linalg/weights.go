package linalg

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Weights inverts an Implicit covariance C without forming it.
//
// Its sparse part Z = J·N⁻¹·Jᵀ + B is inverted by way of the sparse saddle matrix
//
//	K = | N   Jᵀ |        whose inverse has −Z⁻¹ in its last corner.
//	    | J  −B  |
//
// N holds the normal matrices of all terms side by side. For two epochs of the same points, Z⁻¹ is
// their parallel sum N₁(N₁ + N₂)⁻¹N₂. Each point's multipliers are eliminated right after its
// coordinates, so K needs no pivoting. The few vectors of C follow by Woodbury's formula.
type Weights struct {
	offsets []int
	// normal is the lower triangle of N, rows is J and own is B.
	normal, rows, own *Rows
	layout            *layout
	// open are the motions to which the weights are blind.
	open [][]float64
	// C = Z + Σ signₖ·vectorₖ·vectorₖᵀ, apart from the open motions.
	vectors [][]float64
	signs   []float64
}

// mostVectors bounds the part of C that is not sparse. Each vector costs a solve.
const mostVectors = 400

// NewWeights prepares the weights of points whose rows start at the offsets. variance is a typical one in c.
// It reports false if c is not sparse enough, or joins points in other ways than through its normal matrices.
func NewWeights(c *Implicit, offsets []int, open [][]float64, variance float64) (w *Weights, ok bool) {
	w = &Weights{offsets: offsets, own: c.own, open: open}
	w.normal, w.rows = c.sideBySide()
	groups, ok := w.groups()
	if !ok {
		return nil, false
	}

	// Z is singular where all terms hold the same coordinate. It gets a variance there, which the vectors take back.
	u, v := slices.Clone(c.u), slices.Clone(c.v)
	lent := make([]float64, c.SymmetricDim())
	for _, i := range w.heldRows() {
		if len(u) >= mostVectors {
			return nil, false
		}

		lent[i] = variance
		unit := make([]float64, len(lent))
		unit[i] = 1
		u = append(u, unit)
		v = append(v, floats.ScaleTo(make([]float64, len(lent)), -variance, unit))
	}
	if len(u) > mostVectors {
		return nil, false
	}

	w.own = w.own.plus(Diagonal(lent))
	w.vectors, w.signs = signedSquares(u, v, open, variance)

	g := graphOf(w.saddle(make([]bool, len(lent))))
	w.layout = newLayout(g, g.orderGroups(groups), unlimited)
	return w, true
}

// sideBySide returns one N and one J for all terms, whose scales must be above zero.
func (m *Implicit) sideBySide() (normal, rows *Rows) {
	normal = &Rows{}
	rows = emptyRows(m.SymmetricDim())
	for _, t := range m.terms {
		first := normal.Len()
		rows = rows.plus(t.rows.shifted(first))

		part := t.lower.Scaled(1 / t.scale).shifted(first)
		normal.Grow(part.Len(), part.Size())
		for i := range part.Len() {
			normal.Append(part.Row(i)...)
		}
	}
	return normal, rows
}

// multiplier returns the unknown of K that belongs to a row of C.
func (w *Weights) multiplier(row int) int { return w.normal.Len() + row }

// groups lists each point's unknowns and then its multipliers. It reports false if two points share anything.
func (w *Weights) groups() (groups [][]int, ok bool) {
	owner := make([]int, w.normal.Len())
	groups = make([][]int, len(w.offsets)-1)
	for p := range groups {
		first, end := w.offsets[p], w.offsets[p+1]
		groups[p] = make([]int, 0, 3*(end-first))
		for i := first; i < end; i++ {
			if slices.ContainsFunc(w.own.Row(i), func(e Entry) bool { return e.Column < first || e.Column >= end }) {
				return nil, false
			}

			for _, e := range w.rows.Row(i) {
				if owner[e.Column] == 0 {
					owner[e.Column] = p + 1
					groups[p] = append(groups[p], e.Column)
				}
				if owner[e.Column] != p+1 {
					return nil, false
				}
			}
		}

		for i := first; i < end; i++ {
			groups[p] = append(groups[p], w.multiplier(i))
		}
	}

	return groups, true
}

// heldRows returns the rows of the points at which neither J nor B has full rank.
func (w *Weights) heldRows() (held []int) {
	// Turned by a small angle, a held coordinate takes a trace of the others, so J is judged against its usual row.
	const shareInJ, shareInB = 1e-3, 1e-9
	leastInJ := shareInJ * w.rows.medianSquare()

	for p := range len(w.offsets) - 1 {
		first, end := w.offsets[p], w.offsets[p+1]
		var inJ, inB [pointRows][pointRows]float64
		for k := range end - first {
			for l := range k + 1 {
				inB[k][l] = w.own.at(first+k, first+l)
				for _, e := range w.rows.Row(first + k) {
					inJ[k][l] += e.Value * w.rows.at(first+l, e.Column)
				}
			}
		}

		if !isDefinite(inJ, end-first, 0, leastInJ) && !isDefinite(inB, end-first, shareInB, 0) {
			for i := first; i < end; i++ {
				held = append(held, i)
			}
		}
	}

	return held
}

// isDefinite reports whether each pivot of a small lower triangle is above share times its diagonal element, and above floor.
func isDefinite(m [pointRows][pointRows]float64, n int, share, floor float64) bool {
	given := m
	for k := range n {
		if !(m[k][k] > max(share*given[k][k], floor)) {
			return false
		}

		for r := k + 1; r < n; r++ {
			for c := k + 1; c <= r; c++ {
				m[r][c] -= m[r][k] * m[c][k] / m[k][k]
			}
		}
	}
	return true
}

// saddle returns the lower triangle of K. A released row has no condition, and its multiplier is zero.
func (w *Weights) saddle(released []bool) *Rows {
	k := &Rows{}
	k.Grow(w.multiplier(len(released)), w.normal.Size()+w.rows.Size()+w.own.Size()+len(released))
	k.ends = append(k.ends, w.normal.ends...)
	k.entries = append(k.entries, w.normal.entries...)

	var row []Entry
	for i, free := range released {
		if free {
			k.Append(Entry{w.multiplier(i), -1})
			continue
		}

		row = append(row[:0], w.rows.Row(i)...)
		for _, e := range w.own.Row(i) {
			if e.Column <= i {
				row = append(row, Entry{w.multiplier(e.Column), -e.Value})
			}
		}
		k.Append(row...)
	}

	return k
}
