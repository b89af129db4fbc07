package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// factoriser works by Duff and Reid's multifrontal method. Each node sums its rows of the matrix and
// what its children left into a dense front, eliminates its own rows, and leaves the rest to its parent.
type factoriser struct {
	*Sparse
	tol float64
	// negative marks the positions whose pivots must be below zero.
	negative []bool
	// left holds each node's front until its parent has taken it.
	left [][]float64
	// failed marks the positions of bad pivots.
	failed []bool
}

// factorSigned is Factor for a matrix in which the listed unknowns have negative pivots.
func (s *Sparse) factorSigned(tol float64, negative []int) (factor *SparseFactor, failed int) {
	n := len(s.position)
	f := &factoriser{Sparse: s, tol: tol, negative: make([]bool, n), left: make([][]float64, len(s.nodes)), failed: make([]bool, n)}
	for _, i := range negative {
		f.negative[s.position[i]] = true
	}

	s.upwards(f.eliminate)

	// A bad pivot spoils those after it, so the first is the one to name.
	for j, bad := range slices.Backward(f.failed) {
		if bad {
			return nil, slices.Index(s.position, int32(j))
		}
	}

	return &SparseFactor{s}, -1
}

func (f *factoriser) eliminate(w *workspace, s int32) {
	n := &f.nodes[s]
	front := f.assemble(w, n)
	for end := len(n.index); end > n.outer; end -= frontBlock {
		start := max(n.outer, end-frontBlock)
		if (end-start)*start*start/2 <= smallProduct {
			f.pivot(n, front, start, end, 0)
			continue
		}

		f.pivot(n, front, start, end, start)
		w.left.reserve(end-start, start).copyRows(end-start, start, func(k int) []float64 {
			_, l := f.row(int(n.index[start+k]))
			return l[:start]
		})
		w.right.reserve(end-start, start).copyRows(end-start, start, func(k int) []float64 { return front.Row(start + k)[:start] })
		addProduct(front.Row, -1, &w.left, &w.right)
	}

	if n.parent == noParent {
		w.give(front.data)
	} else {
		f.left[s] = front.data
	}
}

func (f *factoriser) assemble(w *workspace, n *node) *Sym {
	size := len(n.index)
	front := &Sym{n: size, data: w.take(size * (size + 1) / 2)}
	clear(front.data[:n.outer*(n.outer+1)/2])
	for r := n.outer; r < size; r++ {
		_, values := f.row(int(n.index[r]))
		row := front.Row(r)
		copy(row, values)
		row[r] = f.diagonal[n.index[r]]
	}

	for _, child := range n.children {
		within := f.nodes[child].within
		rest := f.left[child]
		for i, r := range within {
			row := front.Row(int(r))
			for k, v := range rest[:i+1] {
				row[within[k]] += v
			}
			rest = rest[i+1:]
		}

		w.give(f.left[child])
		f.left[child] = nil
	}

	return front
}

// pivot turns the front's rows from start to end into rows of L, and updates the rows above them as far up as top.
func (f *factoriser) pivot(n *node, front *Sym, start, end, top int) {
	for r := end - 1; r >= start; r-- {
		j := int(n.index[r])
		row := front.Row(r)

		size := row[r]
		if f.negative[j] {
			size = -size
		}
		f.failed[j] = !(size > f.tol*math.Abs(f.diagonal[j])) || math.IsInf(size, 0)

		f.diagonal[j] = row[r]
		_, l := f.row(j)
		floats.ScaleTo(l, 1/row[r], row[:r])
		for i := top; i < r; i++ {
			floats.AddScaled(front.Row(i), -l[i], row[:i+1])
		}
	}
}
