package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// panel is how many rows are worked on together, so that each earlier row is
// fetched from memory once for all of them.
const panel = 64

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
	for start := 0; start < a.n; start += panel {
		end := min(start+panel, a.n)
		inParallel(start, end, func(from, to int) {
			for j := range start {
				for i := from; i < to; i++ {
					f.eliminate(i, j)
				}
			}
		})

		for i := start; i < end; i++ {
			for j := start; j < i; j++ {
				f.eliminate(i, j)
			}
			f.finishRow(i, tol)
		}
	}

	return f
}

// eliminate sets Lᵢⱼ = (Aᵢⱼ − Σ LᵢₖLⱼₖ) / Lⱼⱼ.
func (f *DenseFactor) eliminate(i, j int) {
	ri, rj := f.l.Row(i), f.l.Row(j)
	if rj[j] == 0 {
		ri[j] = 0
		return
	}
	ri[j] = (ri[j] - floats.Dot(ri[:j], rj[:j])) / rj[j]
}

// finishRow sets Lᵢᵢ = √(Aᵢᵢ − Σ Lᵢₖ²), or zero for a dependent row.
func (f *DenseFactor) finishRow(i int, tol float64) {
	row := f.l.Row(i)
	pivot := row[i] - floats.Dot(row[:i], row[:i])
	limit := tol * math.Abs(row[i])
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
	n := f.l.n
	// columns[j] is column j of L⁻¹ from its diagonal down.
	columns := make([][]float64, n)
	eachPanel(n, func(start, end int) {
		for j := start; j < end; j++ {
			columns[j] = make([]float64, n-j)
		}
		for i := start; i < n; i++ {
			row := f.l.Row(i)
			if row[i] == 0 {
				continue
			}

			for j := start; j < min(end, i); j++ {
				columns[j][i-j] = -floats.Dot(row[j:i], columns[j][:i-j]) / row[i]
			}

			if i < end {
				columns[i][0] = 1 / row[i]
			}
		}
	})

	inverse := NewSym(n)
	eachPanel(n, func(start, end int) {
		for j := range end {
			for i := max(start, j); i < end; i++ {
				inverse.Row(i)[j] = floats.Dot(columns[i], columns[j][i-j:])
			}
		}
	})

	return inverse
}

// WhitenRows replaces the matrix with these rows by L⁻¹ times it. The factor must have full rank.
func (f *DenseFactor) WhitenRows(rows [][]float64) {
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
