package linalg

import "math"

// The methods here take blockSize rows or columns of L at a time, so that nearly
// all their work is in addProduct. Beside the result they need only two such blocks.

// part gives the rows of s from row first down, each from that column on.
func (s *Sym) part(first, column int) rowsOf {
	return func(i int) []float64 { return s.Row(first + i)[column:] }
}

// factorByBlocks factorises a diagonal block L₁₁ row by row, and then takes its columns
// out of the rows below: L₂₁ = A₂₁·L₁₁⁻ᵀ and A₂₂ ← A₂₂ − L₂₁·L₂₁ᵀ.
func (f *DenseFactor) factorByBlocks(tol float64) {
	n := f.l.n
	limits := make([]float64, n)
	f.l.eachRow(func(i int, row []float64) { limits[i] = tol * math.Abs(row[i]) })

	corner := newStrips(blockSize, blockSize)
	below := newStrips(blockSize, n-blockSize)
	for start := 0; start < n; start += blockSize {
		end := min(start+blockSize, n)
		for i := start; i < end; i++ {
			f.factorRow(i, start, limits[i])
		}

		corner.copyColumns(end-start, end-start, f.l.part(start, start))
		below.copyColumns(end-start, n-end, f.l.part(end, start))
		below.solve(corner)
		below.storeColumns(f.l.part(end, start))

		addProduct(f.l.part(end, end), -1, below, below)
	}
}

// substituteBlocks solves L·X = B for the first n rows, and passes each block of rows of X to solved.
// B is overwritten. b(end) gives its rows, cut where the rows above end have only zeros left.
func (f *DenseFactor) substituteBlocks(n int, b func(end int) rowsOf, solved func(start int, x *strips)) {
	l := newStrips(blockSize, n)
	x := newStrips(blockSize, len(b(n)(n-1)))
	for start := 0; start < n; start += blockSize {
		end := min(start+blockSize, n)
		rows := b(end)

		l.copyColumns(end-start, end-start, f.l.part(start, start))
		x.copyRows(end-start, len(rows(end-1)), rows.below(start))
		x.solve(l)
		solved(start, x)

		l.copyColumns(end-start, n-end, f.l.part(end, start))
		addProduct(rows.below(end), -1, l, x)
	}
}

func (m rowsOf) below(first int) rowsOf {
	return func(i int) []float64 { return m(first + i) }
}

// inverseByBlocks solves L·X = I and sums XᵀX in one triangle. The rows that are
// still to be solved hold the right-hand side, and the rows above them hold the sum so far.
func (f *DenseFactor) inverseByBlocks() *Sym {
	n := f.l.n
	inverse := NewSym(n)
	inverse.eachRow(func(i int, row []float64) { row[i] = 1 })

	right := func(end int) rowsOf {
		return func(i int) []float64 { return inverse.Row(i)[:min(i+1, end)] }
	}

	f.substituteBlocks(n, right, func(start int, x *strips) {
		for i := range x.depth {
			clear(inverse.Row(start + i))
		}
		addProduct(inverse.Row, 1, x, x)
	})

	return inverse
}

func (f *DenseFactor) whitenByBlocks(rows [][]float64) {
	all := listed(rows)
	right := func(int) rowsOf { return all }
	f.substituteBlocks(len(rows), right, func(start int, x *strips) { x.storeRows(all.below(start)) })
}

func listed(rows [][]float64) rowsOf {
	return func(i int) []float64 { return rows[i] }
}

// addByBlocks adds scale·Σₖ a[k]·b[k]ᵀ to the lower triangle of s.
func (s *Sym) addByBlocks(scale float64, a, b [][]float64) {
	left := newStrips(min(blockSize, len(a)), s.n)
	right := newStrips(min(blockSize, len(a)), s.n)
	for start := 0; start < len(a); start += blockSize {
		depth := min(blockSize, len(a)-start)

		// A short vector must panic, and not pass for one that ends in zeros.
		left.copyRows(depth, s.n, func(k int) []float64 { return a[start+k][:s.n] })
		right.copyRows(depth, s.n, func(k int) []float64 { return b[start+k][:s.n] })
		addProduct(s.Row, scale, left, right)
	}
}
