package linalg

import (
	"slices"
	"sync"
)

// core is a factorised sparse matrix N, which gives any element of its inverse.
type core struct {
	// lower is N's lower triangle. It is nil for a matrix that will not be a part of a larger one.
	lower  *Rows
	factor *SparseFactor
	near   func() nearInverse

	mutex sync.Mutex
	// recent are some columns of the inverse, the latest used last.
	recent []inverseColumn
}

type inverseColumn struct {
	unknown int
	values  []float64
}

// recentColumns is enough for a walk along the rows of a point in several sums of turned matrices.
const recentColumns = 12

func newCore(lower *Rows, factor *SparseFactor) *core {
	return &core{lower: lower, factor: factor, near: sync.OnceValue(factor.nearInverse)}
}

func (c *core) unknowns() int { return len(c.factor.l.position) }

// at returns an element of the inverse.
func (c *core) at(a, b int) float64 {
	if element, held := c.near().at(c.factor.l.layout, a, b); held {
		return element
	}

	c.mutex.Lock()
	defer c.mutex.Unlock()

	for k, column := range slices.Backward(c.recent) {
		if column.unknown == a || column.unknown == b {
			c.recent = append(slices.Delete(c.recent, k, k+1), column)
			return column.values[a+b-column.unknown]
		}
	}

	// The caller is probably walking along a row or a column, but nothing tells which.
	for _, unknown := range [2]int{a, b} {
		unit := make([]float64, c.unknowns())
		unit[unknown] = 1
		c.recent = append(c.recent, inverseColumn{unknown, c.factor.Solve(unit)})
	}

	c.recent = slices.Delete(c.recent, 0, max(0, len(c.recent)-recentColumns))
	return c.recent[len(c.recent)-1].values[a]
}
