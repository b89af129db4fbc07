package linalg

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// AddSquares adds scale·Σ uₖuₖᵀ to s, on all cores.
func (s *Sym) AddSquares(scale float64, u [][]float64) { s.add(scale, u, u) }

// SubtractProducts subtracts Σₖ a[k]·b[k]ᵀ, which must be symmetric, from s, on all cores.
// One call with several terms is quicker than several calls, since each passes over the memory.
func (s *Sym) SubtractProducts(a, b [][]float64) { s.add(-1, a, b) }

// add adds scale·Σₖ a[k]·b[k]ᵀ to the lower triangle of s.
func (s *Sym) add(scale float64, a, b [][]float64) {
	if s.n > blockSize {
		s.addByBlocks(scale, a, b)
		return
	}

	for k := range a {
		for i := range s.n {
			floats.AddScaled(s.Row(i), scale*a[k][i], b[k][:i+1])
		}
	}
}

// Updated returns A + Σ uₖuₖᵀ − Σ dₖdₖᵀ, where fill writes a row of A's lower triangle. It works on all cores.
func Updated(n int, up, down [][]float64, fill func(i int, row []float64)) *Sym {
	s := NewSym(n)
	s.eachRow(fill)
	s.AddSquares(1, up)
	s.AddSquares(-1, down)
	return s
}

// LowRank is Updated as a view, for a few vectors: an element is worked out when it is read. An Implicit matrix keeps its form.
func LowRank(a mat.Symmetric, up, down [][]float64) mat.Symmetric {
	sparse, ok := a.(*Implicit)
	if !ok {
		return &lowRank{Pack(a), up, down}
	}

	var negated [][]float64
	for _, d := range down {
		negated = append(negated, floats.ScaleTo(make([]float64, len(d)), -1, d))
	}
	return sparse.PlusProducts(up, up).PlusProducts(negated, down)
}

type lowRank struct {
	a        *Sym
	up, down [][]float64
}

func (l *lowRank) Dims() (r, c int)  { return l.a.Dims() }
func (l *lowRank) SymmetricDim() int { return l.a.n }
func (l *lowRank) T() mat.Matrix     { return l }

func (l *lowRank) At(i, j int) float64 {
	v := l.a.At(i, j)
	for _, u := range l.up {
		v += u[i] * u[j]
	}
	for _, d := range l.down {
		v -= d[i] * d[j]
	}
	return v
}

func (l *lowRank) packed() *Sym {
	return Updated(l.a.n, l.up, l.down, func(i int, row []float64) { copy(row, l.a.Row(i)) })
}

// eachRow calls work for every row, on all cores.
func (s *Sym) eachRow(work func(i int, row []float64)) {
	eachBand(s.n, bandRows, func(start, end int) {
		for i := start; i < end; i++ {
			work(i, s.Row(i))
		}
	})
}

// AddColumn adds scale times column j of s to y.
func (s *Sym) AddColumn(y []float64, scale float64, j int) {
	floats.AddScaled(y[:j+1], scale, s.Row(j))

	at := packedIndex(j+1, j)
	for i := j + 1; i < s.n; i++ {
		y[i] += scale * s.data[at]
		at += i + 1
	}
}
