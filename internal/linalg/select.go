package linalg

import "gonum.org/v1/gonum/mat"

// Select returns a view of the given rows and columns of q. Nothing is read until it is asked for.
func Select(q mat.Symmetric, rows []int) mat.Symmetric {
	whole := len(rows) == q.SymmetricDim()
	for i, row := range rows {
		whole = whole && row == i
	}
	if whole {
		return q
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
