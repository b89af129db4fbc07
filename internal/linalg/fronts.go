package linalg

import (
	"cmp"
	"math/bits"
	"runtime"
	"slices"
	"sync"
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
	// spare lists buffers by their size class.
	spare       [classesPerDoubling * bits.UintSize][][]float64
	left, right strips
}

// A search factorises one pattern again and again, so the same buffers serve each time.
var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func withWorkspace(work func(w *workspace)) {
	w := workspaces.Get().(*workspace) //nolint:forcetypeassert // The pool holds nothing else.
	work(w)
	workspaces.Put(w)
}

const classesPerDoubling = 4

// sizeClass returns the least of the sizes 5, 6, 7, 8, 10, 12, 14, 16, 20 … that is not below the given one, and its number.
func sizeClass(size int) (class, capacity int) {
	last := max(size, classesPerDoubling+1) - 1
	shift := bits.Len(uint(last / (2 * classesPerDoubling)))
	steps := last>>shift + 1
	return classesPerDoubling*shift + steps, steps << shift
}

// take returns a buffer with any content.
func (w *workspace) take(size int) []float64 {
	class, capacity := sizeClass(size)
	list := w.spare[class]
	if len(list) == 0 {
		return make([]float64, size, capacity)
	}

	last := len(list) - 1
	buffer := list[last]
	list[last] = nil
	w.spare[class] = list[:last]
	return buffer[:size]
}

// largestSpare bounds the buffers that are kept. The few larger fronts all differ in size, and would only pile up.
const largestSpare = 1 << 16

func (w *workspace) give(buffer []float64) {
	if cap(buffer) <= largestSpare {
		class, _ := sizeClass(cap(buffer))
		w.spare[class] = append(w.spare[class], buffer)
	}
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
	eachWithWorkspace(roots, func(w *workspace, root int32) {
		for s := l.nodes[root].first; s <= root; s++ {
			visit(w, s)
		}
	})

	withWorkspace(func(w *workspace) {
		for _, s := range trunk {
			visit(w, s)
		}
	})
}

// downwards visits every node before its children, on all cores.
func (l *layout) downwards(visit func(w *workspace, s int32)) {
	roots, trunk := l.subtrees()
	withWorkspace(func(w *workspace) {
		for _, s := range slices.Backward(trunk) {
			visit(w, s)
		}
	})

	eachWithWorkspace(roots, func(w *workspace, root int32) {
		for s := root; s >= l.nodes[root].first; s-- {
			visit(w, s)
		}
	})
}

func eachWithWorkspace(roots []int32, work func(w *workspace, root int32)) {
	eachTask(len(roots), func() func(int) {
		return func(task int) {
			withWorkspace(func(w *workspace) { work(w, roots[task]) })
		}
	})
}
