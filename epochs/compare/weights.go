package compare

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// weigh returns the tableau of P = C⁺ with no point released. With A = C + τGGᵀ,
//
//	P = A⁻¹ − A⁻¹G (GᵀA⁻¹G)⁻¹ GᵀA⁻¹
//
// is blind to the open motions, so it is the same whatever datum c is in.
func (a *alignment) weigh(c matrix, d []float64) (*tableau, error) {
	g, err := a.openMotions()
	if err != nil {
		return nil, err
	}

	variance := traceOf(c) / float64(len(d))
	if !(variance > 0) {
		return nil, errors.New("neither epoch gives the common points any error, so nothing can be tested")
	}

	t := &tableau{points: a.before.points, offsets: a.offsets, moved: make([]bool, len(a.before.points))}
	if sparse, ok := c.(*linalg.Implicit); ok {
		err = t.weighSparse(sparse, g, d, variance)
	} else {
		err = t.weighDense(linalg.Pack(c), g, d, variance)
	}
	if err != nil {
		return nil, err
	}

	t.misfit = floats.Dot(d, t.u)
	t.scale = make([]float64, len(d))
	for i := range d {
		t.scale[i] = max(t.t.At(i, i), 1/variance)
	}

	return t, nil
}

// openMotions returns G halfway between the epochs, where it describes a finite rotation exactly.
func (a *alignment) openMotions() ([][]float64, error) {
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
	return columns(inner.Motions()), nil
}

// ridges are tried in turn, as shares of the mean variance. C is singular when both epochs were tied to the same
// points. Those then get a tiny variance, which keeps them rigid in every test. The largest is for matrices that
// were rounded to a few digits.
var ridges = []float64{0, 1e-5, 1e-3}

var errIndefinite = errors.New("the covariance of the displacements is not positive semi-definite: a cofactor matrix has too few digits")

func (t *tableau) weighDense(c *linalg.Sym, g [][]float64, d []float64, variance float64) error {
	factor, rank := factorWithMotions(c, g, variance)
	if factor == nil {
		return errIndefinite
	}

	// Each rank-one step takes one motion out of P.
	p := factor.Inverse()
	for _, motion := range g {
		pg := p.MulVec(motion)
		p.SubtractProducts([][]float64{pg}, [][]float64{scaled(1/floats.Dot(pg, motion), pg)})
	}

	t.t = p
	t.u = p.MulVec(d)
	t.redundancy = rank - len(g)
	return nil
}

// factorWithMotions factorises C + τGGᵀ with the least ridge that serves, and returns its rank without one.
func factorWithMotions(c *linalg.Sym, g [][]float64, variance float64) (factor *linalg.DenseFactor, rank int) {
	n := c.SymmetricDim()
	negated := make([][]float64, len(g))
	for k, motion := range g {
		negated[k] = scaled(-variance/floats.Dot(motion, motion), motion)
	}

	for _, ridge := range ridges {
		a := linalg.Copy(c)
		a.SubtractProducts(g, negated)
		for i := range n {
			a.Add(i, i, ridge*variance)
		}

		factor = linalg.FactorDense(a, exactRank)
		if ridge == 0 {
			rank = factor.Rank
		}
		if factor.Rank == n {
			return factor, rank
		}
	}

	return nil, 0
}
