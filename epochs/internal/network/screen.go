package network

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
)

// MarkTies finds the tie points. A coordinate's first observation is its catalogue value, unless it is fixed.
func (n *Network) MarkTies() {
	// catalogued marks the coordinates that have their catalogue value.
	catalogued := make([]bool, 3*len(n.Points))
	for p := range n.Points {
		for axis := range 3 {
			point := &n.Points[p]
			aspect := AspectOf(axis)
			point.Tie[aspect] = IsFixed(point, aspect)
			catalogued[3*p+axis] = point.Tie[aspect] && point.Known[aspect]
		}
	}

	for i := range n.Observations {
		o := &n.Observations[i]
		if !o.Absolute() {
			continue
		}

		p := o.Points[0]
		axis := o.Axes()[0]
		point := &n.Points[p]
		aspect := AspectOf(axis)
		if !catalogued[3*p+axis] && !o.Planned {
			point.At[axis] = o.Value
			point.Given[axis] = o.Value
		}

		catalogued[3*p+axis] = true
		complete := aspect == Height || (catalogued[3*p] && catalogued[3*p+1])
		if point.Uses(aspect) && complete {
			point.Tie[aspect] = true
			point.Known[aspect] = true
		}
	}
}

// CheckPlanned wants measured values for an adjustment, and coordinates for what a design has not measured.
func (n *Network) CheckPlanned(design bool) error {
	for i := range n.Observations {
		o := &n.Observations[i]
		if o.Planned && !design {
			return fmt.Errorf("%s has no measured value; a planned survey can be designed, but not adjusted", o.Label())
		}

		if !o.Planned || o.Linear() {
			continue
		}

		for _, p := range o.Points {
			point := &n.Points[p]
			for _, aspect := range Aspects {
				if o.Needs(aspect) && point.Uses(aspect) && !point.Known[aspect] {
					return fmt.Errorf("%s is planned, so point %s needs an approximate %s", o.Label(), point.Label(), aspect)
				}
			}
		}
	}

	// The accuracy of levelling and vectors is the same wherever their points lie.
	for _, o := range n.Observations {
		for _, p := range o.Points {
			if o.Planned && o.Linear() {
				n.Points[p].Known[AspectOf(o.Axes()[0])] = true
			}
		}
	}

	return nil
}

// Screen leaves out what cannot be used, and refuses what can be seen to be wrong before any computing.
func (n *Network) Screen() error {
	n.Prune()
	for p := range n.Points {
		for _, aspect := range Aspects {
			if point := &n.Points[p]; IsFixed(point, aspect) && !point.Known[aspect] {
				return fmt.Errorf("the %s of point %s is fixed, but not given", aspect, point.Label())
			}
		}
	}

	return cmp.Or(n.CheckSigmas(), n.checkConnected(), n.CheckDistinct(false))
}

// checkConnected refuses a network whose positions, or whose heights, fall into
// parts. Fixed and directly observed points count as joined to each other.
func (n *Network) checkConnected() error {
	for _, a := range Aspects {
		parts := n.parts(a)
		size := make([]int, len(parts))
		for p := range n.Points {
			if n.Points[p].Uses(a) {
				size[parts[p]]++
			}
		}

		main := parts[len(n.Points)]
		if size[main] == 0 {
			main = slices.Index(size, slices.Max(size))
		}

		var apart []int
		for p := range n.Points {
			if n.Points[p].Uses(a) && parts[p] != main {
				apart = append(apart, p)
			}
		}

		if len(apart) > 0 {
			return fmt.Errorf("the %s of %s is not connected to the rest of the network: add an observation between the parts, or adjust them apart",
				a, n.Name(apart))
		}
	}
	return nil
}

// parts labels each point by the part that it is in. One more label follows, for the ground.
func (n *Network) parts(a Aspect) []int {
	ground := len(n.Points)
	sets := NewUnion(ground + 1)
	for p := range n.Points {
		if n.Points[p].Role[a] == epochs.Fixed {
			sets.Join(p, ground)
		}
	}

	for i := range n.Observations {
		if o := &n.Observations[i]; o.Needs(a) {
			for _, p := range o.Points {
				sets.Join(p, o.Points[0])
			}
			if o.Absolute() {
				sets.Join(o.Points[0], ground)
			}
		}
	}

	for p := range sets {
		sets[p] = sets.Root(p)
	}

	return sets
}

// coincident is the distance, in metres, within which two points lie in one place.
const coincident = 10 * shortest

// CheckDistinct refuses a sight between two points that lie in one place.
// Until all are placed, it looks only at those that the survey gave.
func (n *Network) CheckDistinct(placed bool) error {
	known := func(p int, a Aspect) bool { return placed || n.Points[p].Known[a] }
	for i := range n.Observations {
		o := &n.Observations[i]
		if o.Linear() {
			continue
		}

		from := o.Points[0]
		for _, to := range o.Points[1:] {
			d := n.Sight(from, to)
			d[2] += o.Lift()
			mayDiffer := func(axis int) bool {
				return math.Abs(d[axis]) > coincident || !known(from, AspectOf(axis)) || !known(to, AspectOf(axis))
			}

			if !slices.ContainsFunc(o.Axes(), mayDiffer) {
				return fmt.Errorf("%s coincide, so %s means nothing: correct their coordinates, or leave them out to have them computed",
					n.Name([]int{from, to}), o.Label())
			}
		}
	}

	return nil
}
