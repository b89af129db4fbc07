package linalg

import "slices"

// lanes holds one unknown's values in the systems that are solved together. Eight fit in the registers.
type lanes [laneCount]float64

const laneCount = 8

// SolveAll returns A⁻¹b for each b, on all cores.
func (f *SparseFactor) SolveAll(vectors [][]float64) [][]float64 {
	if len(vectors) == 1 {
		return [][]float64{f.Solve(vectors[0])}
	}

	solved := make([][]float64, len(vectors))
	eachTask(ceilDiv(len(vectors), laneCount), func() func(int) {
		x := make([]lanes, len(f.l.position))
		return func(task int) {
			first := task * laneCount
			some := vectors[first:min(first+laneCount, len(vectors))]

			clear(x)
			for lane, b := range some {
				for i, j := range f.l.position {
					x[j][lane] = b[i]
				}
			}

			f.solveLanes(x, len(some), nil, 0)
			for lane := range some {
				solved[first+lane] = make([]float64, len(x))
				for i, j := range f.l.position {
					solved[first+lane][i] = x[j][lane]
				}
			}
		}
	})

	return solved
}

// Inverse returns scale·A⁻¹ for the chosen unknowns, computed on all cores. A negative choice gives a row of zeros.
func (f *SparseFactor) Inverse(chosen []int, scale float64) *Sym {
	q := NewSym(len(chosen))
	firstUse := f.firstUse(chosen)
	eachTask(ceilDiv(len(chosen), laneCount), func() func(int) {
		x := make([]lanes, len(firstUse))
		return func(task int) {
			start := task * laneCount
			end := min(start+laneCount, len(chosen))

			clear(x)
			for lane, i := range chosen[start:end] {
				if i >= 0 {
					x[f.l.position[i]][lane] = scale
				}
			}

			f.solveLanes(x, laneCount, firstUse, end)
			f.storeRows(q, x, chosen[:end], start)
		}
	})

	return q
}

// firstUse gives, for each row of L, the first row of the result that needs
// it. Only the lower triangle is wanted, so early rows skip most of the factor.
func (f *SparseFactor) firstUse(chosen []int) []int {
	first := slices.Repeat([]int{len(chosen)}, len(f.l.position))
	for row, i := range slices.Backward(chosen) {
		if i >= 0 {
			first[f.l.position[i]] = row
		}
	}

	for j, row := range slices.Backward(first) {
		if columns := f.l.columns(j); len(columns) > 0 {
			parent := columns[len(columns)-1]
			first[parent] = min(first[parent], row)
		}
	}

	return first
}

// solveLanes replaces the used lanes of x by A⁻¹x. If firstUse is given, it finishes only the positions that are used before end.
func (f *SparseFactor) solveLanes(x []lanes, used int, firstUse []int, end int) {
	for j := len(x) - 1; j >= 0; j-- {
		// A few unit vectors stay zero off their paths to the root.
		if x[j] == (lanes{}) {
			continue
		}

		columns, values := f.l.row(j)
		eliminate(x, j, columns, values)
		for k := range x[j] {
			x[j][k] /= f.l.diagonal[j]
		}
	}

	step := substitute
	if used <= laneCount/2 {
		step = substituteHalf
	}

	for j := range x {
		if firstUse == nil || firstUse[j] < end {
			columns, values := f.l.row(j)
			step(x, j, columns, values)
		}
	}
}

// eliminate takes values·x[j] from x[columns].
func eliminate(x []lanes, j int, columns []int32, values []float64) {
	in := &x[j]
	y0, y1, y2, y3 := in[0], in[1], in[2], in[3]
	y4, y5, y6, y7 := in[4], in[5], in[6], in[7]
	values = values[:len(columns)]

	for k, column := range columns {
		l := values[k]
		out := &x[column]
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

// substitute takes Σ values·x[columns] from x[j]. The eight sums stay in registers.
func substitute(x []lanes, j int, columns []int32, values []float64) {
	out := &x[j]
	s0, s1, s2, s3 := out[0], out[1], out[2], out[3]
	s4, s5, s6, s7 := out[4], out[5], out[6], out[7]
	values = values[:len(columns)]

	for k, column := range columns {
		l, in := values[k], &x[column]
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
				row[j] = values[lane]
			}
		}
	}
}

// substituteHalf is substitute for the first four lanes, which are all that a change of datum needs.
func substituteHalf(x []lanes, j int, columns []int32, values []float64) {
	out := &x[j]
	s0, s1, s2, s3 := out[0], out[1], out[2], out[3]
	values = values[:len(columns)]

	for k, column := range columns {
		l, in := values[k], &x[column]
		s0 -= l * in[0]
		s1 -= l * in[1]
		s2 -= l * in[2]
		s3 -= l * in[3]
	}

	out[0], out[1], out[2], out[3] = s0, s1, s2, s3
}
