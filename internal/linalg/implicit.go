package linalg

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Implicit is a full symmetric matrix that is kept as sparse parts:
//
//	Σ s·J·N⁻¹·Jᵀ + B + Σ u·vᵀ
//
// Each N is sparse and factorised, and each row of a J has a few elements. B joins only the
// rows of one point, and the vectors u and v are few. Turning, selecting, adding and a change of
// datum all keep this form. It never changes, and is safe for concurrent use.
//
// The elements within a point are at hand. Any other costs a solve for its column, so use
// MulVecs or Copy for many of them. The ways agree to rounding.
type Implicit struct {
	terms []term
	// own is B.
	own  *Rows
	u, v [][]float64
	// parts is set if the matrix is just what they describe, and can be stored as them.
	parts *Parts
}

// term is s·J·N⁻¹·Jᵀ.
type term struct {
	scale float64
	rows  *Rows
	*core
}

// BlockDiagonal returns a symmetric B that joins only the rows of one point, as an Implicit matrix.
func BlockDiagonal(b *Rows) *Implicit { return &Implicit{own: b} }

// Dims returns the numbers of rows and columns.
func (m *Implicit) Dims() (r, c int) { return m.own.Len(), m.own.Len() }

// SymmetricDim returns the order of the matrix.
func (m *Implicit) SymmetricDim() int { return m.own.Len() }

// T returns the matrix itself.
func (m *Implicit) T() mat.Matrix { return m }

// At returns element (i, j).
func (m *Implicit) At(i, j int) float64 {
	if j > i {
		i, j = j, i
	}

	sum := m.own.at(i, j)
	for _, t := range m.terms {
		for _, a := range t.rows.Row(i) {
			for _, b := range t.rows.Row(j) {
				sum += t.scale * a.Value * b.Value * t.at(a.Column, b.Column)
			}
		}
	}

	for k, u := range m.u {
		sum += u[i] * m.v[k][j]
	}

	// The variance of a coordinate that the datum holds is zero, but for rounding.
	if i == j && m.parts != nil {
		return max(sum, 0)
	}
	return sum
}

// MulVec returns m·x.
func (m *Implicit) MulVec(x []float64) []float64 { return m.MulVecs([][]float64{x})[0] }

// MulVecs returns m·x for each x. Up to eight take about as long as two.
func (m *Implicit) MulVecs(vectors [][]float64) [][]float64 {
	products := m.own.timesAll(vectors)
	for _, t := range m.terms {
		right := make([][]float64, len(vectors))
		for k, x := range vectors {
			right[k] = t.rows.transposedTimes(x, t.unknowns())
		}

		for k, solved := range t.factor.SolveAll(right) {
			t.rows.addTimes(products[k], t.scale, solved)
		}
	}

	for k, x := range vectors {
		for l, u := range m.u {
			floats.AddScaled(products[k], floats.Dot(m.v[l], x), u)
		}
	}

	return products
}

// Unknowns returns the order of all its sparse systems together.
func (m *Implicit) Unknowns() (count int) {
	for _, t := range m.terms {
		count += t.unknowns()
	}
	return count
}

// Scaled returns factor·m.
func (m *Implicit) Scaled(factor float64) *Implicit {
	scaled := &Implicit{terms: slices.Clone(m.terms), own: m.own.Scaled(factor), v: m.v}
	for k := range scaled.terms {
		scaled.terms[k].scale *= factor
	}
	for _, u := range m.u {
		scaled.u = append(scaled.u, floats.ScaleTo(make([]float64, len(u)), factor, u))
	}
	return scaled
}

// Plus returns m + other.
func (m *Implicit) Plus(other *Implicit) *Implicit {
	return &Implicit{
		terms: slices.Concat(m.terms, other.terms),
		own:   m.own.plus(other.own),
		u:     slices.Concat(m.u, other.u),
		v:     slices.Concat(m.v, other.v),
	}
}

// PlusOwn returns m + B, for a symmetric B that joins only the rows of one point.
func (m *Implicit) PlusOwn(b *Rows) *Implicit { return m.Plus(BlockDiagonal(b)) }

// PlusProducts returns m + Σ uₖ·vₖᵀ. That sum must be symmetric. The result shares the vectors.
func (m *Implicit) PlusProducts(u, v [][]float64) *Implicit {
	return &Implicit{terms: m.terms, own: m.own, u: slices.Concat(m.u, u), v: slices.Concat(m.v, v)}
}

// mapped returns R·m·Rᵀ.
func (m *Implicit) mapped(r *Rows) *Implicit {
	result := &Implicit{terms: slices.Clone(m.terms), own: emptyRows(r.Len()), u: r.timesAll(m.u), v: r.timesAll(m.v)}
	for k, t := range m.terms {
		result.terms[k].rows = r.times(t.rows)
	}
	if m.own.Size() > 0 {
		result.own = r.times(r.times(m.own).transposed(m.own.Len()))
	}
	return result
}

// packed returns the whole matrix.
func (m *Implicit) packed() *Sym {
	var s *Sym
	for _, t := range m.terms {
		part := t.packed()
		if s == nil {
			s = part
		} else {
			floats.Add(s.data, part.data)
		}
	}
	if s == nil {
		s = NewSym(m.SymmetricDim())
	}

	s.add(1, m.u, m.v)
	for i := range s.n {
		for _, e := range m.own.Row(i) {
			if e.Column <= i {
				s.Add(i, e.Column, e.Value)
			}
		}
	}

	if m.parts != nil {
		s.ClampDiagonal()
	}
	return s
}

// largeSelection is the order from which a second matrix of that size is worth avoiding.
const largeSelection = 2500

func (t term) packed() *Sym {
	if chosen, plain := t.rows.selection(); plain && len(chosen) > largeSelection {
		return t.factor.Inverse(chosen, t.scale)
	}

	var unknowns []int
	for _, e := range t.rows.entries {
		unknowns = append(unknowns, e.Column)
	}

	slices.Sort(unknowns)
	unknowns = slices.Compact(unknowns)
	inverse := t.factor.among(unknowns)

	place := make(map[int]int, len(unknowns))
	for k, i := range unknowns {
		place[i] = k
	}

	rows := t.rows.Scaled(1)
	for k, e := range rows.entries {
		rows.entries[k].Column = place[e.Column]
	}

	return rows.congruent(inverse, t.scale)
}
