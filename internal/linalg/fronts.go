package linalg

import (
	"cmp"
	"math/bits"
	"runtime"
	"slices"
)

const (
	// frontBlock is how many rows of a front are eliminated before the kernel updates the rest.
	frontBlock = tileColumns
	// smallProduct is the size of a product up to which plain loops are quicker than copying for the kernel.
	smallProduct = 1500
	// sharedWork is the least number of multiplications that is worth sharing among the cores.
	sharedWork = 2e6
)

// workspace is one core's memory for dense fronts.
type workspace struct {
	// spare lists buffers by the logarithm of their capacity.
	spare       [bits.UintSize][][]float64
	left, right strips
}

// take returns a buffer with any content.
func (w *workspace) take(size int) []float64 {
	class := bits.Len(uint(size))
	if list := w.spare[class]; len(list) > 0 {
		w.spare[class] = list[:len(list)-1]
		return list[len(list)-1][:size]
	}
	return make([]float64, size, 1<<class-1)
}

func (w *workspace) give(buffer []float64) {
	class := bits.Len(uint(cap(buffer)))
	w.spare[class] = append(w.spare[class], buffer)
}

// subtrees cuts the tree into parts for the cores, the largest first, and the trunk above them, in its order of elimination.
func (l *layout) subtrees() (roots, trunk []int32) {
	total := 0.0
	for s := range l.nodes {
		if l.nodes[s].parent == noParent {
			total += l.nodes[s].work
		}
	}

	// With several parts for each core, they all finish at about the same time.
	limit := max(sharedWork, total/float64(4*runtime.GOMAXPROCS(0)))
	for s := range l.nodes {
		n := &l.nodes[s]
		switch {
		case n.work > limit || total <= sharedWork:
			trunk = append(trunk, int32(s))
		case n.parent == noParent || l.nodes[n.parent].work > limit:
			roots = append(roots, int32(s))
		}
	}

	slices.SortStableFunc(roots, func(a, b int32) int { return cmp.Compare(l.nodes[b].work, l.nodes[a].work) })
	return roots, trunk
}

// upwards visits every node after its children, on all cores.
func (l *layout) upwards(visit func(w *workspace, s int32)) {
	roots, trunk := l.subtrees()
	eachTask(len(roots), func() func(int) {
		w := &workspace{}
		return func(task int) {
			for s := l.nodes[roots[task]].first; s <= roots[task]; s++ {
				visit(w, s)
			}
		}
	})

	w := &workspace{}
	for _, s := range trunk {
		visit(w, s)
	}
}

// downwards visits every node before its children, on all cores.
func (l *layout) downwards(visit func(w *workspace, s int32)) {
	roots, trunk := l.subtrees()
	w := &workspace{}
	for _, s := range slices.Backward(trunk) {
		visit(w, s)
	}

	eachTask(len(roots), func() func(int) {
		w := &workspace{}
		return func(task int) {
			for s := roots[task]; s >= l.nodes[roots[task]].first; s-- {
				visit(w, s)
			}
		}
	})
}
