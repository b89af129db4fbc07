package linalg

import "slices"

// Sparse is a symmetric matrix with room for its own Cholesky factor, in a
// fill-reducing order that its callers never see.
type Sparse struct {
	position []int32 // of each unknown in the order of elimination
	start    []int   // of each column in rows and values
	rows     []int32 // below the diagonal, ascending
	values   []float64
	diagonal []float64
}

// NewSparse returns an n×n matrix of zeros whose element (i, j) may be set
// where i = j or one of the cliques holds both.
func NewSparse(n int, cliques [][]int) *Sparse {
	order, reach := minimumDegree(n, cliques)
	s := &Sparse{position: make([]int32, n), start: make([]int, n+1), diagonal: make([]float64, n)}
	for k, i := range order {
		s.position[i] = int32(k)
		s.start[k+1] = s.start[k] + len(reach[i])
	}

	s.rows = make([]int32, s.start[n])
	s.values = make([]float64, s.start[n])
	for k, i := range order {
		rows, _ := s.column(k)
		for r, j := range reach[i] {
			rows[r] = s.position[j]
		}
		slices.Sort(rows)
	}

	return s
}

func (s *Sparse) column(j int) (rows []int32, values []float64) {
	from, to := s.start[j], s.start[j+1]
	return s.rows[from:to], s.values[from:to]
}

func (s *Sparse) element(i, j int) *float64 {
	row, column := s.position[i], s.position[j]
	if row == column {
		return &s.diagonal[row]
	}

	rows, values := s.column(int(min(row, column)))
	k, found := slices.BinarySearch(rows, max(row, column))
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

// SparseFactor is L and D in A = L·D·Lᵀ, with ones on the diagonal of L.
type SparseFactor struct{ l *Sparse }

// Factor overwrites s with its factor, which is valid until s is next changed.
// If a pivot is no more than tol·Aᵢᵢ it returns nil and that pivot's unknown.
func (s *Sparse) Factor(tol float64) (factor *SparseFactor, failed int) {
	n := len(s.diagonal)
	work := make([]float64, n)

	// Each finished column waits, in a linked list, at the next row that it reaches.
	first := slices.Repeat([]int{-1}, n)
	next := make([]int, n)
	cursor := slices.Clone(s.start)
	wait := func(k int) {
		if cursor[k] < s.start[k+1] {
			row := s.rows[cursor[k]]
			next[k] = first[row]
			first[row] = k
		}
	}

	for j := range n {
		pivot := s.diagonal[j]
		for k := first[j]; k >= 0; {
			following := next[k]
			l := s.values[cursor[k]]
			scaled := l * s.diagonal[k]
			pivot -= l * scaled
			cursor[k]++
			scatter(work, s.rows[cursor[k]:s.start[k+1]], s.values[cursor[k]:], -scaled)
			wait(k)
			k = following
		}

		if !(pivot > tol*s.diagonal[j]) {
			return nil, slices.Index(s.position, int32(j))
		}

		s.diagonal[j] = pivot
		rows, values := s.column(j)
		for k, row := range rows {
			values[k] = (values[k] + work[row]) / pivot
			work[row] = 0
		}

		wait(j)
	}

	return &SparseFactor{s}, -1
}

// scatter adds scale·values to the given rows of x.
func scatter(x []float64, rows []int32, values []float64, scale float64) {
	values = values[:len(rows)]
	for k, row := range rows {
		x[row] += scale * values[k]
	}
}

// forward returns L⁻¹b in the order of elimination.
func (f *SparseFactor) forward(b []float64) []float64 {
	y := make([]float64, len(b))
	for i, v := range b {
		y[f.l.position[i]] = v
	}

	for j := range y {
		if y[j] != 0 {
			rows, values := f.l.column(j)
			scatter(y, rows, values, -y[j])
		}
	}

	return y
}

// Solve returns A⁻¹b.
func (f *SparseFactor) Solve(b []float64) []float64 {
	y := f.forward(b)
	for j := len(y) - 1; j >= 0; j-- {
		sum := y[j] / f.l.diagonal[j]
		rows, values := f.l.column(j)
		for k, row := range rows {
			sum -= values[k] * y[row]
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
