package alerts

import (
	"fmt"
	"math"
	"strings"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

// Evidence is what one epoch shows.
type Evidence struct {
	// Result compares it with the baseline, at the alpha for alerts.
	Result *compare.Result
	// Anchors are the names or patterns of the points that the site takes as
	// fixed or as its reference.
	Anchors []string
	// DatumFailure is why the fixed points could not be used, if the automatic datum stood in for them.
	DatumFailure string
	// Windows compare it with earlier epochs, the nearest first. They give the velocities.
	Windows []Window
}

// Window is the points' displacements over the last so many days.
type Window struct {
	Days   float64
	Points map[string]compare.Displacement
}

// MaxWindows is the most windows that a caller should supply. Each is a further
// chance of a false alert, which the tests allow for.
const MaxWindows = 7

// measure is the size of one component of a displacement or a velocity.
type measure struct {
	value, sigma float64
	pValue       float64
	significant  bool
	// days is the window of a velocity.
	days float64
}

// newMeasure gives the component's length, and its error along the movement.
func newMeasure(d *compare.Displacement, c Component, scale float64) measure {
	m := measure{pValue: d.PValue, significant: d.Significant}
	dim := d.Point.Dim & c.axes()
	square, form, largest := 0.0, 0.0, 0.0
	for k := range int(dim) {
		a := dim.Axis(k)
		square, largest = square+d.Shift[a]*d.Shift[a], max(largest, d.Covariance[a][a])
		for l := range int(dim) {
			form += d.Shift[a] * d.Covariance[a][dim.Axis(l)] * d.Shift[dim.Axis(l)]
		}
	}
	if m.sigma = scale * math.Sqrt(largest); square > 0 {
		m.value, m.sigma = scale*math.Sqrt(square), scale*math.Sqrt(max(form, 0)/square)
	}
	return m
}

// velocity returns the point's velocity over the shortest window that puts it
// clearly above or below the limit: a jump shows at once, and slow creep is
// averaged until it stands out. If none does, it is that of the longest.
func (e *Evidence) velocity(point string, rule Rule) (m measure, known, decided bool) {
	level := e.Result.Alpha / float64(len(e.Result.Points)*MaxWindows)
	for _, window := range e.Windows {
		d, ok := window.Points[point]
		if !ok {
			continue
		}
		m, known = newMeasure(&d, rule.Component, 1000/window.Days), true
		m.significant, m.days = d.PValue <= level, window.Days
		if (m.significant && m.value > rule.VelocityMMPerDay) || m.value+3*m.sigma < rule.VelocityMMPerDay {
			return m, true, true
		}
	}
	return m, known, false
}

// NeedsWindow reports whether a longer window could settle some velocity rule.
func (e *Evidence) NeedsWindow(rules []Rule) bool {
	for _, rule := range rules {
		for i := range e.Result.Points {
			point := e.Result.Points[i].Point.ID
			if rule.VelocityMMPerDay == 0 || len(e.Windows) >= MaxWindows || !rule.Watches(point) {
				continue
			}
			if _, _, decided := e.velocity(point, rule); !decided {
				return true
			}
		}
	}
	return false
}

// coordinates writes a displacement as "dx +1.2 ± 0.4, dy -0.3 ± 0.4 mm".
func (e *Evidence) coordinates(d *compare.Displacement) string {
	var parts []string
	errors := d.Covariance.Errors(1000)
	for k := range int(d.Point.Dim) {
		axis := d.Point.Dim.Axis(k)
		parts = append(parts, fmt.Sprintf("d%c %+.1f ± %s", "xyz"[axis], math.Round(1e4*d.Shift[axis])/10+0, errorText(errors[axis])))
	}
	return strings.Join(parts, ", ") + " mm"
}

// errorText keeps a small error from being printed as zero.
func errorText(sigma float64) string {
	if sigma > 0 && sigma < 0.095 {
		return fmt.Sprintf("%.1g", sigma)
	}
	return fmt.Sprintf("%.1f", sigma)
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
