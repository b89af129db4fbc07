package linalg

import "gonum.org/v1/gonum/floats"

// SelectedInverse returns the elements of A⁻¹ that lie in the pattern of A, at about twice the cost of the factor.
func (f *SparseFactor) SelectedInverse() *Sparse {
	z := f.l.newMatrix()
	f.invertFronts(func(j int, row []float64) {
		_, values := z.row(j)
		copy(values, row)
		z.diagonal[j] = row[len(values)]
	})
	return z
}

// nearWidth is the most unknowns that one point has in any of our systems: three coordinates
// in each of two epochs, and three multipliers.
const nearWidth = 9

// nearInverse holds the end of each row of the selected inverse, the diagonal last. That
// takes little memory, and holds all elements between the unknowns of one point.
type nearInverse [][nearWidth]float64

func (f *SparseFactor) nearInverse() nearInverse {
	near := make(nearInverse, len(f.l.position))
	f.invertFronts(func(j int, row []float64) {
		count := min(len(row), nearWidth)
		copy(near[j][nearWidth-count:], row[len(row)-count:])
	})
	return near
}

// at returns the element between two unknowns, if it is held.
func (near nearInverse) at(l *layout, a, b int) (element float64, held bool) {
	j := max(l.position[a], l.position[b])
	other := min(l.position[a], l.position[b])
	if j == other {
		return near[j][nearWidth-1], true
	}

	columns := l.columns(int(j))
	for back := 1; back < nearWidth && back <= len(columns); back++ {
		if columns[len(columns)-back] == other {
			return near[j][nearWidth-1-back], true
		}
	}

	return 0, false
}

// square is a dense symmetric matrix with both its triangles.
type square struct {
	n    int
	data []float64
}

func (s square) row(i int) []float64 { return s.data[i*s.n:][:s.n] }

// invertFronts finds the inverse Z over each front by Takahashi's Z = D⁻¹L⁻ᵀ + (I − L)·Z, from
// the roots down. It passes each row, up to its diagonal, to keep, which several cores call at once.
func (f *SparseFactor) invertFronts(keep func(j int, row []float64)) {
	fronts := make([][]float64, len(f.l.nodes))
	f.l.downwards(func(w *workspace, s int32) {
		n := &f.l.nodes[s]
		z := square{len(n.index), fronts[s]}
		fronts[s] = nil
		if n.parent == noParent {
			z.data = w.take(z.n * z.n)
		}

		for start := n.outer; start < z.n; start += frontBlock {
			end := min(start+frontBlock, z.n)
			f.startRows(w, n, z, start, end)
			f.finishRows(n, z, start, end)
		}

		for r := n.outer; r < z.n; r++ {
			keep(int(n.index[r]), z.row(r)[:r+1])
		}

		for _, child := range n.children {
			fronts[child] = z.handDown(w, &f.l.nodes[child])
		}
		w.give(z.data)
	})
}

// handDown returns a child's front, with the part that it shares with this one filled in.
func (s square) handDown(w *workspace, child *node) []float64 {
	size := len(child.index)
	part := square{size, w.take(size * size)}
	for i, r := range child.within {
		from := s.row(int(r))
		to := part.row(i)[:len(child.within)]
		for k, c := range child.within {
			to[k] = from[c]
		}
	}
	return part.data
}

// startRows sets the rows from start to end, left of start, to −L·Z over the part of Z that is known.
func (f *SparseFactor) startRows(w *workspace, n *node, z square, start, end int) {
	l := func(k int) []float64 {
		_, values := f.l.row(int(n.index[start+k]))
		return values[:start]
	}
	result := func(k int) []float64 { return z.row(start + k)[:start] }

	if end-start == 1 || (end-start)*start*start <= smallProduct {
		for k := range end - start {
			for i := range start {
				result(k)[i] = -floats.Dot(l(k), z.row(i)[:start])
			}
		}
		return
	}

	for k := range end - start {
		clear(result(k))
	}

	for first := 0; first < start; first += blockSize {
		depth := min(blockSize, start-first)
		w.left.reserve(depth, end-start).copyColumns(depth, end-start, func(k int) []float64 { return l(k)[first:] })
		w.right.reserve(depth, start).copyRows(depth, start, func(k int) []float64 { return z.row(first + k)[:start] })
		addProduct(result, -1, &w.left, &w.right)
	}
}

// finishRows adds what the rows from start to end owe to each other, and mirrors them.
func (f *SparseFactor) finishRows(n *node, z square, start, end int) {
	for r := start; r < end; r++ {
		_, l := f.l.row(int(n.index[r]))
		row := z.row(r)
		for k := start; k < r; k++ {
			other := z.row(k)
			floats.AddScaled(row[:start], -l[k], other[:start])
			row[k] = -floats.Dot(l, other[:r])
			other[r] = row[k]
		}

		row[r] = 1/f.l.diagonal[n.index[r]] - floats.Dot(l, row[:r])
	}

	for i := range start {
		row := z.row(i)
		for r := start; r < end; r++ {
			row[r] = z.data[r*z.n+i]
		}
	}
}
