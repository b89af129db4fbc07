package network

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// A motion moves the point at v from the centre of the figure.
type motion func(v [3]float64) [3]float64

func shiftX([3]float64) [3]float64        { return [3]float64{1, 0, 0} }
func shiftY([3]float64) [3]float64        { return [3]float64{0, 1, 0} }
func shiftZ([3]float64) [3]float64        { return [3]float64{0, 0, 1} }
func turnX(v [3]float64) [3]float64       { return [3]float64{0, -v[2], v[1]} }
func turnY(v [3]float64) [3]float64       { return [3]float64{v[2], 0, -v[0]} }
func turnZ(v [3]float64) [3]float64       { return [3]float64{-v[1], v[0], 0} }
func stretch(v [3]float64) [3]float64     { return v }
func stretchPlan(v [3]float64) [3]float64 { return [3]float64{v[0], v[1], 0} }

// negligible is the share of a motion's size below which its effect is rounding noise.
const negligible = 1e-9

// motions lists the shifts and the given motions, as far as the points allow them.
func (n *Network) motions(free stransform.Motions) []motion {
	list := []motion{shiftX, shiftY, shiftZ}
	if free&stransform.RotationZ != 0 {
		list = append(list, turnZ)
	}

	spatial := !slices.ContainsFunc(n.Points, func(p Point) bool { return p.Uses(Plan) != p.Uses(Height) })
	if free&stransform.Tilt != 0 && spatial {
		list = append(list, turnX, turnY)
	}
	if free&stransform.Scale != 0 {
		list = append(list, stretch)
	}
	if free&stransform.PlanScale != 0 {
		list = append(list, stretchPlan)
	}

	return list
}

// Generators returns orthonormal vectors over the parameters that span the
// shifts and the given motions. They leave the orientations alone.
func (n *Network) Generators(free stransform.Motions) [][]float64 {
	var centre, count [3]float64
	_, used := n.Coordinates()
	for _, k := range used {
		centre[k%3] += n.Points[k/3].At[k%3]
		count[k%3]++
	}

	relative := make([][3]float64, len(n.Points))
	for _, k := range used {
		relative[k/3][k%3] = n.Points[k/3].At[k%3] - centre[k%3]/count[k%3]
	}

	var vectors [][]float64
	for _, move := range n.motions(free) {
		g := make([]float64, n.Parameters())
		for _, k := range used {
			g[k] = move(relative[k/3])[k%3]
		}

		// Below a micrometre, the figure has no extent for this motion to act on.
		if size := floats.Norm(g, 2); size > shortest {
			floats.Scale(1/size, g)
			vectors = append(vectors, g)
		}
	}

	basis, _ := Split(vectors, slices.Clone)
	return basis
}

// Split recombines vectors of about unit length, in place, by Gram and Schmidt.
// The views of those in seen are orthonormal; the views of those in unseen
// vanish. The view must be linear, and return a new vector.
func Split(vectors [][]float64, view func([]float64) []float64) (seen, unseen [][]float64) {
	var views [][]float64
	for _, g := range vectors {
		v := view(g)

		// The second pass removes what rounding left of the first.
		for range 2 {
			for k, earlier := range views {
				share := floats.Dot(earlier, v)
				floats.AddScaled(v, -share, earlier)
				floats.AddScaled(g, -share, seen[k])
			}
		}

		size := norm(v)
		if size < negligible {
			unseen = append(unseen, g)
			continue
		}

		floats.Scale(1/size, v)
		floats.Scale(1/size, g)
		seen = append(seen, g)
		views = append(views, v)
	}

	return seen, unseen
}

// shapes returns the equations with unit length over the coordinates, so that
// only geometry is left in them. Instrument and target heights are ignored:
// they would seem to fix a scale or a tilt, far too weakly to be of use.
// It reuses the memory of earlier ones, if it is given any.
func (n *Network) shapes(earlier []Equation) []Equation {
	equations := slices.Grow(earlier[:0], len(n.Observations))[:len(n.Observations)]
	for i := range equations {
		equations[i] = n.linearise(&n.Observations[i], 0)
		terms := equations[i].Terms()
		sum := 0.0
		for _, t := range terms {
			if t.Parameter < 3*len(n.Points) {
				sum += t.Value * t.Value
			}
		}

		if sum > 0 {
			for k := range terms {
				terms[k].Value /= math.Sqrt(sum)
			}
		}
	}

	return equations
}

// turnSets completes a motion g of the points with the turn of each direction
// set that changes its directions least.
func (n *Network) turnSets(g []float64, shapes []Equation) {
	turns := g[3*len(n.Points):]
	clear(turns)
	sums := make([]float64, len(turns))
	weights := make([]float64, len(turns))

	for i := range shapes {
		if set := n.Observations[i].Set; set >= 0 {
			terms := shapes[i].Terms()
			lever := terms[len(terms)-1].Value
			sums[set] -= lever * shapes[i].Dot(g)
			weights[set] += lever * lever
		}
	}

	for set, weight := range weights {
		if weight > 0 {
			turns[set] = sums[set] / weight
		}
	}
}

// unseen returns the combinations of the motions that change no observation.
func (n *Network) unseen(motions [][]float64, shapes []Equation) [][]float64 {
	for _, g := range motions {
		n.turnSets(g, shapes)
	}
	_, unseen := Split(motions, func(g []float64) []float64 { return Times(shapes, g) })
	return unseen
}

// only returns the view of a vector that keeps the chosen coordinates.
func (n *Network) only(chosen func(p *Point, a Aspect) bool) func([]float64) []float64 {
	return func(g []float64) []float64 {
		view := make([]float64, len(g))
		for k := range 3 * len(n.Points) {
			if chosen(&n.Points[k/3], AspectOf(k%3)) {
				view[k] = g[k]
			}
		}
		return view
	}
}

// IsFixed chooses the fixed coordinates.
func IsFixed(p *Point, a Aspect) bool { return p.Role[a] == epochs.Fixed }

const allMotions = stransform.RotationZ | stransform.Tilt | stransform.Scale | stransform.PlanScale

// Open returns the motions of the whole figure that change no observation and
// no fixed coordinate. Their number is the datum defect.
func (n *Network) Open() [][]float64 { return n.open(n.shapes(nil)) }

func (n *Network) open(shapes []Equation) [][]float64 {
	_, open := Split(n.Generators(allMotions), n.only(IsFixed))
	if len(open) > 0 {
		open = n.unseen(open, shapes)
	}

	open, _ = Split(open, n.only((*Point).Uses))
	for _, g := range open {
		floats.Sub(g, n.only(IsFixed)(g)) // exact zeros, not rounding noise
	}

	return open
}

// Free names those of the candidate motions that the observations between
// points leave open, whatever is fixed or observed directly.
func (n *Network) Free(candidates stransform.Motions) (free stransform.Motions) {
	if !slices.ContainsFunc(n.Points, func(p Point) bool { return p.Uses(Plan) }) {
		return 0
	}

	shapes := n.shapes(nil)
	for i := range shapes {
		if n.Observations[i].Absolute() {
			shapes[i] = Equation{}
		}
	}
	countOpen := func(m stransform.Motions) int { return len(n.unseen(n.Generators(m), shapes)) }

	// The two scales coincide on level ground, where the one that is tried first wins.
	order := []stransform.Motions{stransform.RotationZ, stransform.Scale, stransform.PlanScale, stransform.Tilt}
	isHeightDifference := func(o Observation) bool { return o.Linear() && o.Relative() && o.Needs(Height) }
	if slices.ContainsFunc(n.Observations, isHeightDifference) {
		order[1], order[2] = order[2], order[1]
	}

	count := countOpen(0)
	for _, m := range order {
		if candidates&m == 0 {
			continue
		}
		if more := countOpen(free | m); more > count {
			free |= m
			count = more
		}
	}

	return free
}

// FreeMotions is Free over every motion.
func (n *Network) FreeMotions() stransform.Motions { return n.Free(allMotions) }

// pivots chooses one coordinate to hold for each open motion, well spread, by elimination with pivoting.
// A station that sees most points comes first, since holding it takes its full rows out of the normal matrix.
func (n *Network) pivots(open [][]float64) (held []int) {
	const hubWeight = 1e3
	hub, found := n.hub()

	var reduced [][]float64
	for _, g := range open {
		g = slices.Clone(g[:3*len(n.Points)])
		if found {
			floats.Scale(hubWeight, g[3*hub:3*hub+3])
		}

		for k, earlier := range reduced {
			floats.AddScaled(g, -g[held[k]]/earlier[held[k]], earlier)
		}
		held = append(held, largest(g))
		reduced = append(reduced, g)
	}

	return held
}

// hub returns the point from which most observations were made, if they outnumber the points.
func (n *Network) hub() (point int, found bool) {
	counts := make([]int, len(n.Points))
	for i := range n.Observations {
		from := n.Observations[i].Points[0]
		counts[from]++
		if counts[from] > counts[point] {
			point = from
		}
	}
	return point, len(counts) > 0 && counts[point] > len(n.Points)
}
