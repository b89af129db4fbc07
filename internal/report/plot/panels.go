package plot

import (
	"cmp"
	"math"
	"slices"
	"strings"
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
	fitted        *float64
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

func panelsOf(s *report.Series, rules []alerts.Rule) (panels []panel) {
	x, y, _ := strings.Cut(epochs.Axes(s.Axes).Words(), ", ")
	titles := [3]string{"dx (" + x[2:] + "), mm", "dy (" + y[2:] + "), mm", "dz (up), mm"}
	all := map[alerts.Component]*panel{alerts.Horizontal: {title: "Horizontal, mm"}, alerts.Total: {title: "Total, mm"}}
	var axes [3]panel
	halfWidths := map[int]float64{}

	for i := range s.Epochs {
		r := &s.Epochs[i]
		if halfWidths[r.DOF] == 0 {
			halfWidths[r.DOF] = stats.ConfidenceFactor(s.Alpha, 1, r.DOF)
		}

		var d [3]float64
		for axis, pair := range [3][2]*float64{{r.DX, r.SX}, {r.DY, r.SY}, {r.DZ, r.SZ}} {
			if pair[0] == nil {
				continue
			}
			at := sample{time: r.Time, value: *pair[0], margin: *pair[1] * halfWidths[r.DOF]}
			if r.Fitted != nil {
				at.fitted = &r.Fitted[axis]
			}
			d[axis], axes[axis].title, axes[axis].samples = at.value, titles[axis], append(axes[axis].samples, at)
		}

		horizontal := math.Hypot(d[0], d[1])
		if r.DX != nil {
			all[alerts.Horizontal].samples = append(all[alerts.Horizontal].samples, sample{time: r.Time, value: horizontal})
		}

		all[alerts.Total].samples = append(all[alerts.Total].samples, sample{time: r.Time, value: math.Hypot(horizontal, d[2])})
	}

	all[alerts.Vertical] = &axes[2]
	if len(axes[0].samples) == 0 {
		all[alerts.Total] = &axes[2]
	}

	for _, rule := range alerts.WithDefaults(rules) {
		if p := all[rule.Component]; rule.DisplacementMM > 0 && rule.Watches(s.Point) {
			p.limits = append(p.limits, limit{rule.Level, rule.DisplacementMM})
		}
	}

	panels = axes[:]
	for _, length := range []*panel{all[alerts.Horizontal], all[alerts.Total]} {
		if len(length.limits) > 0 && length != &axes[2] {
			panels = append(panels, *length)
		}
	}

	return slices.DeleteFunc(panels, func(p panel) bool { return len(p.samples) == 0 })
}

// extent covers the band, the trend and the limits that are near enough not to flatten them.
func (p panel) extent() (low, high float64) {
	for _, s := range p.samples {
		fitted := *cmp.Or(s.fitted, &s.value)
		low = min(low, s.value-s.margin, fitted)
		high = max(high, s.value+s.margin, fitted)
	}

	size := max(high, -low)
	falling := -low > high
	for _, l := range p.limits {
		if l.mm < 4*size && falling {
			low = min(low, -l.mm)
		} else if l.mm < 4*size {
			high = max(high, l.mm)
		}
	}

	return low, high
}
