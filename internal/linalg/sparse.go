package linalg

import "slices"

// Sparse is a symmetric matrix with room for its own Cholesky factor, in a
// fill-reducing order that its callers never see.
type Sparse struct {
	*layout
	values   []float64
	diagonal []float64
}

// NewSparse returns an n×n matrix of zeros whose element (i, j) may be set where i = j, or where a
// clique or a group holds both. The groups, such as the coordinates of a point, are each eliminated together.
func NewSparse(n int, cliques, groups [][]int) *Sparse {
	g := cliqueGraph(n, cliques)
	return newLayout(g, g.orderGroups(groups), unlimited).newMatrix()
}

func (l *layout) newMatrix() *Sparse {
	return &Sparse{layout: l, values: make([]float64, l.size()), diagonal: make([]float64, len(l.position))}
}

// filledFrom returns the matrix with this lower triangle, which must lie in the pattern.
func (l *layout) filledFrom(lower *Rows) *Sparse {
	s := l.newMatrix()
	fill := func(start, end int) {
		for i := start; i < end; i++ {
			for _, e := range lower.Row(i) {
				s.Add(i, e.Column, e.Value)
			}
		}
	}

	const band = 2000
	eachBand(lower.Len(), band, fill)
	return s
}

// row returns the elements left of the diagonal, at position j.
func (s *Sparse) row(j int) (columns []int32, values []float64) {
	return s.columns(j), s.values[s.start[j]:s.start[j+1]]
}

func (s *Sparse) element(i, j int) *float64 {
	a, b := s.position[i], s.position[j]
	if a == b {
		return &s.diagonal[a]
	}

	columns, values := s.row(int(max(a, b)))
	k, found := slices.BinarySearch(columns, min(a, b))
	if !found {
		panic("linalg: element outside the sparse pattern")
	}

	return &values[k]
}

// At returns element (i, j), which must lie in the pattern.
func (s *Sparse) At(i, j int) float64 { return *s.element(i, j) }

// Add adds v to element (i, j), which is also element (j, i).
func (s *Sparse) Add(i, j int, v float64) { *s.element(i, j) += v }

// Reset sets every element to zero.
func (s *Sparse) Reset() {
	clear(s.values)
	clear(s.diagonal)
}

// Blank returns a matrix of zeros with the same pattern.
func (s *Sparse) Blank() *Sparse { return s.newMatrix() }

// Lower returns the lower triangle, with the unknowns renumbered in their order of elimination, and
// each one's new number. It leaves out the zeros, except between two unknowns of one group.
func (s *Sparse) Lower(groups [][]int) (lower *Rows, numbers []int) {
	n := len(s.position)
	numbers = make([]int, n)
	for i, j := range s.position {
		numbers[i] = n - 1 - int(j)
	}

	groupAt := make([]int, n)
	for k, group := range groups {
		for _, i := range group {
			groupAt[s.position[i]] = k + 1
		}
	}

	upper := &Rows{}
	var row []Entry
	for j := n - 1; j >= 0; j-- {
		row = append(row[:0], Entry{n - 1 - j, s.diagonal[j]})
		columns, values := s.row(j)
		for k, v := range values {
			if v != 0 || (groupAt[j] != 0 && groupAt[j] == groupAt[columns[k]]) {
				row = append(row, Entry{n - 1 - int(columns[k]), v})
			}
		}

		upper.Append(row...)
	}

	return upper.transposed(n), numbers
}

// SparseFactor is L and D in A = Lᵀ·D·L, with ones on the diagonal of L.
type SparseFactor struct{ l *Sparse }

// Factor overwrites s with its factor, which is valid until s is next changed.
// If a pivot is no more than tol·Aᵢᵢ it returns nil and that pivot's unknown.
func (s *Sparse) Factor(tol float64) (factor *SparseFactor, failed int) {
	return s.factorSigned(tol, nil)
}

// forward returns L⁻ᵀb, by positions.
func (f *SparseFactor) forward(b []float64) []float64 {
	y := make([]float64, len(b))
	for i, v := range b {
		y[f.l.position[i]] = v
	}

	for j, v := range slices.Backward(y) {
		if v == 0 {
			continue
		}

		columns, values := f.l.row(j)
		values = values[:len(columns)]
		for k, column := range columns {
			y[column] -= v * values[k]
		}
	}

	return y
}

// Solve returns A⁻¹b.
func (f *SparseFactor) Solve(b []float64) []float64 {
	y := f.forward(b)
	for j := range y {
		sum := y[j] / f.l.diagonal[j]
		columns, values := f.l.row(j)
		values = values[:len(columns)]
		for k, column := range columns {
			sum -= values[k] * y[column]
		}
		y[j] = sum
	}

	x := make([]float64, len(b))
	for i := range x {
		x[i] = y[f.l.position[i]]
	}

	return x
}

// Border returns bᵀA⁻¹b by one triangular solve. It is the last pivot, negated,
// of A bordered by b and a zero.
func (f *SparseFactor) Border(b []float64) (sum float64) {
	for j, y := range f.forward(b) {
		sum += y * y / f.l.diagonal[j]
	}
	return sum
}
