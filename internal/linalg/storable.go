package linalg

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Unlike the views, the changes here leave a matrix in a form that can be stored: a Sym, or an Implicit one with its Parts.

// PartsOf returns a copy of what q was opened from, or nil if it has no sparse form of its own.
func PartsOf(q mat.Symmetric) *Parts {
	m, ok := q.(*Implicit)
	if !ok || m.parts == nil {
		return nil
	}
	return new(*m.parts)
}

// Widened returns scale·q + diag(sigmas²). It may overwrite q.
func Widened(q mat.Symmetric, scale float64, sigmas []float64) (mat.Symmetric, error) {
	if p := PartsOf(q); p != nil {
		p.Scale(scale)
		p.addErrors(sigmas)
		return p.Open()
	}

	s := Pack(q)
	floats.Scale(scale, s.data)
	for i, sigma := range sigmas {
		s.Add(i, i, sigma*sigma)
	}
	return s, nil
}

// Turned returns R·q·Rᵀ, for an orthogonal R that mixes only the rows of one point.
func Turned(q mat.Symmetric, r *Rows) mat.Symmetric {
	p := PartsOf(q)
	if p == nil {
		return r.congruent(Pack(q), 1)
	}

	p.Coordinates = r.times(p.Coordinates)
	p.Motions = r.timesAll(p.Motions)
	p.Conditions = r.timesAll(p.Conditions)
	p.Errors = r.times(p.Errors.transposed(r.Len())).transposed(p.Errors.Len())

	// Opened again, it has the very bits that it will have when it is read back.
	if turned, err := p.Open(); err == nil {
		return turned
	}
	return Map(q, r)
}
