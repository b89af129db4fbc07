package linalg

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Times returns q·x for each x. A view passes the product on to the matrix behind it.
// Of a matrix from outside this package, it reads only the columns where some x is not zero.
func Times(q mat.Symmetric, vectors [][]float64) [][]float64 {
	switch m := q.(type) {
	case *Implicit:
		return m.MulVecs(vectors)
	case *mapped:
		return timesMapped(m.q, m.rows, vectors)
	case *withOwn:
		products := Times(m.Symmetric, vectors)
		for k, x := range vectors {
			m.own.addTimes(products[k], 1, x)
		}
		return products
	}

	columns := columnsNeeded(vectors, q.SymmetricDim())
	switch m := q.(type) {
	case *selection:
		if len(m.rows)*fewColumns > m.q.SymmetricDim() {
			return timesMapped(m.q, unitRows(m.rows), vectors)
		}
	case *Sym:
		if len(columns)*fewColumns > m.n {
			return m.mulVecs(vectors)
		}
	}

	return timesByColumns(q, vectors, columns)
}

// fewColumns is the share of a packed matrix, as 1 in so many, up to which picking out its columns beats one pass over all of it.
const fewColumns = 8

// timesMapped returns R·q·Rᵀ·x for each x.
func timesMapped(q mat.Symmetric, r *Rows, vectors [][]float64) [][]float64 {
	inner := make([][]float64, len(vectors))
	for k, x := range vectors {
		inner[k] = r.transposedTimes(x, q.SymmetricDim())
	}
	return r.timesAll(Times(q, inner))
}

// columnsNeeded returns the places at which some vector is not zero.
func columnsNeeded(vectors [][]float64, n int) []int {
	columns := make([]int, 0, n)
	for j := range n {
		if slices.ContainsFunc(vectors, func(x []float64) bool { return x[j] != 0 }) {
			columns = append(columns, j)
		}
	}
	return columns
}

func timesByColumns(q mat.Symmetric, vectors [][]float64, columns []int) [][]float64 {
	products := zeroVectors(len(vectors), q.SymmetricDim())
	column := make([]float64, q.SymmetricDim())
	for _, j := range columns {
		Column(column, q, 0, j)
		for k, x := range vectors {
			floats.AddScaled(products[k], x[j], column)
		}
	}
	return products
}

// mulVecs reads the triangle once for all the vectors.
func (s *Sym) mulVecs(vectors [][]float64) [][]float64 {
	products := zeroVectors(len(vectors), s.n)
	for i := range s.n {
		row := s.Row(i)
		for k, x := range vectors {
			products[k][i] = floats.Dot(row, x[:i+1])
			floats.AddScaled(products[k][:i], x[i], row[:i])
		}
	}
	return products
}

func zeroVectors(count, length int) [][]float64 {
	vectors := make([][]float64, count)
	for k := range vectors {
		vectors[k] = make([]float64, length)
	}
	return vectors
}
