package linalg

import (
	"gonum.org/v1/gonum/mat"
)

// The views here read nothing until it is asked for, and keep an Implicit matrix in its form.

// Select returns a view of the given rows and columns of q.
func Select(q mat.Symmetric, rows []int) mat.Symmetric {
	whole := len(rows) == q.SymmetricDim()
	for i, row := range rows {
		whole = whole && row == i
	}
	if whole {
		return q
	}

	if m, ok := q.(*Implicit); ok {
		return m.mapped(unitRows(rows))
	}
	return &selection{q: q, rows: rows}
}

type selection struct {
	q    mat.Symmetric
	rows []int
}

func (s *selection) Dims() (r, c int)    { return len(s.rows), len(s.rows) }
func (s *selection) SymmetricDim() int   { return len(s.rows) }
func (s *selection) T() mat.Matrix       { return s }
func (s *selection) At(i, j int) float64 { return s.q.At(s.rows[i], s.rows[j]) }

// Map returns a view of R·q·Rᵀ, for an R that mixes only the rows of one point.
func Map(q mat.Symmetric, r *Rows) mat.Symmetric {
	if m, ok := q.(*Implicit); ok {
		return m.mapped(r)
	}
	return &mapped{q: q, rows: r}
}

type mapped struct {
	q    mat.Symmetric
	rows *Rows
}

func (m *mapped) Dims() (r, c int)  { return m.rows.Len(), m.rows.Len() }
func (m *mapped) SymmetricDim() int { return m.rows.Len() }
func (m *mapped) T() mat.Matrix     { return m }

func (m *mapped) At(i, j int) (sum float64) {
	for _, a := range m.rows.Row(i) {
		for _, b := range m.rows.Row(j) {
			sum += a.Value * b.Value * m.q.At(a.Column, b.Column)
		}
	}
	return sum
}

// AddOwn returns a view of q + B, for a symmetric B that joins only the rows of one point.
func AddOwn(q mat.Symmetric, b *Rows) mat.Symmetric {
	if m, ok := q.(*Implicit); ok {
		return m.PlusOwn(b)
	}
	return &withOwn{Symmetric: q, own: b}
}

type withOwn struct {
	mat.Symmetric
	own *Rows
}

func (w *withOwn) T() mat.Matrix       { return w }
func (w *withOwn) At(i, j int) float64 { return w.Symmetric.At(i, j) + w.own.at(i, j) }

// Column fills to with column j of m, from row first down.
func Column(to []float64, m mat.Symmetric, first, j int) {
	if packed, ok := m.(*Sym); ok {
		for i := range to {
			to[i] = packed.At(first+i, j)
		}
		return
	}
	for i := range to {
		to[i] = m.At(first+i, j)
	}
}

// WithColumns returns q with the given columns and each point's own elements at hand, for many changes of datum
// among a few points. Only an Implicit matrix needs that. The points' rows start at the offsets.
func WithColumns(q mat.Symmetric, offsets, columns []int) mat.Symmetric {
	m, ok := q.(*Implicit)
	if !ok {
		return q
	}

	n := m.SymmetricDim()
	view := &withColumns{Symmetric: m, columns: make([][]float64, n), own: make([][]float64, n)}
	units := make([][]float64, len(columns))
	for k, j := range columns {
		units[k] = make([]float64, n)
		units[k][j] = 1
	}
	for k, column := range m.MulVecs(units) {
		view.columns[columns[k]] = column
	}

	for p, first := range offsets[:len(offsets)-1] {
		for i := first; i < offsets[p+1]; i++ {
			view.own[i] = make([]float64, i-first+1)
			for back := range view.own[i] {
				view.own[i][back] = m.At(i, i-back)
			}
		}
	}

	return view
}

type withColumns struct {
	mat.Symmetric
	columns [][]float64
	// own holds each row within its point, from the diagonal backwards.
	own [][]float64
}

func (w *withColumns) T() mat.Matrix { return w }

func (w *withColumns) At(i, j int) float64 {
	row, column := max(i, j), min(i, j)
	switch {
	case row-column < len(w.own[row]):
		return w.own[row][row-column]
	case w.columns[column] != nil:
		return w.columns[column][row]
	case w.columns[row] != nil:
		return w.columns[row][column]
	}
	return w.Symmetric.At(i, j)
}
