package linalg

import (
	"runtime"
	"slices"
	"sync/atomic"

	"deformation-monitor/internal/parallel"
)

// SelectedInverse returns the elements of A⁻¹ that lie in the pattern of A, at
// about the cost of the factor, by Takahashi's Z = D⁻¹L⁻¹ + (I − Lᵀ)·Z.
func (f *SparseFactor) SelectedInverse() *Sparse {
	n := len(f.l.diagonal)
	z := *f.l
	z.values = make([]float64, len(z.values))
	z.diagonal = make([]float64, n)
	l := make([]float64, n)
	product := make([]float64, n)

	for j := n - 1; j >= 0; j-- {
		rows, values := f.l.column(j)
		for k, row := range rows {
			l[row] = values[k]
			product[row] = 0
		}

		for _, k := range rows {
			lk := l[k]
			sum := l[k] * z.diagonal[k]
			below, zk := z.column(int(k))
			for r, row := range below {
				product[row] += zk[r] * lk
				sum += zk[r] * l[row]
			}
			product[k] += sum
		}

		z.diagonal[j] = 1 / f.l.diagonal[j]
		_, zj := z.column(j)
		for k, row := range rows {
			zj[k] = -product[row]
			l[row] = 0
			z.diagonal[j] += values[k] * product[row]
		}
	}

	return &z
}

// lanes holds one unknown's values in the columns of the inverse that are solved
// together. They come in two halves, since eight values fit in the registers.
type lanes [2][8]float64

const laneCount = 16

// Inverse returns scale·A⁻¹ for the chosen unknowns, computed on all cores. A
// negative choice gives a row of zeros. progress, if not nil, is told the share
// done, from the calling goroutine.
func (f *SparseFactor) Inverse(chosen []int, scale float64, progress func(share float64)) *Sym {
	q := NewSym(len(chosen))
	firstUse := f.firstUse(chosen)
	var taken atomic.Int64
	work := func(progress func(float64)) {
		x := make([]lanes, len(firstUse))
		for {
			start := int(taken.Add(laneCount)) - laneCount
			if start >= len(chosen) {
				return
			}

			end := min(start+laneCount, len(chosen))
			f.solveUnits(x, chosen[start:end], scale, firstUse, end)
			f.storeRows(q, x, chosen[:end], start)

			if progress != nil {
				share := float64(end) / float64(len(chosen))
				progress(share * share) // the rows of a triangle grow longer
			}
		}
	}

	var workers parallel.Group
	for range min(runtime.GOMAXPROCS(0)-1, len(chosen)/panel) {
		workers.Go(func() { work(nil) })
	}

	work(progress)
	workers.Wait()
	return q
}

// firstUse gives, for each column of L, the first row of the result that needs
// it. Only the lower triangle is wanted, so early rows skip most of the factor.
func (f *SparseFactor) firstUse(chosen []int) []int {
	first := slices.Repeat([]int{len(chosen)}, len(f.l.diagonal))
	for row, i := range slices.Backward(chosen) {
		if i >= 0 {
			first[f.l.position[i]] = row
		}
	}

	for j := range first {
		if rows, _ := f.l.column(j); len(rows) > 0 {
			first[rows[0]] = min(first[rows[0]], first[j])
		}
	}

	return first
}

// solveUnits solves for scale times each unit vector, as far as the rows before end need.
func (f *SparseFactor) solveUnits(x []lanes, units []int, scale float64, firstUse []int, end int) {
	clear(x)
	// L⁻¹ times a unit vector is zero off the path from it to the last unknown, and the paths soon join.
	onPath := make([]bool, len(x))
	for lane, i := range units {
		if i >= 0 {
			x[f.l.position[i]][lane/8][lane%8] = scale
			onPath[f.l.position[i]] = true
		}
	}

	for j := range x {
		if !onPath[j] {
			continue
		}

		rows, values := f.l.column(j)
		if len(rows) > 0 {
			onPath[rows[0]] = true
		}

		for half := range x[j] {
			eliminate(x, j, half, rows, values)
			for k := range x[j][half] {
				x[j][half][k] /= f.l.diagonal[j]
			}
		}
	}

	for j, first := range slices.Backward(firstUse) {
		if first < end {
			rows, values := f.l.column(j)
			substitute(x, j, 0, rows, values)
			substitute(x, j, 1, rows, values)
		}
	}
}

// eliminate takes values·x[j] from x[rows].
func eliminate(x []lanes, j, half int, rows []int32, values []float64) {
	in := &x[j][half&1]
	y0, y1, y2, y3 := in[0], in[1], in[2], in[3]
	y4, y5, y6, y7 := in[4], in[5], in[6], in[7]
	values = values[:len(rows)]

	for k, row := range rows {
		l := values[k]
		out := &x[row][half&1]
		out[0] -= l * y0
		out[1] -= l * y1
		out[2] -= l * y2
		out[3] -= l * y3
		out[4] -= l * y4
		out[5] -= l * y5
		out[6] -= l * y6
		out[7] -= l * y7
	}
}

// substitute takes Σ values·x[rows] from x[j]. The eight sums stay in registers.
func substitute(x []lanes, j, half int, rows []int32, values []float64) {
	out := &x[j][half&1]
	s0, s1, s2, s3 := out[0], out[1], out[2], out[3]
	s4, s5, s6, s7 := out[4], out[5], out[6], out[7]
	values = values[:len(rows)]

	for k, row := range rows {
		l, in := values[k], &x[row][half&1]
		s0 -= l * in[0]
		s1 -= l * in[1]
		s2 -= l * in[2]
		s3 -= l * in[3]
		s4 -= l * in[4]
		s5 -= l * in[5]
		s6 -= l * in[6]
		s7 -= l * in[7]
	}

	out[0], out[1], out[2], out[3] = s0, s1, s2, s3
	out[4], out[5], out[6], out[7] = s4, s5, s6, s7
}

func (f *SparseFactor) storeRows(q *Sym, x []lanes, chosen []int, start int) {
	var rows [laneCount][]float64
	for i := start; i < len(chosen); i++ {
		rows[i-start] = q.Row(i)
	}

	for j, unknown := range chosen {
		if unknown < 0 {
			continue
		}

		values := &x[f.l.position[unknown]]
		for lane := range rows {
			if row := rows[lane]; j < len(row) {
				row[j] = values[lane/8][lane%8]
			}
		}
	}
}
