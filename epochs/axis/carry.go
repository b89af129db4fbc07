package axis

import (
	"errors"
	"math/cmplx"
	"slices"

	"deformation-monitor/epochs"
)

const (
	// sameSystem, in metres, is how near its old place the usual point lies if two epochs are in one system.
	sameSystem = 0.1
	// mostWitnesses are enough points to find a turn, whichever few of them moved.
	mostWitnesses = 40
	// leastBase, in metres, is the shortest line between two points that shows a turn.
	leastBase = 1
)

// In returns the axis in the coordinates of another epoch of the site. A free survey has an origin and
// a north of its own, so the axis is carried over by the points that the two epochs share.
func (a *Axis) In(e *epochs.Epoch) (_ *Axis, err error) {
	carried := &Axis{definition: a.definition, axes: e.Axes, places: placesOf(e)}
	if a.course == nil {
		return carried, nil
	}

	var from, to []complex128
	for _, p := range e.Points {
		if old, shared := a.places[p.ID]; shared && isLocated(p) {
			from = append(from, old)
			to = append(to, carried.places[p.ID])
		}
	}
	if len(from) == 0 {
		return nil, errors.New("the epoch shares no place in plan with the baseline")
	}

	move := motionBetween(from, to)
	for _, vertex := range a.vertices {
		carried.vertices = append(carried.vertices, move(vertex))
	}

	carried.course, err = newCourse(a.definition.Shape, carried.vertices)
	if err != nil {
		return nil, err
	}
	return carried, nil
}

// motionBetween returns the turn and the shift that take most of the places to their
// counterparts. It uses medians, since a station may have been set up elsewhere.
func motionBetween(from, to []complex128) func(complex128) complex128 {
	apart := make([]float64, len(from))
	for i := range from {
		apart[i] = cmplx.Abs(to[i] - from[i])
	}
	if median(apart) < sameSystem {
		return func(place complex128) complex128 { return place }
	}

	var turns []complex128
	step := 1 + len(from)/mostWitnesses
	for i := 0; i < len(from); i += step {
		for j := 0; j < i; j += step {
			if min(cmplx.Abs(from[i]-from[j]), cmplx.Abs(to[i]-to[j])) >= leastBase {
				turns = append(turns, unit((to[i]-to[j])/(from[i]-from[j])))
			}
		}
	}

	turn := complex(1, 0)
	if len(turns) > 0 {
		turn = unit(middleOf(turns))
	}

	shifts := make([]complex128, len(from))
	for i := range from {
		shifts[i] = to[i] - turn*from[i]
	}
	shift := middleOf(shifts)

	return func(place complex128) complex128 { return turn*place + shift }
}

// middleOf returns the medians of the two parts.
func middleOf(values []complex128) complex128 {
	var easts, norths []float64
	for _, z := range values {
		easts = append(easts, real(z))
		norths = append(norths, imag(z))
	}
	return complex(median(easts), median(norths))
}

// median sorts the values.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
