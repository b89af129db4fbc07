// Package network is the mathematical model of a survey: its parameters,
// observation equations, weights, datum and normal equations.
//
// Parameter 3p+a is axis a of point p, whether or not it is in use. The
// orientations of the direction sets follow the points.
package network

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
)

// Aspect is a point's plan position or its height, which have roles of their own.
type Aspect int

// The aspects.
const (
	Plan Aspect = iota
	Height
)

// Aspects lists both, for loops.
var Aspects = [...]Aspect{Plan, Height}

// AspectOf returns the aspect that an axis belongs to.
func AspectOf(axis int) Aspect { return Aspect(axis / 2) }

// Axes returns the axes of an aspect.
func (a Aspect) Axes() []int {
	if a == Height {
		return []int{2}
	}
	return []int{0, 1}
}

// Other returns Height for Plan, and Plan for Height.
func (a Aspect) Other() Aspect { return 1 - a }

func (a Aspect) String() string { return [...]string{"position", "height"}[a] }

// Point is a point of the network.
type Point struct {
	ID   string
	Line int
	// At is where it is now thought to be, and Given where the survey put it.
	At, Given [3]float64
	// Known says which aspects the survey gave.
	Known [2]bool
	Role  [2]epochs.Role
	// Tie marks what the survey held fixed or observed directly, whatever its role now.
	Tie [2]bool
	// measured marks what the survey's observations between points depend on, usable or not.
	measured [2]bool
	// retired is why an aspect was left out, if it was.
	retired [2]string
}

// Uses reports whether the aspect takes part.
func (p *Point) Uses(a Aspect) bool { return p.Role[a] != epochs.Unused }

// IsTie reports whether either aspect is a tie.
func (p *Point) IsTie() bool { return p.Tie[Plan] || p.Tie[Height] }

// Observation is an observation whose points have been looked up. Its Sigma is
// set for correlated observations too.
type Observation struct {
	epochs.Observation
	// Points are From, To and Back, as far as its kind has them.
	Points []int
	// Set is the direction set that it belongs to, or −1.
	Set int
	// Group and Row say where it stands in the survey.
	Group, Row int
}

// Label names the observation with its line.
func (o *Observation) Label() string { return withLine(o.String(), o.Line) }

// Network is a survey made ready for computing.
type Network struct {
	Points       []Point
	Observations []Observation
	// Orientations are the bearings of the zeros of the direction sets.
	Orientations []float64
	// Omissions say what was left out, and why.
	Omissions []epochs.Omission

	// Sense is 1 if angles grow from x towards y, and −1 otherwise.
	Sense float64
	// AzimuthOfX is the azimuth of the x axis, in the sense of the angles.
	AzimuthOfX float64
	// Bend is what curvature and refraction add to a zenith angle for each metre of the sight.
	Bend float64

	index       map[string]int
	covariances []mat.Symmetric // by group
}

// HasTies reports whether any point is a tie. MarkTies must come first.
func (n *Network) HasTies() bool {
	return slices.ContainsFunc(n.Points, func(p Point) bool { return p.IsTie() })
}

// HasRelative reports whether anything is observed between points.
func (n *Network) HasRelative() bool {
	return slices.ContainsFunc(n.Observations, func(o Observation) bool { return o.Relative() })
}

// Clone returns a copy that can be changed on its own.
func (n *Network) Clone() *Network {
	c := *n
	c.Points = slices.Clone(n.Points)
	c.Observations = slices.Clone(n.Observations)
	c.Orientations = slices.Clone(n.Orientations)
	c.Omissions = slices.Clone(n.Omissions)
	return &c
}

// Parameters returns the number of parameters, used or not.
func (n *Network) Parameters() int { return 3*len(n.Points) + len(n.Orientations) }

// Role returns the role of a coordinate's parameter.
func (n *Network) Role(parameter int) epochs.Role {
	return n.Points[parameter/3].Role[AspectOf(parameter%3)]
}

// Move adds share·step to the parameters.
func (n *Network) Move(step []float64, share float64) {
	for p := range n.Points {
		for axis := range 3 {
			n.Points[p].At[axis] += share * step[3*p+axis]
		}
	}
	for s, turn := range step[3*len(n.Points):] {
		n.Orientations[s] += share * turn
	}
}

// Covariance returns the covariance of two observations.
func (n *Network) Covariance(a, b *Observation) float64 {
	switch {
	case a.Group != b.Group:
		return 0
	case a.Row == b.Row:
		return a.Sigma * a.Sigma
	case n.covariances[a.Group] == nil:
		return 0
	}
	return n.covariances[a.Group].At(a.Row, b.Row)
}

// Coordinates returns the points that take part, and the parameter of each of their coordinates.
func (n *Network) Coordinates() (points []epochs.Point, parameters []int) {
	points = make([]epochs.Point, 0, len(n.Points))
	parameters = make([]int, 0, 3*len(n.Points))
	for i, p := range n.Points {
		point := epochs.Point{ID: p.ID}
		for axis := range 3 {
			if p.Uses(AspectOf(axis)) {
				point.Dim++
				parameters = append(parameters, 3*i+axis)
			}
		}

		if p.Uses(Height) {
			point.Z = p.At[2]
		}

		if p.Uses(Plan) {
			point.X, point.Y = p.At[0], p.At[1]
		} else if p.Known[Plan] {
			point.X, point.Y = p.Given[0], p.Given[1]
			point.Located = true
		}

		if point.Dim > 0 {
			points = append(points, point)
		}
	}
	return points, parameters
}

// Part returns a network of the chosen observations, and where each of its
// points stands in this one. The leading points come first.
func (n *Network) Part(leading []int, chosen func(*Observation) bool) (part *Network, origins []int) {
	part = &Network{Sense: n.Sense, AzimuthOfX: n.AzimuthOfX, Bend: n.Bend, covariances: n.covariances}
	renumber := func(numbers map[int]int, old int, add func()) int {
		if _, seen := numbers[old]; !seen {
			numbers[old] = len(numbers)
			add()
		}
		return numbers[old]
	}

	points, sets := map[int]int{}, map[int]int{}
	point := func(p int) int {
		return renumber(points, p, func() {
			part.Points = append(part.Points, n.Points[p])
			origins = append(origins, p)
		})
	}

	for _, p := range leading {
		point(p)
	}

	for i := range n.Observations {
		if !chosen(&n.Observations[i]) {
			continue
		}

		o := n.Observations[i]
		o.Points = slices.Clone(o.Points)
		for k, p := range o.Points {
			o.Points[k] = point(p)
		}

		if o.Set >= 0 {
			o.Set = renumber(sets, o.Set, func() { part.Orientations = append(part.Orientations, n.Orientations[o.Set]) })
		}

		part.Observations = append(part.Observations, o)
	}

	return part, origins
}
