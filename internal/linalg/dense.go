package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// DenseFactor is L in A = L·Lᵀ for a positive semi-definite A. A row of A that
// depends on earlier rows gets a zero column in L.
type DenseFactor struct {
	l *Sym
	// Rank counts the independent rows.
	Rank int
	// Negative is the first row whose pivot was below −tol·Aᵢᵢ, or −1.
	Negative int
}

// FactorDense overwrites a with its Cholesky factor. A pivot within tol·Aᵢᵢ of
// zero marks a dependent row.
func FactorDense(a *Sym, tol float64) *DenseFactor {
	f := &DenseFactor{l: a, Negative: -1}
	if a.n <= blockSize {
		f.factorByRows(tol)
	} else {
		f.factorByBlocks(tol)
	}
	return f
}

func (f *DenseFactor) factorByRows(tol float64) {
	for i := range f.l.n {
		f.factorRow(i, 0, tol*math.Abs(f.l.At(i, i)))
	}
}

// factorRow sets Lᵢⱼ = (Aᵢⱼ − Σ LᵢₖLⱼₖ) / Lⱼⱼ and Lᵢᵢ = √(Aᵢᵢ − Σ Lᵢₖ²), or zero if that pivot does not
// exceed the limit. The columns before first have been taken out of A already.
func (f *DenseFactor) factorRow(i, first int, limit float64) {
	row := f.l.Row(i)
	for j := first; j < i; j++ {
		above := f.l.Row(j)
		if above[j] == 0 {
			row[j] = 0
			continue
		}
		row[j] = (row[j] - floats.Dot(row[first:j], above[first:j])) / above[j]
	}

	pivot := row[i] - floats.Dot(row[first:i], row[first:i])
	if pivot > limit {
		row[i] = math.Sqrt(pivot)
		f.Rank++
		return
	}

	if !(pivot >= -limit) && f.Negative < 0 {
		f.Negative = i
	}

	row[i] = 0
}

// Whiten returns L⁻¹b, so that its squared length is bᵀA⁻b.
func (f *DenseFactor) Whiten(b []float64) []float64 {
	y := make([]float64, len(b))
	for i := range y {
		if row := f.l.Row(i); row[i] != 0 {
			y[i] = (b[i] - floats.Dot(row[:i], y[:i])) / row[i]
		}
	}
	return y
}

// Colour returns L·z, which has covariance A when z is standard normal noise.
func (f *DenseFactor) Colour(z []float64) []float64 {
	y := make([]float64, len(z))
	for i := range y {
		y[i] = floats.Dot(f.l.Row(i), z[:i+1])
	}
	return y
}

// Inverse returns A⁻¹ = L⁻ᵀL⁻¹, or a generalised inverse if A is singular.
func (f *DenseFactor) Inverse() *Sym {
	if f.l.n <= blockSize {
		return f.inverseByRows()
	}
	return f.inverseByBlocks()
}

func (f *DenseFactor) inverseByRows() *Sym {
	n := f.l.n
	// columns[j] is column j of L⁻¹ from its diagonal down.
	columns := make([][]float64, n)
	for i := range n {
		columns[i] = make([]float64, n-i)
		row := f.l.Row(i)
		if row[i] == 0 {
			continue
		}

		for j := range i {
			columns[j][i-j] = -floats.Dot(row[j:i], columns[j][:i-j]) / row[i]
		}
		columns[i][0] = 1 / row[i]
	}

	inverse := NewSym(n)
	for i := range n {
		row := inverse.Row(i)
		for j := range row {
			row[j] = floats.Dot(columns[i], columns[j][i-j:])
		}
	}

	return inverse
}

// WhitenRows replaces the matrix with these rows by L⁻¹ times it. The factor must have full rank.
func (f *DenseFactor) WhitenRows(rows [][]float64) {
	if len(rows) > blockSize {
		f.whitenByBlocks(rows)
		return
	}

	for i, row := range rows {
		l := f.l.Row(i)
		for j := range i {
			floats.AddScaled(row, -l[j], rows[j])
		}
		floats.Scale(1/l[i], row)
	}
}

// Solve returns A⁻¹b, with zeros for the dependent rows.
func (f *DenseFactor) Solve(b []float64) []float64 {
	x := f.Whiten(b)
	for i := len(x) - 1; i >= 0; i-- {
		if row := f.l.Row(i); row[i] != 0 {
			x[i] /= row[i]
			floats.AddScaled(x[:i], -x[i], row[:i])
		}
	}
	return x
}
