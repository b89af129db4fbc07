package network

import (
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
)

// maxLength is beyond any coordinate or distance on Earth.
const maxLength = 1e9

// New builds the network of a survey. An observation of a point that is not
// declared is left out.
func New(survey *epochs.Survey) (*Network, error) {
	axes, err := epochs.ParseAxes(string(survey.Axes))
	if err != nil {
		return nil, err
	}
	if len(survey.Points) > epochs.MaxSparsePoints {
		return nil, fmt.Errorf("there are %d points; the limit is %d", len(survey.Points), epochs.MaxSparsePoints)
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
