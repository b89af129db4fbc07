package linalg

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// kernelGain is about how many times faster the kernel multiplies than a sparse solve does.
const kernelGain = 5

// among returns the inverse among some different unknowns, which it first puts in their order of elimination.
func (f *SparseFactor) among(unknowns []int) *Sym {
	slices.SortFunc(unknowns, func(a, b int) int { return cmp.Compare(f.l.position[b], f.l.position[a]) })

	// before[s] counts those that belong to earlier nodes, so those of a subtree lie together.
	before := make([]int, len(f.l.nodes)+1)
	for _, i := range unknowns {
		before[f.l.nodeOf[f.l.position[i]]+1]++
	}

	byFronts := 0.0
	for s := range f.l.nodes {
		n := &f.l.nodes[s]
		before[s+1] += before[s]
		count := float64(before[s+1] - before[n.first])
		byFronts += float64(max(len(n.index)-n.outer, tileRows)) * count * (count/2 + float64(len(n.index)))
	}

	// In a long traverse nearly every node has half of the unknowns below it.
	bySolving := float64(len(unknowns)) * float64(f.l.size())
	if byFronts > kernelGain*bySolving {
		return f.Inverse(unknowns, 1)
	}

	g := &pathProduct{SparseFactor: f, unknowns: unknowns, before: before, sum: NewSym(len(unknowns)), left: make([][]float64, len(f.l.nodes))}
	f.l.upwards(g.visit)
	return g.sum
}

// pathProduct sums EᵀA⁻¹E = YᵀD⁻¹Y for unit vectors E, with Y = L⁻ᵀE. A column of Y is zero off
// the path from its unknown to the root, so each node works only on the columns from its subtree.
type pathProduct struct {
	*SparseFactor
	unknowns []int
	before   []int
	sum      *Sym
	// left holds each node's rows of Y until its parent has taken them.
	left [][]float64
}

func (g *pathProduct) visit(w *workspace, s int32) {
	n := &g.l.nodes[s]
	first := g.before[n.first]
	count := g.before[s+1] - first
	if count == 0 {
		return
	}

	data := g.assemble(w, s, first, count)
	y := func(r int) []float64 { return data[r*count:][:count] }
	l := func(r int) []float64 {
		_, values := g.l.row(int(n.index[r]))
		return values
	}

	scaled := w.take(frontBlock * count)
	for end := len(n.index); end > n.outer; end -= frontBlock {
		start := max(n.outer, end-frontBlock)
		for r := end - 1; r >= start; r-- {
			for i := start; i < r; i++ {
				floats.AddScaled(y(i), -l(r)[i], y(r))
			}
			floats.ScaleTo(scaled[(r-start)*count:][:count], 1/g.l.diagonal[n.index[r]], y(r))
		}

		depth := end - start
		w.right.reserve(depth, count).copyRows(depth, count, func(k int) []float64 { return y(start + k) })
		w.left.reserve(depth, start).copyRows(depth, start, func(k int) []float64 { return l(start + k)[:start] })
		addProduct(y, -1, &w.left, &w.right)

		w.left.reserve(depth, count).copyRows(depth, count, func(k int) []float64 { return scaled[k*count:][:count] })
		addProduct(g.sum.part(first, first), 1, &w.left, &w.right)
	}

	w.give(scaled)
	if n.parent == noParent {
		w.give(data)
	} else {
		g.left[s] = data
	}
}

// assemble returns the node's rows of Y before its own elimination, for count columns from first on.
func (g *pathProduct) assemble(w *workspace, s int32, first, count int) []float64 {
	n := &g.l.nodes[s]
	data := w.take(len(n.index) * count)
	clear(data)

	for k := g.before[s]; k < g.before[s+1]; k++ {
		r := len(g.l.columns(int(g.l.position[g.unknowns[k]])))
		data[r*count+k-first] = 1
	}

	for _, c := range n.children {
		if g.left[c] == nil {
			continue
		}

		child := &g.l.nodes[c]
		offset := g.before[child.first] - first
		width := g.before[c+1] - g.before[child.first]
		for i, r := range child.within {
			copy(data[int(r)*count+offset:], g.left[c][i*width:][:width])
		}

		w.give(g.left[c])
		g.left[c] = nil
	}

	return data
}
