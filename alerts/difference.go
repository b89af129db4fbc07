package alerts

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/epochs/compare"
)

// Difference is a quantity between two points. It is the same in every datum.
type Difference struct {
	From, To  string
	Component Component
}

// String names it as in "A to B (distance)", which is also the Point of its alerts.
func (d Difference) String() string { return fmt.Sprintf("%s to %s (%s)", d.From, d.To, d.Component) }

// Words names it for a sentence, as in "distance from A to B".
func (d Difference) Words() string {
	name := string(d.Component)
	if d.Component == HeightDifference {
		name = "height difference"
	}
	return fmt.Sprintf("%s from %s to %s", name, d.From, d.To)
}

// Line returns the line that is measured for it.
func (d Difference) Line() compare.Line {
	return compare.Line{From: d.From, To: d.To, Vertical: d.Component != Distance}
}

// InEpoch reports whether an epoch has both points, on the marks on which a later epoch measured them.
func (d Difference) InEpoch(e, later *epochs.Epoch, opts compare.Options) bool {
	found := 0
	for _, p := range e.Points {
		if (p.ID == d.From || p.ID == d.To) && opts.SameMark(p.ID, e, later) {
			found++
		}
	}
	return found == 2
}

// Differences returns those that the rule limits.
func (r Rule) Differences() (all []Difference) {
	for n := 1; n < len(r.Between); n++ {
		all = append(all, Difference{From: r.Between[n-1], To: r.Between[n], Component: r.Component})
	}
	return all
}

// Differences returns those that any of the rules limits, each once.
func Differences(rules []Rule) (all []Difference) {
	for _, rule := range rules {
		for _, d := range rule.Differences() {
			if !slices.Contains(all, d) {
				all = append(all, d)
			}
		}
	}
	return all
}

// leastTiltLength, in metres, is the shortest base for a tilt. A shorter one is a slip, such as one chainage given twice.
const leastTiltLength = 0.05

// TiltLength returns the length in metres over which the rule takes the tilt between two points: its own LengthM,
// else their distance in plan, else the difference of their chainages. The axis may be nil.
func (r Rule) TiltLength(ends [2]epochs.Point, structure *axis.Axis) (float64, error) {
	from, to := ends[0], ends[1]
	located := func(p epochs.Point) bool { return p.Dim.HasPlan() || p.Located }

	length, known := chainageBetween(from, to, structure)
	switch {
	case r.LengthM > 0:
		return r.LengthM, nil
	case located(from) && located(to):
		length = math.Hypot(to.X-from.X, to.Y-from.Y)
	case !known:
		return 0, fmt.Errorf("the distance from %s to %s is not known: give its length, or the chainages of the points", from.ID, to.ID)
	}

	// A wall that leans hardly changes the height of its top above its foot, and would seem to be safe.
	if length < max(leastTiltLength, math.Abs(to.Z-from.Z)) {
		return 0, fmt.Errorf("%s and %s lie more above than beside each other, so their heights do not show a tilt", from.ID, to.ID)
	}
	return length, nil
}

func chainageBetween(from, to epochs.Point, structure *axis.Axis) (length float64, known bool) {
	if structure == nil {
		return 0, false
	}

	start, startKnown := structure.Place(from)
	end, endKnown := structure.Place(to)
	return math.Abs(end.Chainage - start.Chainage), startKnown && endKnown
}

func (r Rule) validateBetween() error {
	if !r.Component.IsDifference() {
		if len(r.Between) > 0 {
			return errors.New("between is for the components distance, dh and tilt; name the points of any other with points")
		}
		return nil
	}

	if len(r.Points) > 0 || len(r.Between) < 2 {
		return fmt.Errorf("a rule on %s needs between, with the names of two points or more, in place of points", r.Component)
	}

	for n, id := range r.Between {
		if strings.TrimSpace(id) == "" {
			return errors.New("between has an empty name")
		}
		if n > 0 && id == r.Between[n-1] {
			return fmt.Errorf("between names %s twice in a row", id)
		}
	}
	return nil
}

func (r Rule) validateTilt() error {
	switch {
	case r.Component != Tilt && (r.TiltMMPerM != 0 || r.LengthM != 0):
		return errors.New("tilt_mm_per_m and length_m are only for the component tilt")
	case r.Component == Tilt && r.DisplacementMM+r.VelocityMMPerDay > 0:
		return errors.New("a tilt is limited by tilt_mm_per_m; for a limit in mm, use the component dh")
	case r.LengthM != 0 && (!(r.LengthM >= leastTiltLength) || math.IsInf(r.LengthM, 0)):
		return fmt.Errorf("the length %g must be at least %g m", r.LengthM, leastTiltLength)
	}
	return nil
}
