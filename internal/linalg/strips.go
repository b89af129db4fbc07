package linalg

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// blockSize is how many terms a pass over a matrix adds. At this depth the arithmetic hides the wait
	// for memory. A matrix up to this order is worked on row by row, since copying it would not pay.
	blockSize = 8 * tileColumns
	// cachedElements of a factor stay in a core's second-level cache while a band of rows passes them.
	cachedElements = 48 << 10
	// bandRows is the height of one core's task.
	bandRows = 4 * tileColumns
)

// rowsOf gives a matrix by its rows. A row may end early, as in a triangle.
type rowsOf func(i int) []float64

// strips is a copy of a matrix with at most blockSize rows, in the order in which a kernel
// reads it. It is cut into strips of tileColumns columns, and each lies in memory row by row.
type strips struct {
	depth, width int
	data         []float64
}

// newStrips has room for matrices of up to so many rows and columns.
func newStrips(depth, width int) *strips {
	return &strips{data: make([]float64, depth*tileColumns*ceilDiv(width, tileColumns))}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// at returns the strip that holds column j, from that column of its first row.
func (s *strips) at(j int) []float64 {
	size := s.depth * tileColumns
	return s.data[j/tileColumns*size:][j%tileColumns : size]
}

// each calls work for every strip, with its first column, on all cores.
func (s *strips) each(work func(first int, strip []float64)) {
	eachBand(s.width, bandRows, func(start, end int) {
		for first := start; first < end; first += tileColumns {
			work(first, s.at(first))
		}
	})
}

// copyRows sets element (k, j) to m(k)[j], or to zero beyond the end of that row.
func (s *strips) copyRows(depth, width int, m rowsOf) {
	s.depth, s.width = depth, width
	s.each(func(first int, strip []float64) {
		for k := range depth {
			to := strip[k*tileColumns:][:tileColumns]
			copied := copy(to, tail(m(k), first))
			clear(to[copied:])
		}
	})
}

// copyColumns sets element (k, j) to m(j)[k], or to zero beyond the end of that row.
func (s *strips) copyColumns(depth, width int, m rowsOf) {
	s.depth, s.width = depth, width
	s.each(func(first int, strip []float64) {
		clear(strip)
		for j := range min(tileColumns, width-first) {
			row := m(first + j)
			for k, v := range row[:min(depth, len(row))] {
				strip[k*tileColumns+j] = v
			}
		}
	})
}

// storeRows undoes copyRows.
func (s *strips) storeRows(m rowsOf) {
	s.each(func(first int, strip []float64) {
		for k := range s.depth {
			copy(tail(m(k), first), strip[k*tileColumns:][:tileColumns])
		}
	})
}

// storeColumns undoes copyColumns, for rows that do not end early.
func (s *strips) storeColumns(m rowsOf) {
	s.each(func(first int, strip []float64) {
		for j := range min(tileColumns, s.width-first) {
			row := m(first + j)[:s.depth]
			for k := range row {
				row[k] = strip[k*tileColumns+j]
			}
		}
	})
}

// solve replaces s by L⁻¹s, where l holds Lᵀ. A zero on L's diagonal gives a row of zeros.
// It substitutes, since a product with L's inverse would lose digits when L is nearly singular.
func (s *strips) solve(l *strips) {
	s.each(func(_ int, strip []float64) {
		for start := 0; start < s.depth; start += tileRows {
			count := min(tileRows, s.depth-start)
			var rows [tileRows][]float64
			for i := range count {
				rows[i] = strip[(start+i)*tileColumns:][:tileColumns]
			}

			addTile(&rows, 0, -1, l.at(start), strip, start)
			solveTriangle(rows[:count], l.at(start)[start*tileColumns:])
		}
	})
}

// solveTriangle solves a few rows with the triangle whose element (i, k) is l[k·tileColumns+i].
func solveTriangle(rows [][]float64, l []float64) {
	for i, row := range rows {
		diagonal := l[i*tileColumns+i]
		if diagonal == 0 {
			clear(row)
			continue
		}

		for k := range i {
			floats.AddScaled(row, -l[k*tileColumns+i], rows[k])
		}
		floats.Scale(1/diagonal, row)
	}
}

// addProduct adds scale·aᵀb to c, on all cores. No row of c may be longer than b is wide.
// Each element is summed by one core in a fixed order, so the number of cores does not change it.
func addProduct(c rowsOf, scale float64, a, b *strips) {
	span := cachedElements / a.depth / tileColumns * tileColumns
	eachBand(a.width, bandRows, func(start, end int) {
		for first := 0; first < b.width; first += span {
			for i := start; i < end; i += tileRows {
				var rows [tileRows][]float64
				longest := 0
				for k := range min(tileRows, end-i) {
					rows[k] = c(i + k)
					longest = max(longest, len(rows[k]))
				}

				left := a.at(i)
				for j := first; j < min(first+span, longest); j += tileColumns {
					addTile(&rows, j, scale, left, b.at(j), a.depth)
				}
			}
		}
	})
}

// reserve makes room for a matrix of that size.
func (s *strips) reserve(depth, width int) *strips {
	size := depth * tileColumns * ceilDiv(width, tileColumns)
	s.data = slices.Grow(s.data[:0], size)[:size]
	return s
}
