package axis

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
)

// A place or a direction in plan is the complex number east + i·north, so that a product with −i turns it to the right.

// course is the line of an axis in plan.
type course interface {
	// locate returns how far along it a place lies, how far to its right, and its unit direction there.
	locate(place complex128) (distance, right float64, direction complex128)
	length() float64
	// outline returns places that draw it when they are joined.
	outline() []complex128
}

const (
	// leastLeg, in metres, is the shortest step that has a direction, rather than the errors of its ends.
	leastLeg = 0.1
	// bendReach, in metres, is how near a bend a point counts as on it. Otherwise the least
	// shift of a point that marks the bend would choose between the directions of two legs.
	bendReach = 0.5
	// flattest is the largest radius of an arc, in lengths of its chord. Beyond it the points are on a straight line.
	flattest = 1e4
	// arcSteps draw even a whole circle within a thousandth of its radius.
	arcSteps = 72
)

func newCourse(shape Shape, vertices []complex128) (course, error) {
	for n := 1; n < len(vertices); n++ {
		if cmplx.Abs(vertices[n]-vertices[n-1]) < leastLeg {
			return nil, fmt.Errorf("its points %d and %d are at the same place in plan", n, n+1)
		}
	}

	if shape == Arc {
		return newArc(vertices[0], vertices[1], vertices[2])
	}
	return newPolyline(vertices)
}

func unit(z complex128) complex128 { return z / complex(cmplx.Abs(z), 0) }

// polyline goes on straight beyond its ends.
type polyline []complex128

func newPolyline(vertices []complex128) (course, error) {
	// A turn of more than about 174° leaves no direction between its legs.
	const leastSum = 0.1

	p := polyline(vertices)
	for n := 1; n < len(p)-1; n++ {
		if cmplx.Abs(p.direction(n-1)+p.direction(n)) < leastSum {
			return nil, fmt.Errorf("it turns straight back at its point %d: give the points in their order along it", n+1)
		}
	}
	return p, nil
}

func (p polyline) direction(leg int) complex128 { return unit(p[leg+1] - p[leg]) }

func (p polyline) legLength(leg int) float64 { return cmplx.Abs(p[leg+1] - p[leg]) }

func (p polyline) outline() []complex128 { return p }

func (p polyline) length() (sum float64) {
	for leg := range len(p) - 1 {
		sum += p.legLength(leg)
	}
	return sum
}

// against returns how far a place lies ahead of a leg's start, and to its right.
func (p polyline) against(leg int, place complex128) (ahead, right float64) {
	local := (place - p[leg]) / p.direction(leg)
	return real(local), -imag(local)
}

func (p polyline) nearestLeg(place complex128) (nearest int) {
	least := math.Inf(1)
	for leg := range len(p) - 1 {
		ahead, right := p.against(leg, place)
		beyond := max(-ahead, ahead-p.legLength(leg), 0)
		if apart := math.Hypot(beyond, right); apart < least {
			least = apart
			nearest = leg
		}
	}
	return nearest
}

func (p polyline) locate(place complex128) (distance, right float64, direction complex128) {
	leg := p.nearestLeg(place)
	ahead, right := p.against(leg, place)
	start := p[:leg+1].length()

	var bend int
	switch {
	case leg > 0 && ahead < min(bendReach, p.legLength(leg)/2):
		bend = leg
	case leg < len(p)-2 && p.legLength(leg)-ahead <= min(bendReach, p.legLength(leg)/2):
		bend = leg + 1
	default:
		return start + ahead, right, p.direction(leg)
	}

	direction = unit(p.direction(bend-1) + p.direction(bend))
	if ahead >= 0 && ahead <= p.legLength(leg) {
		return start + ahead, right, direction
	}

	// Outside a bend, the bend itself is the nearest place on the line.
	local := (place - p[bend]) / direction
	return p[:bend+1].length(), math.Copysign(cmplx.Abs(local), -imag(local)), direction
}

// arc goes on round its circle beyond its ends.
type arc struct {
	centre complex128
	// spoke leads from the centre to the start.
	spoke complex128
	// sweep is the angle from the start to the end, and turn is 1 for a bend to the left and −1 for one to the right.
	sweep, turn float64
}

func newArc(start, middle, end complex128) (course, error) {
	if cmplx.Abs(end-start) < leastLeg {
		return nil, errors.New("its start and its end are at the same place in plan")
	}

	// With the start at 0 and the end at 1, the circle through w has its centre at ½ + i·(|w|² − Re w) / (2 Im w).
	w := (middle - start) / (end - start)
	height := (real(w)*real(w) + imag(w)*imag(w) - real(w)) / (2 * imag(w))
	if !(math.Abs(height) < flattest) {
		return nil, errors.New("its three points lie on a straight line, so make it a line and not an arc")
	}

	a := arc{centre: start + complex(0.5, height)*(end-start), turn: -math.Copysign(1, imag(w))}
	a.spoke = start - a.centre
	a.sweep = math.Mod(a.turn*cmplx.Phase((end-a.centre)/a.spoke)+2*math.Pi, 2*math.Pi)
	return a, nil
}

// spokeAt returns the spoke at an angle from the start.
func (a arc) spokeAt(angle float64) complex128 { return a.spoke * cmplx.Rect(1, a.turn*angle) }

func (a arc) length() float64 { return a.sweep * cmplx.Abs(a.spoke) }

func (a arc) outline() (places []complex128) {
	for step := range arcSteps + 1 {
		places = append(places, a.centre+a.spokeAt(a.sweep*float64(step)/arcSteps))
	}
	return places
}

func (a arc) locate(place complex128) (distance, right float64, direction complex128) {
	// Counted from the middle, the angle jumps only on the far side of the circle.
	angle := a.sweep/2 + a.turn*cmplx.Phase((place-a.centre)/a.spokeAt(a.sweep/2))
	radius := cmplx.Abs(a.spoke)

	return angle * radius, a.turn * (cmplx.Abs(place-a.centre) - radius), unit(a.spokeAt(angle)) * complex(0, a.turn)
}
