package plot

import (
	"cmp"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
)

// Difference draws a difference between two points over time, with its rules' limits and its alerts.
func Difference(d *report.Difference, alpha float64, opts SeriesOptions) *Figure {
	// The marks of a drawing need a series for its name and its epochs' times.
	outline := &report.Series{Point: d.Name, Alpha: alpha}
	factors := newFactors(outline)

	t := trace{name: d.Name}
	for _, r := range d.Epochs {
		outline.Epochs = append(outline.Epochs, report.Reading{Number: r.Number, Time: r.Time})
		t.samples = append(t.samples, sample{time: r.Time, value: r.Change, margin: factors.of(r.DOF) * r.Sigma})
	}

	p := panel{name: d.Name, unit: d.Unit, title: "Change, " + d.Unit + "; positive if longer", traces: []trace{t}}
	if d.Component != alerts.Distance {
		p.title = "Change, " + d.Unit + "; positive if " + shortened(d.To) + " rose"
	}

	for _, rule := range alerts.WithDefaults(opts.Rules) {
		rule.DisplacementMM = cmp.Or(rule.DisplacementMM, rule.TiltMMPerM)
		if rule.DisplacementMM > 0 && slices.Contains(rule.Differences(), d.Subject()) {
			p.addLimit(rule, d.Name)
		}
	}

	drawing := &seriesDrawing{opts: opts, all: []*report.Series{outline}, panels: []panel{p}}
	f := drawing.figure("The " + d.Subject().Words() + " over time.")
	f.Title = "The " + d.Subject().Words()
	return f
}
