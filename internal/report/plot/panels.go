package plot

import (
	"cmp"
	"math"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/stats"
)

// sample is a value at one epoch, with half its confidence interval.
type sample struct {
	time          time.Time
	value, margin float64
	// fitted is the model, and spread half the width of the band in which a reading should lie.
	fitted *float64
	spread float64
	wild   bool
}

// limit is a rule's bound on a panel's values, to either side of zero.
type limit struct {
	level alerts.Level
	mm    float64
}

// panel is one quantity over time.
type panel struct {
	title   string
	samples []sample
	limits  []limit
}

// panelsOf returns a panel for each axis that was measured, and one for each length that a rule limits.
func panelsOf(s *report.Series, rules []alerts.Rule) []panel {
	xName, yName := axisNames(epochs.Axes(s.Axes))
	axes := [3]panel{{title: "dx (" + xName + "), mm"}, {title: "dy (" + yName + "), mm"}, {title: "dz (up), mm"}}
	horizontal := panel{title: "Horizontal, mm"}
	total := panel{title: "Total, mm"}

	factors := newFactors(s)
	for i := range s.Epochs {
		r := &s.Epochs[i]
		var d [3]float64
		for axis, at := range samplesOf(r, factors) {
			if at != nil {
				d[axis] = at.value
				axes[axis].samples = append(axes[axis].samples, *at)
			}
		}

		inPlan := math.Hypot(d[0], d[1])
		if r.DX != nil {
			horizontal.samples = append(horizontal.samples, sample{time: r.Time, value: inPlan})
		}
		total.samples = append(total.samples, sample{time: r.Time, value: math.Hypot(inPlan, d[2])})
	}

	limited := map[alerts.Component]*panel{alerts.Horizontal: &horizontal, alerts.Vertical: &axes[2], alerts.Total: &total}
	if len(horizontal.samples) == 0 {
		// A benchmark's total displacement is its vertical one.
		limited[alerts.Total] = &axes[2]
	}

	for _, rule := range alerts.WithDefaults(rules) {
		if rule.DisplacementMM > 0 && rule.Watches(s.Point) {
			p := limited[rule.Component]
			p.limits = append(p.limits, limit{rule.Level, rule.DisplacementMM})
		}
	}

	panels := axes[:]
	for _, length := range []panel{horizontal, total} {
		if len(length.limits) > 0 {
			panels = append(panels, length)
		}
	}

	return slices.DeleteFunc(panels, func(p panel) bool { return len(p.samples) == 0 })
}

// factors turn mean errors into confidence intervals. Each is costly to find, and thousands of readings share a few.
type factors struct {
	alpha    float64
	modelDOF int
	byDOF    map[int]float64
}

func newFactors(s *report.Series) *factors {
	f := &factors{alpha: s.Alpha, byDOF: map[int]float64{}}
	if s.Trend != nil {
		f.modelDOF = s.Trend.Noise.DOF
	}
	return f
}

func (f *factors) of(dof int) float64 {
	if f.byDOF[dof] == 0 {
		f.byDOF[dof] = stats.ConfidenceFactor(f.alpha, 1, dof)
	}
	return f.byDOF[dof]
}

// samplesOf returns a reading's samples by axis, with nil for an axis that it lacks.
func samplesOf(r *report.Reading, factors *factors) (samples [3]*sample) {
	factor := factors.of(r.DOF)
	sigmas := [3]*float64{r.SX, r.SY, r.SZ}

	for axis, value := range [3]*float64{r.DX, r.DY, r.DZ} {
		if value == nil {
			continue
		}

		samples[axis] = &sample{time: r.Time, value: *value, margin: factor * *sigmas[axis], wild: r.Wild}
		if r.Fitted != nil {
			samples[axis].fitted = &r.Fitted[axis]
			samples[axis].spread = factors.of(factors.modelDOF) * r.FittedSigma[axis]
		}
	}

	return samples
}

// axisNames returns the points of the compass towards which x and y grow.
func axisNames(axes epochs.Axes) (x, y string) {
	return compassPoint(axes.NorthEast(1, 0)), compassPoint(axes.NorthEast(0, 1))
}

func compassPoint(north, east float64) string {
	switch {
	case north > 0:
		return "north"
	case north < 0:
		return "south"
	case east > 0:
		return "east"
	default:
		return "west"
	}
}

// farLimit is the multiple of the largest value from which a limit is left off the scale.
const farLimit = 4

// extent covers the band, the trend and the limits that are near enough not to flatten them.
func (p panel) extent() (low, high float64) {
	for _, s := range p.samples {
		fitted := *cmp.Or(s.fitted, &s.value)
		low = min(low, s.value-s.margin, fitted-s.spread)
		high = max(high, s.value+s.margin, fitted+s.spread)
	}

	size := max(high, -low)
	falling := -low > high
	for _, l := range p.limits {
		if l.mm >= farLimit*size {
			continue
		}

		if falling {
			low = min(low, -l.mm)
		} else {
			high = max(high, l.mm)
		}
	}

	return low, high
}
