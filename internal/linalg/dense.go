package linalg

import (
	"math"
	"runtime"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/internal/parallel"
)

// panel is how many rows are worked on together, so that each earlier row is
// fetched from memory once for all of them.
const panel = 64

// rowsPerWorker is the least work that repays starting a goroutine.
const rowsPerWorker = 4 * panel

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

// SubtractProducts subtracts Σₖ a[k]·b[k]ᵀ, which must be symmetric, from s.
func (s *Sym) SubtractProducts(a, b [][]float64) {
	eachPanel(s.n, func(start, end int) {
		for k := range a {
			for i := start; i < end; i++ {
				floats.AddScaled(s.Row(i), -a[k][i], b[k][:i+1])
			}
		}
	})
}

// inParallel splits the rows [start, end) among the cores. A row's work grows
// with its index, so early rows are not worth sharing.
func inParallel(start, end int, work func(from, to int)) {
	if start < rowsPerWorker {
		work(start, end)
		return
	}

	const leastStep = 4
	cores := runtime.GOMAXPROCS(0)
	step := max(leastStep, (end-start+cores-1)/cores)

	var workers parallel.Group
	for from := start; from < end; from += step {
		workers.Go(func() { work(from, min(from+step, end)) })
	}

	workers.Wait()
}

// eachPanel deals the panels of [0, n) to the cores in turn.
func eachPanel(n int, work func(start, end int)) {
	const rows = panel / 4
	count := min(runtime.GOMAXPROCS(0), n/rowsPerWorker+1)
	var workers parallel.Group
	for w := range count {
		workers.Go(func() {
			for start := w * rows; start < n; start += count * rows {
				work(start, min(start+rows, n))
			}
		})
	}

	workers.Wait()
}
