package linalg

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// AddProducts adds Σ (uₖvₖᵀ + vₖuₖᵀ) to s, on all cores.
func (s *Sym) AddProducts(u, v [][]float64) {
	s.eachRow(len(u), func(k, i int, row []float64) {
		floats.AddScaled(row, v[k][i], u[k][:len(row)])
		floats.AddScaled(row, u[k][i], v[k][:len(row)])
	})
}

// AddSquares adds scale·Σ uₖuₖᵀ to s, on all cores.
func (s *Sym) AddSquares(scale float64, u [][]float64) {
	s.eachRow(len(u), func(k, i int, row []float64) { floats.AddScaled(row, scale*u[k][i], u[k][:len(row)]) })
}

// Updated returns A + Σ uₖuₖᵀ − Σ dₖdₖᵀ, where fill writes a row of A's lower
// triangle. It passes over the memory once, on all cores.
func Updated(n int, up, down [][]float64, fill func(i int, row []float64)) *Sym {
	s := NewSym(n)
	s.eachRow(1+len(up)+len(down), func(k, i int, row []float64) {
		k-- // the first pass fills the row
		switch {
		case k < 0:
			fill(i, row)
		case k < len(up):
			floats.AddScaled(row, up[k][i], up[k][:len(row)])
		default:
			floats.AddScaled(row, -down[k-len(up)][i], down[k-len(up)][:len(row)])
		}
	})

	return s
}

// LowRank is Updated as a view, for a few vectors: an element is worked out when it is read.
func LowRank(a *Sym, up, down [][]float64) mat.Symmetric { return &lowRank{a, up, down} }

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

// eachRow applies so many updates to each row, while it is in the cache.
func (s *Sym) eachRow(updates int, update func(k, i int, row []float64)) {
	if updates == 0 {
		return
	}
	eachPanel(s.n, func(start, end int) {
		for k := range updates {
			for i := start; i < end; i++ {
				update(k, i, s.Row(i))
			}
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
