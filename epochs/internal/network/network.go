// Package network is the mathematical model of a survey: its parameters,
// observation equations, weights, datum and normal equations.
//
// Parameter 3p+a is axis a of point p, whether or not it is in use. The
// orientations of the direction sets follow the points.
package network

import (
	"fmt"
	"math"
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

// maxLength is beyond any coordinate or distance on Earth.
const maxLength = 1e9

// New builds the network of a survey. An observation of a point that is not
// declared is left out.
func New(survey *epochs.Survey) (*Network, error) {
	axes, err := epochs.ParseAxes(string(survey.Axes))
	if err != nil {
		return nil, err
	}
	if len(survey.Points) > epochs.MaxPoints {
		return nil, fmt.Errorf("there are %d points; the limit is %d", len(survey.Points), epochs.MaxPoints)
	}

	n := &Network{Sense: 1, AzimuthOfX: axes.Bearing(1, 0), index: make(map[string]int, len(survey.Points))}
	if axes.Clockwise() == survey.Anticlockwise {
		n.Sense = -1
	}
	if survey.Anticlockwise {
		n.AzimuthOfX = -n.AzimuthOfX
	}

	for _, p := range survey.Points {
		if err := n.addPoint(p); err != nil {
			return nil, err
		}
	}

	count := 0
	for _, group := range survey.Groups {
		count += len(group.Observations)
	}

	n.Observations = make([]Observation, 0, count)
	for _, group := range survey.Groups {
		if err := n.addGroup(group); err != nil {
			return nil, err
		}
	}

	return n, nil
}

func (n *Network) addPoint(p epochs.SurveyPoint) error {
	if err := epochs.ValidateName(p.ID); err != nil {
		return err
	}
	if _, twice := n.index[p.ID]; twice {
		return fmt.Errorf("point %s is declared twice", withLine(p.ID, p.Line))
	}

	point := Point{ID: p.ID, Line: p.Line, Known: [2]bool{p.HasPlan, p.HasHeight}, Role: [2]epochs.Role{p.Plan, p.Height}}
	for axis, v := range [3]float64{p.X, p.Y, p.Z} {
		if !point.Known[AspectOf(axis)] {
			continue
		}
		if !(math.Abs(v) < maxLength) {
			return fmt.Errorf("point %s has the coordinate %g, which is not a position in metres", withLine(p.ID, p.Line), v)
		}
		point.At[axis], point.Given[axis] = v, v
	}

	n.index[p.ID] = len(n.Points)
	n.Points = append(n.Points, point)
	return nil
}

func (n *Network) addGroup(group epochs.Group) error {
	if c := group.Covariance; c != nil && c.SymmetricDim() != len(group.Observations) {
		return fmt.Errorf("a group of %d observations has a covariance matrix of %d rows", len(group.Observations), c.SymmetricDim())
	}

	sets := map[string]int{}
	for row, given := range group.Observations {
		o := Observation{Observation: given, Set: -1, Group: len(n.covariances), Row: row}
		if err := o.normalise(); err != nil {
			return err
		}

		if group.Covariance != nil {
			o.Sigma = math.Sqrt(group.Covariance.At(row, row))
		}

		missing := n.lookUp(&o)
		if missing != nil {
			n.omit(&o, "point "+missing[0]+" is not declared")
			continue
		}

		if o.Kind == epochs.Direction {
			if _, seen := sets[o.From]; !seen {
				sets[o.From] = len(n.Orientations)
				n.Orientations = append(n.Orientations, 0)
			}
			o.Set = sets[o.From]
		}

		n.Observations = append(n.Observations, o)
	}

	n.covariances = append(n.covariances, group.Covariance)
	return nil
}

// normalise checks the value, and brings a zenith angle read in the second face into the first.
func (o *Observation) normalise() error {
	if int(o.Kind) >= len(kinds) {
		return fmt.Errorf("%s is of no known kind", o.Label())
	}
	if !(math.Abs(o.Value)+math.Abs(o.FromHeight)+math.Abs(o.ToHeight) < maxLength) {
		return fmt.Errorf("%s has a value or a height that is not a usable number", o.Label())
	}
	if kinds[o.Kind].positive && !o.Planned && o.Value <= 0 {
		return fmt.Errorf("%s is %g m; it must be above zero", o.Label(), o.Value)
	}

	if o.Kind == epochs.ZenithAngle {
		o.Value = math.Abs(Wrap(o.Value))
	}

	names := []string{o.From, o.To, o.Back}[:kinds[o.Kind].points]
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return fmt.Errorf("%s names point %s twice", o.Label(), name)
		}
	}

	return nil
}

// lookUp fills in the observation's Points, and returns the names that are not declared.
func (n *Network) lookUp(o *Observation) (missing []string) {
	o.Points = make([]int, kinds[o.Kind].points)
	for i, name := range []string{o.From, o.To, o.Back}[:len(o.Points)] {
		p, declared := n.index[name]
		o.Points[i] = p
		if !declared {
			missing = append(missing, name)
			continue
		}

		if o.Relative() {
			for _, axis := range o.Axes() {
				n.Points[p].measured[AspectOf(axis)] = true
			}
		}
	}

	return missing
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
