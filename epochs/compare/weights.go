package compare

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// weigh returns the tableau of P = C⁺ with no point released. With A = C + τGGᵀ,
//
//	P = A⁻¹ − A⁻¹G (GᵀA⁻¹G)⁻¹ GᵀA⁻¹
//
// is blind to the open motions, so it is the same whatever datum c is in.
func (a *alignment) weigh(c *linalg.Sym, d []float64) (*tableau, error) {
	// Taken halfway between the epochs, G describes a finite rotation exactly.
	halfway := slices.Clone(a.before.points)
	for i := range halfway {
		shift := a.shift(i)
		halfway[i].X += shift[0] / 2
		halfway[i].Y += shift[1] / 2
		halfway[i].Z += shift[2] / 2
	}

	inner, err := stransform.Set(halfway, a.open, a.all())
	if err != nil {
		return nil, err
	}

	g := columns(inner.Motions())
	factor, rank, err := factorWithMotions(c, g)
	if err != nil {
		return nil, err
	}

	p := factor.Inverse()
	// Each rank-one step takes one motion out of P.
	for _, motion := range g {
		pg := p.MulVec(motion)
		p.SubtractProducts([][]float64{pg}, [][]float64{scaled(1/floats.Dot(pg, motion), pg)})
	}

	t := &tableau{
		points:     a.before.points,
		offsets:    a.offsets,
		t:          p,
		u:          p.MulVec(d),
		redundancy: rank - len(g),
		moved:      make([]bool, len(halfway)),
		scale:      make([]float64, len(d)),
	}

	t.misfit = floats.Dot(d, t.u)
	typical := float64(len(d)) / mat.Trace(c)
	for i := range d {
		t.scale[i] = max(p.At(i, i), typical)
	}

	return t, nil
}

// factorWithMotions factorises C + τGGᵀ and returns its rank. That is short of
// full when both epochs were tied to the same points; those then get a tiny
// variance, which keeps them rigid in every test.
func factorWithMotions(c *linalg.Sym, g [][]float64) (*linalg.DenseFactor, int, error) {
	n := c.SymmetricDim()
	variance := mat.Trace(c) / float64(n)
	if !(variance > 0) {
		return nil, 0, errors.New("neither epoch gives the common points any error, so nothing can be tested")
	}

	negated := make([][]float64, len(g))
	for k, motion := range g {
		negated[k] = scaled(-variance/floats.Dot(motion, motion), motion)
	}

	// The ridge is that tiny variance, as a share of the mean. The larger one is for
	// matrices that were rounded to a few digits.
	rank := 0
	for _, ridge := range []float64{0, 1e-5, 1e-3} {
		a := linalg.Copy(c)
		a.SubtractProducts(g, negated)
		for i := range n {
			a.Add(i, i, ridge*variance)
		}

		factor := linalg.FactorDense(a, exactRank)
		if ridge == 0 {
			rank = factor.Rank
		}
		if factor.Rank == n {
			return factor, rank, nil
		}
	}

	return nil, 0, errors.New("the covariance of the displacements is not positive semi-definite: a cofactor matrix has too few digits")
}
