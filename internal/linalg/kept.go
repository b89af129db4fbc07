package linalg

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Kept is a matrix of either form in fields that gob can encode. It serves caches, and is no stored format.
type Kept struct {
	Packed []float64

	Terms []KeptTerm
	Own   KeptRows
	U, V  [][]float64
}

// KeptTerm is a term of an Implicit matrix.
type KeptTerm struct {
	Scale        float64
	Rows, Normal KeptRows
}

// KeptRows are Rows.
type KeptRows struct {
	Ends    []int
	Entries []Entry
}

func (r *Rows) kept() KeptRows { return KeptRows{r.ends, r.entries} }

func (k KeptRows) rows() *Rows { return &Rows{k.Ends, k.Entries} }

// Keep returns q for encoding. It may share q's memory.
func Keep(q mat.Symmetric) Kept {
	m, ok := q.(*Implicit)
	if !ok {
		return Kept{Packed: Pack(q).data}
	}

	k := Kept{Own: m.own.kept(), U: m.u, V: m.v}
	for _, t := range m.terms {
		k.Terms = append(k.Terms, KeptTerm{t.scale, t.rows.kept(), t.lower.kept()})
	}
	return k
}

var errWrongOrder = errors.New("its matrix has the wrong order")

// Restore returns the matrix that was kept, which must have that order.
func (k Kept) Restore(order int) (mat.Symmetric, error) {
	if len(k.Packed) == order*(order+1)/2 {
		return &Sym{n: order, data: k.Packed}, nil
	}

	wrongLength := func(v []float64) bool { return len(v) != order }
	if len(k.Own.Ends) != order || len(k.U) != len(k.V) || slices.ContainsFunc(slices.Concat(k.U, k.V), wrongLength) {
		return nil, errWrongOrder
	}

	m := &Implicit{own: k.Own.rows(), u: k.U, v: k.V}
	for _, t := range k.Terms {
		normal := t.Normal.rows()
		factor, err := new(Opener).factorise(normal)
		if err != nil {
			return nil, err
		}
		m.terms = append(m.terms, term{t.Scale, t.Rows.rows(), newCore(normal, factor)})
	}

	return m, nil
}
