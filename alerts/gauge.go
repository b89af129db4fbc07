package alerts

import (
	"fmt"
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/stats"
)

// gauge is a rule with what it needs to read a displacement.
type gauge struct {
	Rule
	// axis is nil if the site has none, or it cannot be laid.
	axis *axis.Axis
}

func (g gauge) lacksAxis() bool {
	return g.Component.OnAxis() && (g.axis == nil || g.axis.Length() == 0)
}

// Direction returns the unit vector in which a component is positive at a point, indexed by axis. It reports false for
// a length, and for Along and Across if the axis is nil or does not place the point.
func (c Component) Direction(p epochs.Point, structure *axis.Axis) (direction [3]float64, known bool) {
	switch {
	case c.isLength() || (c.OnAxis() && structure == nil):
		return direction, false
	case !c.OnAxis():
		return [3]float64{2: 1}, true
	}

	place, _ := structure.Place(p)
	if c == Along {
		return place.Along, place.InPlan
	}
	return place.Across, place.InPlan
}

// measure gives the rule's component of a displacement. With a sign, a movement the other way is negative.
func (g gauge) measure(d *compare.Displacement, scale float64, significant bool) measure {
	if g.Sign == "" && !g.Component.OnAxis() {
		return newMeasure(d, g.Component, scale, significant)
	}

	direction, known := g.Component.Direction(d.Point, g.axis)
	if !known {
		return measure{}
	}

	m := measure{value: scale * dot(d.Shift, direction), sigma: scale * stats.ErrorAlong(d.Covariance, direction)}
	switch g.Sign {
	case Positive:
	case Negative:
		m.value = -m.value
	default:
		m.value = math.Abs(m.value)
	}

	m.significant = significant && m.value > 0
	m.quiet = d.PValue > quietPValue || m.value < 0
	if d.Point.Dim.HasPlan() {
		m = m.asPart()
	}

	return m
}

func dot(a, b [3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// describe puts a displacement into words, which say its direction in place of a sign.
func (g gauge) describe(d *compare.Displacement, m measure) string {
	m.value = math.Abs(m.value)
	if g.Component.IsDifference() {
		return g.describeDifference(d, m)
	}
	return describe(d, g.Component, m, g.adverb(d))
}

// adverb says how a displacement lies, as in " across the axis, to the left".
func (g gauge) adverb(d *compare.Displacement) string {
	direction, known := g.Component.Direction(d.Point, g.axis)
	if !known || !g.Component.OnAxis() {
		return adverb(g.Component, d.Point.Dim)
	}

	positive := dot(d.Shift, direction) > 0
	if g.Component == Along {
		return fmt.Sprintf(" along the axis, towards %s chainage", either(positive, "higher", "lower"))
	}
	return " across the axis, to the " + either(positive == (g.axis.Positive() == axis.Right), "right", "left")
}

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

// axisSubject stands for the axis in an alert's Point.
const axisSubject = "the axis"

// judgeAxis reports rules along or across an axis that cannot be laid, and keeps their alerts from ending.
func (j *judge) judgeAxis() {
	cause := "the site's settings give it no line in plan"
	if j.axisFailure != nil {
		cause = j.axisFailure.Error()
	}

	for _, rule := range j.rules {
		if !rule.lacksAxis() {
			continue
		}

		j.report(Missing, axisSubject, j.silence, 0, "The axis cannot be used (%s), so no movement along or across it is checked.", cause)
		for i := range j.Result.Points {
			id := j.Result.Points[i].Point.ID
			j.unchecked[id] = j.unchecked[id] || rule.Watches(id)
		}
	}
}
