package alerts

import (
	"fmt"
	"math"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// Evidence is what one epoch shows.
type Evidence struct {
	// Result compares it with the baseline, at the alpha for alerts.
	Result *compare.Result
	// Baseline holds the baseline's points, which show whether one has lost a coordinate.
	Baseline []epochs.Point
	// Anchors are the names or patterns of the points that the site takes as
	// fixed or as its reference.
	Anchors []string
	// DatumFailure is why the site's own datum could not be used, if another stood in for it.
	DatumFailure string
	// Earlier compares the epoch with the one so many before it, or with the
	// baseline if that is nearer. Only velocity rules call it.
	Earlier func(back int) (Window, error)

	// The rest is what a Policy knows from the site's record.

	// alternatives are the displacements in the other datums that are plausible.
	alternatives []*compare.Result
	// former is the same for the points that have left the datum of the standing alerts, and datumJumped says that most have.
	former      []*compare.Result
	datumJumped bool

	// axis is the structure's, in the baseline. It is nil if there is none, or for the reason axisFailure.
	axis        *axis.Axis
	axisFailure error
	differences map[Difference]*differenceReading

	attendance *attendance
	record     record
	unsteady   map[string]float64
	stations   []string
	pillars    map[string]bool
}

// Window is the points' displacements over the last so many days.
type Window struct {
	Days     float64
	Readings []compare.Reading
	// Longest says that it starts at the baseline.
	Longest bool
}

const (
	millimetres = 1000
	// quietPValue is the p-value above which nothing suggests a movement, even without allowing for many points.
	quietPValue = 0.05
	// A component counts as moved from componentSigmas mean errors, which chance gives about once in
	// 2,000, and as quiet below quietSigmas.
	componentSigmas = 3.5
	quietSigmas     = 2
)

// measure is the size of one component of a displacement or a velocity, in mm or mm a day.
type measure struct {
	value, sigma float64
	// significant says that it moved, and quiet that nothing suggests so.
	significant, quiet bool
	// doubtful says that it needs a second epoch, since this one's reading may be wild.
	doubtful bool
	// days is the window of a velocity, and how its direction in words.
	days float64
	how  string
}

// newMeasure gives the component's length, and its error along the movement.
func newMeasure(d *compare.Displacement, c Component, scale float64, significant bool) measure {
	m := measure{significant: significant, quiet: d.PValue > quietPValue}
	dim := d.Point.Dim & c.axes()
	square, form, largest := 0.0, 0.0, 0.0
	for k := range int(dim) {
		a := dim.Axis(k)
		square += d.Shift[a] * d.Shift[a]
		largest = max(largest, d.Covariance[a][a])
		for l := range int(dim) {
			form += d.Shift[a] * d.Covariance[a][dim.Axis(l)] * d.Shift[dim.Axis(l)]
		}
	}

	m.sigma = scale * math.Sqrt(largest)
	if square > 0 {
		m.value = scale * math.Sqrt(square)
		m.sigma = scale * math.Sqrt(max(form, 0)/square)
	}

	if dim != d.Point.Dim {
		return m.asPart()
	}
	return m
}

// asPart is for a part of a point's coordinates. The test covers them all, so the part has to stand out by itself too.
func (m measure) asPart() measure {
	m.significant = m.significant && m.value > componentSigmas*m.sigma
	m.quiet = m.quiet || m.value < quietSigmas*m.sigma
	return m
}

// evidentSigmas is how many mean errors a displacement needs for a reader to see that it is one.
const evidentSigmas = 3

// describe writes a displacement as "6.0 ± 0.3 mm horizontally (dx …)", with its own zero if it has one.
func describe(d *compare.Displacement, c Component, m measure, how string) string {
	detail := coordinates(d)
	if c.axes()&d.Point.Dim == stransform.Height {
		detail = prose.Sense(d.Shift[2]) + ": " + detail
	}

	text := fmt.Sprintf("%.1f ± %s mm%s (%s)", m.value, errorText(m.sigma), how, detail)
	if !d.Since.IsZero() {
		text += " since " + prose.When(d.Since)
	}

	// The verdict must not seem to rest on a figure that its own error denies.
	if e := d.Evidence; m.significant && m.value < evidentSigmas*m.sigma && e.Length > 0 {
		text += fmt.Sprintf(", and %.1f ± %s mm in the direction in which it is measured best", millimetres*e.Length, errorText(millimetres*e.Sigma))
	}

	return text
}

// coordinates writes a displacement as "dx +1.2 ± 0.4, dy -0.3 ± 0.4 mm".
func coordinates(d *compare.Displacement) string {
	var parts []string
	errors := d.Covariance.Errors(millimetres)
	for k := range int(d.Point.Dim) {
		axis := d.Point.Dim.Axis(k)
		// Adding zero turns -0 into 0.
		parts = append(parts, fmt.Sprintf("d%c %+.1f ± %s", "xyz"[axis], math.Round(1e4*d.Shift[axis])/10+0, errorText(errors[axis])))
	}
	return strings.Join(parts, ", ") + " mm"
}

// errorText keeps a small error from being printed as zero.
func errorText(sigma float64) string {
	if sigma >= 0.001 && sigma < 0.095 {
		return fmt.Sprintf("%.1g", sigma)
	}
	return fmt.Sprintf("%.1f", sigma)
}

// withError writes a value with its error, which gets two digits.
func withError(value, sigma float64) string {
	decimals := int(min(max(1-math.Floor(math.Log10(sigma)), 0), 5))
	return fmt.Sprintf("%.*f ± %.*f", decimals, value, decimals, sigma)
}

// rate writes a velocity with its error.
func (m measure) rate() string { return withError(math.Abs(m.value), m.sigma) + " mm a day" }

// span writes a velocity's window.
func (m measure) span() string {
	switch {
	case m.days >= 2:
		return fmt.Sprintf("%.0f days", m.days)
	case m.days*24 >= 2:
		return fmt.Sprintf("%.0f hours", m.days*24)
	default:
		return fmt.Sprintf("%.3g minutes", m.days*24*60)
	}
}

func adverb(c Component, dim stransform.Dim) string {
	switch c.axes() & dim {
	case stransform.Plane:
		return " horizontally"
	case stransform.Height:
		return " vertically"
	default:
		return ""
	}
}
