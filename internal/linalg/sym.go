// Package linalg holds the packed symmetric and sparse matrices that gonum lacks.
//
// Sym holds cofactors, and FactorDense factorises one even if it is singular.
// Sparse holds normal equations, and its Factor solves and inverts them. A panic
// in work that is shared among the cores reaches the caller, as a *parallel.PanicError.
package linalg

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Sym is a symmetric matrix that keeps only its lower triangle, row by row.
// It implements mat.Symmetric in half the memory of a mat.SymDense.
type Sym struct {
	n    int
	data []float64
}

// NewSym returns an n×n matrix of zeros.
func NewSym(n int) *Sym {
	return &Sym{n: n, data: make([]float64, n*(n+1)/2)}
}

// Pack returns q itself if it is a *Sym, and otherwise a packed copy.
func Pack(q mat.Symmetric) *Sym {
	if s, ok := q.(*Sym); ok {
		return s
	}
	return Copy(q)
}

// Copy returns a packed copy of q.
func Copy(q mat.Symmetric) *Sym {
	if s, ok := q.(*Sym); ok {
		return &Sym{n: s.n, data: slices.Clone(s.data)}
	}
	if view, ok := q.(interface{ packed() *Sym }); ok {
		return view.packed()
	}

	s := NewSym(q.SymmetricDim())
	for i := range s.n {
		row := s.Row(i)
		for j := range row {
			row[j] = q.At(i, j)
		}
	}

	return s
}

// Dims returns the numbers of rows and columns.
func (s *Sym) Dims() (r, c int) { return s.n, s.n }

// SymmetricDim returns the order of the matrix.
func (s *Sym) SymmetricDim() int { return s.n }

// T returns the matrix itself.
func (s *Sym) T() mat.Matrix { return s }

// At returns element (i, j).
func (s *Sym) At(i, j int) float64 { return s.data[packedIndex(i, j)] }

// Set sets elements (i, j) and (j, i).
func (s *Sym) Set(i, j int, v float64) { s.data[packedIndex(i, j)] = v }

// Add adds v to element (i, j), which is also element (j, i).
func (s *Sym) Add(i, j int, v float64) { s.data[packedIndex(i, j)] += v }

// Row returns elements (i, 0) to (i, i), sharing their memory.
func (s *Sym) Row(i int) []float64 {
	start := i * (i + 1) / 2
	return s.data[start : start+i+1 : start+i+1]
}

// Data returns the whole triangle, sharing its memory.
func (s *Sym) Data() []float64 { return s.data }

// MulVec returns s·x.
func (s *Sym) MulVec(x []float64) []float64 { return s.mulVecs([][]float64{x})[0] }

func packedIndex(i, j int) int {
	if j > i {
		i, j = j, i
	}
	return i*(i+1)/2 + j
}

// ClampDiagonal zeroes the variances that rounding has left just below zero.
func (s *Sym) ClampDiagonal() {
	for i := range s.n {
		s.Set(i, i, max(s.At(i, i), 0))
	}
}
