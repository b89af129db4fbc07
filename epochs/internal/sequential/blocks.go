package sequential

import (
	"slices"

	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// nullShare is the share of a block's largest eigenvalue below which a direction is not measured.
const nullShare = 1e-10

func minus(a, b [3]float64) [3]float64 { return block.AddScaled(a, -1, b) }

// blend returns s·a + t·b.
func blend(s float64, a stransform.Block, t float64, b stransform.Block) stransform.Block {
	sum := block.Scaled(s, a)
	block.Add(&sum, t, &b)
	return sum
}

// metric measures vectors in the errors of a covariance.
type metric struct {
	weight stransform.Block
	rank   int
}

// metricOf inverts a covariance that is positive definite on the axes that it has, by cofactors.
func metricOf(c stransform.Block) (m metric) {
	measured := c
	for axis := range c {
		if c[axis][axis] > 0 {
			m.rank++
		} else {
			c[axis][axis] = 1
		}
	}

	adjugate, determinant := adjugateOf(c)
	m.weight = block.Scaled(1/determinant, adjugate)
	for axis := range c {
		if measured[axis][axis] <= 0 {
			m.weight[axis][axis] = 0
		}
	}
	return m
}

func adjugateOf(c stransform.Block) (adjugate stransform.Block, determinant float64) {
	for i := range 3 {
		for j := range 3 {
			i1, i2, j1, j2 := (i+1)%3, (i+2)%3, (j+1)%3, (j+2)%3
			adjugate[j][i] = c[i1][j1]*c[i2][j2] - c[i1][j2]*c[i2][j1]
		}
	}
	return adjugate, c[0][0]*adjugate[0][0] + c[0][1]*adjugate[1][0] + c[0][2]*adjugate[2][0]
}

// form returns vᵀC⁺v.
func (m metric) form(v [3]float64) float64 { return block.Along(&m.weight, v) }

// share returns how much of the way along a shift v has come: 1 if it is that shift.
func (m metric) share(v, shift [3]float64) float64 {
	return block.Dot(v, block.Times(&m.weight, shift)) / m.form(shift)
}

// pValue tests v, given the degrees of freedom of the covariance.
func (m metric) pValue(v [3]float64, dof int) float64 {
	return stats.PValue(m.form(v)/float64(m.rank), m.rank, dof)
}

// ratio returns the mean, over the directions, of a covariance's variance in those of the metric.
func (m metric) ratio(covariance stransform.Block) float64 {
	return block.Trace(block.Product(&m.weight, &covariance)) / float64(m.rank)
}

// excess returns what a has beyond b, in the directions in which it is over so many times b.
func excess(a, b stransform.Block, times float64) stransform.Block {
	base := block.Decompose(b, nullShare, 0)
	root, whiten := base.Power(0.5), base.Power(-0.5)
	half := block.Product(&whiten, &a)
	relative := block.Decompose(block.Product(&half, &whiten), 0, times)

	var beyond stransform.Block
	for k, v := range relative.Vectors[:relative.Rank] {
		block.AddOuter(&beyond, relative.Values[k]-1, block.Times(&root, v))
	}
	return beyond
}

// atLeast returns a, raised to b in the directions in which it is less.
func atLeast(a, b stransform.Block) stransform.Block { return blend(1, b, 1, excess(a, b, 1)) }

// quantile returns the value that a share of the others lie below. It sorts them.
func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}
