package linalg

import "slices"

// Entry is one element in a row of a sparse matrix.
type Entry struct {
	Column int
	Value  float64
}

// Rows is a sparse matrix, row by row. The zero value has no rows. Once built, it is shared and never changed.
type Rows struct {
	ends    []int
	entries []Entry
}

// Append adds a row.
func (r *Rows) Append(row ...Entry) {
	r.entries = append(r.entries, row...)
	r.ends = append(r.ends, len(r.entries))
}

// AppendDense adds a row that is given with its zeros.
func (r *Rows) AppendDense(row []float64) {
	for j, v := range row {
		if v != 0 {
			r.entries = append(r.entries, Entry{j, v})
		}
	}
	r.Append()
}

// Grow makes room for so many more rows and entries.
func (r *Rows) Grow(rows, entries int) {
	r.ends = slices.Grow(r.ends, rows)
	r.entries = slices.Grow(r.entries, entries)
}

// Len returns the number of rows.
func (r *Rows) Len() int { return len(r.ends) }

// Size returns the number of entries.
func (r *Rows) Size() int { return len(r.entries) }

// Row returns the entries of row i, sharing their memory.
func (r *Rows) Row(i int) []Entry {
	start := 0
	if i > 0 {
		start = r.ends[i-1]
	}
	return r.entries[start:r.ends[i]:r.ends[i]]
}

func (r *Rows) at(i, j int) (sum float64) {
	for _, e := range r.Row(i) {
		if e.Column == j {
			sum += e.Value
		}
	}
	return sum
}

func (r *Rows) hasPatternOf(other *Rows) bool {
	sameColumn := func(a, b Entry) bool { return a.Column == b.Column }
	return slices.Equal(r.ends, other.ends) && slices.EqualFunc(r.entries, other.entries, sameColumn)
}

// emptyRows returns n rows of zeros.
func emptyRows(n int) *Rows { return &Rows{ends: make([]int, n)} }

// unitRows returns the given rows of the identity.
func unitRows(rows []int) *Rows {
	r := &Rows{}
	r.Grow(len(rows), len(rows))
	for _, i := range rows {
		r.Append(Entry{i, 1})
	}
	return r
}

// Scaled returns factor·r.
func (r *Rows) Scaled(factor float64) *Rows {
	scaled := &Rows{ends: r.ends, entries: slices.Clone(r.entries)}
	for k := range scaled.entries {
		scaled.entries[k].Value *= factor
	}
	return scaled
}

// transposed returns rᵀ, which has so many rows. Their entries are in the order of their columns.
func (r *Rows) transposed(rows int) *Rows {
	t := &Rows{ends: make([]int, rows), entries: make([]Entry, len(r.entries))}
	for _, e := range r.entries {
		t.ends[e.Column]++
	}

	// Each row's end begins at its start, and moves on as the row fills.
	start := 0
	for j, count := range t.ends {
		t.ends[j] = start
		start += count
	}

	for i := range r.Len() {
		for _, e := range r.Row(i) {
			t.entries[t.ends[e.Column]] = Entry{i, e.Value}
			t.ends[e.Column]++
		}
	}

	return t
}

// times returns r·other, with each row in the order of its columns. It suits short rows.
func (r *Rows) times(other *Rows) *Rows {
	if other.Size() == 0 {
		return emptyRows(r.Len())
	}

	product := &Rows{}
	product.Grow(r.Len(), r.Size())
	var row []Entry
	for i := range r.Len() {
		row = row[:0]
		for _, e := range r.Row(i) {
			row = addEntries(row, e.Value, other.Row(e.Column))
		}

		slices.SortFunc(row, func(a, b Entry) int { return a.Column - b.Column })
		product.Append(row...)
	}

	return product
}

// plus returns r + other.
func (r *Rows) plus(other *Rows) *Rows {
	sum := &Rows{}
	sum.Grow(r.Len(), max(r.Size(), other.Size()))
	var row []Entry
	for i := range r.Len() {
		row = addEntries(append(row[:0], r.Row(i)...), 1, other.Row(i))
		sum.Append(row...)
	}
	return sum
}

// addEntries returns row + scale·other.
func addEntries(row []Entry, scale float64, other []Entry) []Entry {
	for _, e := range other {
		k := slices.IndexFunc(row, func(have Entry) bool { return have.Column == e.Column })
		if k < 0 {
			row = append(row, Entry{e.Column, scale * e.Value})
		} else {
			row[k].Value += scale * e.Value
		}
	}
	return row
}

// addTimes adds scale·r·x to y.
func (r *Rows) addTimes(y []float64, scale float64, x []float64) {
	start := 0
	for i, end := range r.ends {
		sum := 0.0
		for _, e := range r.entries[start:end] {
			sum += e.Value * x[e.Column]
		}
		y[i] += scale * sum
		start = end
	}
}

// timesAll returns r·x for each x.
func (r *Rows) timesAll(vectors [][]float64) [][]float64 {
	products := make([][]float64, len(vectors))
	for k, x := range vectors {
		products[k] = make([]float64, r.Len())
		r.addTimes(products[k], 1, x)
	}
	return products
}

// transposedTimes returns rᵀ·x, which has so many elements.
func (r *Rows) transposedTimes(x []float64, length int) []float64 {
	y := make([]float64, length)
	for i, v := range x {
		if v == 0 {
			continue
		}
		for _, e := range r.Row(i) {
			y[e.Column] += v * e.Value
		}
	}
	return y
}

// Diagonal returns the diagonal matrix with these elements.
func Diagonal(elements []float64) *Rows {
	r := &Rows{}
	for i, v := range elements {
		if v == 0 {
			r.Append()
		} else {
			r.Append(Entry{i, v})
		}
	}
	return r
}

// shifted returns r with its columns moved to the right.
func (r *Rows) shifted(by int) *Rows {
	moved := r.Scaled(1)
	for k := range moved.entries {
		moved.entries[k].Column += by
	}
	return moved
}

// selection returns the columns that the rows pick, with −1 for a row of zeros, if they do nothing more.
func (r *Rows) selection() (chosen []int, plain bool) {
	chosen = slices.Repeat([]int{-1}, r.Len())
	for i := range chosen {
		row := r.Row(i)
		if len(row) > 1 || (len(row) == 1 && row[0].Value != 1) {
			return nil, false
		}
		if len(row) == 1 {
			chosen[i] = row[0].Column
		}
	}
	return chosen, true
}

// congruent returns scale·r·a·rᵀ.
func (r *Rows) congruent(a *Sym, scale float64) *Sym {
	s := NewSym(r.Len())
	eachBand(s.n, bandRows, func(start, end int) {
		column := make([]float64, a.n)
		for i := start; i < end; i++ {
			clear(column)
			for _, e := range r.Row(i) {
				a.AddColumn(column, scale*e.Value, e.Column)
			}

			row := s.Row(i)
			for j := range row {
				for _, e := range r.Row(j) {
					row[j] += e.Value * column[e.Column]
				}
			}
		}
	})

	return s
}

// medianSquare returns the median of the rows' squared lengths.
func (r *Rows) medianSquare() float64 {
	squares := make([]float64, r.Len())
	for i := range squares {
		for _, e := range r.Row(i) {
			squares[i] += e.Value * e.Value
		}
	}

	slices.Sort(squares)
	return squares[len(squares)/2]
}
