package approximate

import (
	"math"
	"math/cmplx"

	"deformation-monitor/epochs/internal/network"
)

// A locus is a line of position: where one observation allows a point to be.
type locus struct {
	form  form
	a, b  complex128
	value float64
}

type form int

const (
	ray    form = iota // leaves a on the bearing value
	circle             // lies at the distance value from a
	arc                // sees the angle value from a to b
)

func asComplex(v float64) complex128 { return complex(v, 0) }

func dot(u, v complex128) float64 { return real(u)*real(v) + imag(u)*imag(v) }

func length(v complex128) float64 { return math.Sqrt(dot(v, v)) }

// miss returns by what share of the sight a position misses the locus, the
// gradient of that, and the length of the sight.
func (l locus) miss(at complex128) (share float64, gradient complex128, sight float64) {
	u := at - l.a
	sight = length(u)
	switch l.form {
	case circle:
		return sight/l.value - 1, u * asComplex(1/(sight*l.value)), l.value
	case ray:
		return network.Wrap(cmplx.Phase(u) - l.value), 1i * u * asComplex(1/dot(u, u)), sight
	}

	v := at - l.b
	gradient = 1i * (v*asComplex(1/dot(v, v)) - u*asComplex(1/dot(u, u)))
	return network.Wrap(cmplx.Phase(v*cmplx.Conj(u)) - l.value), gradient, min(sight, length(v))
}

// A curve is the circle or line bend·|p|² + normal·p + offset = 0, scaled so that its gradient has unit length on it.
type curve struct {
	bend, offset float64
	normal       complex128
}

// curve returns the whole circle or line of a locus, about a nearby origin.
func (l locus) curve(origin complex128) curve {
	a, b := l.a-origin, l.b-origin
	switch l.form {
	case circle:
		return curve{1 / (2 * l.value), (dot(a, a) - l.value*l.value) / (2 * l.value), a * asComplex(-1/l.value)}
	case ray:
		normal := cmplx.Rect(1, l.value) * 1i
		return curve{0, -dot(normal, a), normal}
	}

	// Im[(b − p)·conj(a − p)·w] = 0, with w turning back by the angle.
	w := cmplx.Rect(1/length(b-a), -l.value)
	u, v := b*w, cmplx.Conj(a)*w
	return curve{imag(w), imag(b * v), complex(-imag(u)-imag(v), real(u)-real(v))}
}

// crossings returns where the curves of two loci meet, or come nearest to it.
func crossings(first, second locus) (points [2]complex128, count int) {
	origin := first.a
	c := first.curve(origin)
	line := second.curve(origin)
	if math.Abs(line.bend) > math.Abs(c.bend) {
		c, line = line, c
	}

	if c.bend != 0 {
		k := line.bend / c.bend
		line = curve{0, line.offset - k*c.offset, line.normal - asComplex(k)*c.normal}
	}

	size := length(line.normal)
	if !(size > 1e-9) {
		return points, 0
	}

	// Along the line foot + t·along, the circle gives bend·t² + b·t + d = 0.
	foot := line.normal * asComplex(-line.offset/(size*size))
	along := line.normal * complex(0, 1/size)
	b := dot(c.normal, along)
	d := c.bend*dot(foot, foot) + dot(c.normal, foot) + c.offset
	discriminant := b*b - 4*c.bend*d
	q := -(b + math.Copysign(math.Sqrt(max(discriminant, 0)), b)) / 2
	roots := []float64{q / c.bend, d / q}
	if discriminant <= 0 {
		roots = roots[:1]
	}

	for _, t := range roots {
		if math.Abs(t) < farthestCrossing {
			points[count] = origin + foot + asComplex(t)*along
			count++
		}
	}

	return points, count
}

const (
	// fitShare is the share of a sight within which a position fits a locus.
	fitShare = 3e-3
	// roughShare is the share beyond which it is plainly another position.
	roughShare = 10 * fitShare
	// shortestSight, in metres, is the least that has a direction.
	shortestSight = 1e-4
	// farthestCrossing, in metres, is where two lines count as parallel.
	farthestCrossing = 1e8
	// worstDilution is where the loci cross too flatly to place a point.
	worstDilution = 1e4
)

// cost sums the misses so that a gross one counts for little more than a plain one.
func cost(loci []locus, at complex128) (sum float64) {
	for _, l := range loci {
		share, _, sight := l.miss(at)
		if l.form != circle && !(sight > shortestSight) {
			return math.Inf(1)
		}
		sum += math.Log1p(share * share / (fitShare * fitShare))
	}
	return sum
}

// refine takes one robust least-squares step. It also returns the dilution: how
// many times an error in the known points is magnified in the new one.
func refine(loci []locus, at complex128) (better complex128, dilution float64) {
	var xx, xy, yy float64
	var pull complex128
	for _, l := range loci {
		share, gradient, sight := l.miss(at)
		weight := sight * sight / (1 + share*share/(9*fitShare*fitShare))
		x, y := real(gradient), imag(gradient)
		xx += weight * x * x
		xy += weight * x * y
		yy += weight * y * y
		pull -= asComplex(weight*share) * gradient
	}

	determinant := xx*yy - xy*xy
	if !(determinant > 1e-12*(xx+yy)*(xx+yy)) {
		return at, math.Inf(1)
	}

	step := complex(yy*real(pull)-xy*imag(pull), xx*imag(pull)-xy*real(pull)) * asComplex(1/determinant)
	return at + step, math.Sqrt((xx + yy) / determinant)
}

// A fix is where the loci put a point.
type fix struct {
	at             complex128
	cost, dilution float64
	// rival is another position that fits as well, if ambiguous is set.
	rival     complex128
	ambiguous bool
}

// decisive is the difference in cost that tells two positions apart.
const decisive = 2

// locate tries the crossings of pairs of loci against all of them.
func locate(loci []locus) (best fix, ok bool) {
	const (
		mostTried  = 8
		goodCost   = 0.1 // for each locus: no further pair need be tried
		refineLoss = 0.5 // in cost, which a least-squares position is worth
	)

	best.cost = math.Inf(1)
	for j := 1; j < min(len(loci), mostTried) && best.cost > goodCost*float64(len(loci)); j++ {
		for i := range j {
			points, count := crossings(loci[i], loci[j])
			costs := [2]float64{math.Inf(1), math.Inf(1)}
			for k := range count {
				costs[k] = cost(loci, points[k])
			}

			if costs[1] < costs[0] {
				points[0], points[1] = points[1], points[0]
				costs[0], costs[1] = costs[1], costs[0]
			}

			if costs[0] < best.cost {
				_, _, sight := loci[i].miss(points[0])
				ambiguous := costs[1] < costs[0]+decisive && length(points[0]-points[1]) > roughShare*sight
				best = fix{at: points[0], cost: costs[0], rival: points[1], ambiguous: ambiguous}
				ok = true
			}
		}
	}
	if !ok {
		return best, false
	}

	better, dilution := refine(loci, best.at)
	best.dilution = dilution
	if len(loci) > 2 && cost(loci, better) < best.cost+refineLoss {
		best.at = better
	}

	return best, dilution < worstDilution
}
