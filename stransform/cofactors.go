package stransform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/internal/linalg"
)

// cancellation is the share of its terms below which a variance is rounding
// noise: the coordinate is held, and gets exact zeros.
const cancellation = 1e-13

// update holds what S·Q·Sᵀ = Q − G·Wᵀ − W·Gᵀ + G·M·Gᵀ needs: W = Q·Hᵀ and M = H·W.
type update struct {
	w []row
	m [maxMotions]row
	// size bounds the terms that were summed into M.
	size float64
}

// fewHeld is the most held coordinates for which summing their columns beats a product with the rows of H.
const fewHeld = 12

// prepare reads only the columns of q that belong to the fixed points.
func (t *Transform) prepare(q mat.Symmetric) *update {
	t.mustHaveOrder(q.SymmetricDim())
	u := &update{w: make([]row, q.SymmetricDim())}
	if _, sparse := q.(*linalg.Implicit); sparse || len(t.held) > fewHeld {
		for k, product := range linalg.Times(q, t.estimators()) {
			for i, v := range product {
				u.w[i][k] = v
			}
		}
	} else {
		t.sumColumns(u.w, q)
	}

	for _, c := range t.held {
		for k := range t.generators {
			u.m[k].addScaled(c.h[k], &u.w[c.index])
		}
		u.size += c.h.dot(&c.h) * math.Abs(q.At(c.index, c.index))
	}

	return u
}

// estimators returns the rows of H.
func (t *Transform) estimators() [][]float64 {
	h := make([][]float64, len(t.generators))
	for k := range h {
		h[k] = make([]float64, t.offsets[len(t.points)])
		for _, c := range t.held {
			h[k][c.index] += c.h[k]
		}
	}
	return h
}

// sumColumns adds Q·Hᵀ to w. A column's elements lie far apart in memory. Fetching a stretch of
// it before any arithmetic lets the waits overlap, and keeps its rows cached for the next column.
func (t *Transform) sumColumns(w []row, q mat.Symmetric) {
	var column [128]float64
	for start := 0; start < len(w); start += len(column) {
		stretch := w[start:min(start+len(column), len(w))]
		for n := range t.held {
			c := &t.held[n]
			linalg.Column(column[:len(stretch)], q, start, c.index)
			for i := range stretch {
				stretch[i].addScaled(column[i], &c.h)
			}
		}
	}
}

// Blocks returns each point's own cofactors in the new datum. It reads only
// the diagonal blocks of q and the columns of the fixed points, so for a pair
// it costs O(n). Like gonum, it panics if q has the wrong order.
func (t *Transform) Blocks(q mat.Symmetric) []Block {
	return t.blocks(q, t.prepare(q))
}

func (t *Transform) blocks(q mat.Symmetric, u *update) []Block {
	blocks := Blocks(t.points, q)
	for i := range blocks {
		t.transformBlock(u, i, &blocks[i])
	}
	return blocks
}

func (t *Transform) transformBlock(u *update, i int, b *Block) {
	dim := t.points[i].Dim
	first := t.offsets[i]
	g := t.g(i)
	var isHeld [3]bool

	for k := range int(dim) {
		a := dim.Axis(k)
		// v = (G·M − W)ₖ, so that the element is Qₖₗ + v·Gₗ − Gₖ·Wₗ.
		v := t.times(&g[a], &u.m)
		v.addScaled(-1, &u.w[first+k])
		for l := range k + 1 {
			c := dim.Axis(l)
			given := b[a][c]
			b[a][c] = given + v.dot(&g[c]) - g[a].dot(&u.w[first+l])
			b[c][a] = b[a][c]
			if l == k {
				isHeld[a] = b[a][a] <= cancellation*(math.Abs(given)+u.size*g[a].dot(&g[a]))
			}
		}
	}

	for a, held := range isHeld {
		if held {
			b[a] = [3]float64{}
			b[0][a], b[1][a], b[2][a] = 0, 0, 0
		}
	}
}

// Full returns the whole matrix S·Q·Sᵀ. That takes O(n²), unless q is in the sparse form
// of an adjustment, which the result then keeps.
func (t *Transform) Full(q mat.Symmetric) mat.Symmetric {
	sparse, isSparse := q.(*linalg.Implicit)
	if !isSparse {
		q = linalg.Copy(q)
	}

	u := t.prepare(q)
	n := len(u.w)

	// With V = W − G·M/2 the update is −G·Vᵀ − V·Gᵀ.
	g := make([]row, n)
	v := make([]row, n)
	isHeld := make([]bool, n)
	for i, own := range t.blocks(q, u) {
		p := t.points[i]
		rows := t.g(i)
		for k := range int(p.Dim) {
			index := t.offsets[i] + k
			axis := p.Dim.Axis(k)
			gm := t.times(&rows[axis], &u.m)
			g[index] = rows[axis]
			v[index] = u.w[index]
			isHeld[index] = own[axis][axis] == 0
			v[index].addScaled(-0.5, &gm)
		}
	}

	if isSparse {
		return t.updateSparse(sparse, g, v, isHeld)
	}

	result := linalg.Pack(q)
	for i := range n {
		elements := result.Row(i)
		for j := range elements {
			if isHeld[i] || isHeld[j] {
				elements[j] = 0
			} else {
				elements[j] -= g[i].dot(&v[j]) + v[i].dot(&g[j])
			}
		}
	}

	return result
}

// updateSparse returns Q − G·Vᵀ − V·Gᵀ, with exact zeros for the held coordinates.
func (t *Transform) updateSparse(q *linalg.Implicit, g, v []row, isHeld []bool) mat.Symmetric {
	gs := make([][]float64, len(t.generators))
	vs := make([][]float64, len(t.generators))
	for k := range t.generators {
		gs[k] = make([]float64, len(g))
		vs[k] = make([]float64, len(g))
		for i := range g {
			gs[k][i] = g[i][k]
			vs[k][i] = -v[i][k]
		}
	}

	result := q.PlusProducts(slices.Concat(gs, vs), slices.Concat(vs, gs))
	if !slices.Contains(isHeld, true) {
		return result
	}

	kept := make([]float64, len(g))
	for i, held := range isHeld {
		if !held {
			kept[i] = 1
		}
	}
	return linalg.Map(result, linalg.Diagonal(kept))
}
