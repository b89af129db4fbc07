package plot

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/stats"
)

// panel is one quantity over time.
type panel struct {
	// The title is the name with its unit.
	name, title string
	// unit is that of its limits.
	unit   string
	traces []trace
	limits []limit
	// isLength says that its values have no sign.
	isLength, isLoad bool
}

func newPanel(name string) panel { return panel{name: name, title: name + ", mm", unit: "mm"} }

// The places of the panels, after those of the three axes.
const (
	verticalPanel = iota + 2
	horizontalPanel
	totalPanel
	acrossPanel
	alongPanel
	panelCount
)

// panelsOf returns a panel for each axis that was measured, one for each length that a rule limits, and two for the structure's axis.
func panelsOf(all []*report.Series, rules []alerts.Rule) []panel {
	xName, yName := axisNames(epochs.Axes(all[0].Axes))
	panels := []panel{newPanel("dx (" + xName + ")"), newPanel("dy (" + yName + ")"), newPanel("dz (up)"), newPanel("Horizontal"), newPanel("Total")}
	panels = append(panels, axisPanels(all)...)
	panels[horizontalPanel].isLength = true
	panels[totalPanel].isLength = true

	for _, s := range all {
		addLimits(panels, s, rules)
	}

	for n, s := range all {
		factors := newFactors(s)
		measured := [panelCount]bool{s.InPlan(), s.InPlan(), s.InHeight(), s.InPlan(), true, s.OnAxis(), s.OnAxis()}
		for place := range panels {
			p := &panels[place]
			if measured[place] && (!p.isLength || len(p.limits) > 0) {
				p.traces = append(p.traces, trace{name: s.Point, look: lookOf(n, len(all)), samples: samplesOf(s, place, factors), dense: isDense(s)})
			}
		}
	}

	return slices.DeleteFunc(panels, func(p panel) bool { return len(p.traces) == 0 })
}

// axisPanels returns those across and along the axis, which all the series of a site share.
func axisPanels(all []*report.Series) []panel {
	across := "Across"
	if n := slices.IndexFunc(all, (*report.Series).OnAxis); n >= 0 {
		across += " (to the " + string(all[n].Axis.Positive) + ")"
	}
	return []panel{newPanel(across), newPanel("Along (rising chainage)")}
}

// addLimits adds those of the rules that watch a point.
func addLimits(panels []panel, s *report.Series, rules []alerts.Rule) {
	places := map[alerts.Component]int{}
	if s.InHeight() {
		// A benchmark's total displacement is its vertical one.
		places[alerts.Vertical] = verticalPanel
		places[alerts.Total] = verticalPanel
	}
	if s.InPlan() {
		places[alerts.Horizontal] = horizontalPanel
		places[alerts.Total] = totalPanel
	}
	if s.OnAxis() {
		places[alerts.Across] = acrossPanel
		places[alerts.Along] = alongPanel
	}

	for _, rule := range alerts.WithDefaults(rules) {
		place, shown := places[rule.Component]
		if shown && rule.DisplacementMM > 0 && rule.Watches(s.Point) {
			panels[place].addLimit(rule, s.Point)
		}
	}
}

// lookOf returns that of the nth of some points, counted from 0.
func lookOf(n, among int) look {
	if among == 1 {
		return alone
	}
	return look(n + 1)
}

func isDense(s *report.Series) bool { return s.Trend != nil && len(s.Epochs) >= denseReadings }

func loadPanel(load report.LoadCurve) panel {
	t := trace{name: load.Name, look: ofLoad, samples: make([]sample, len(load.Readings)), dense: len(load.Readings) >= denseReadings}
	for i, r := range load.Readings {
		t.samples[i] = sample{time: r.Time, value: r.Value}
	}

	p := panel{name: load.Name, title: "Load: " + load.Name, traces: []trace{t}, isLoad: true}
	if load.Unit != "" {
		p.title += ", " + load.Unit
	}
	return p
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

// samplesOf returns those of a series for the panel at a place. It leaves out the readings that lack its axis.
func samplesOf(s *report.Series, place int, factors *factors) []sample {
	samples := make([]sample, 0, len(s.Epochs))
	for i := range s.Epochs {
		r := &s.Epochs[i]
		values := [3]*float64{r.DX, r.DY, r.DZ}

		switch {
		case place == totalPanel:
			samples = append(samples, sample{time: r.Time, value: lengthOf(values[:]), wild: r.Wild})
		case place == horizontalPanel && r.DX != nil:
			samples = append(samples, sample{time: r.Time, value: lengthOf(values[:2]), wild: r.Wild})
		case place >= acrossPanel && r.Along != nil:
			samples = append(samples, axisSample(r, place, factors))
		case place <= verticalPanel && values[place] != nil:
			sigma := [3]*float64{r.SX, r.SY, r.SZ}[place]
			at := sample{time: r.Time, value: *values[place], margin: factors.of(r.DOF) * *sigma, wild: r.Wild}
			if r.Fitted != nil {
				at.fitted = &r.Fitted[place]
				at.spread = factors.of(factors.modelDOF) * r.FittedSigma[place]
			}
			samples = append(samples, at)
		}
	}
	return samples
}

func axisSample(r *report.Reading, place int, factors *factors) sample {
	value, sigma, index := r.Along, r.SAlong, 0
	if place == acrossPanel {
		value, sigma, index = r.Across, r.SAcross, 1
	}

	at := sample{time: r.Time, value: *value, margin: factors.of(r.DOF) * *sigma, wild: r.Wild}
	if r.FittedOnAxis != nil {
		at.fitted = &r.FittedOnAxis[index]
		at.spread = factors.of(factors.modelDOF) * r.FittedOnAxisSigma[index]
	}
	return at
}

func lengthOf(parts []*float64) float64 {
	squares := 0.0
	for _, part := range parts {
		if part != nil {
			squares += *part * *part
		}
	}
	return math.Sqrt(squares)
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

// farLimit is how far beyond the values a limit is left off the scale, in multiples of their size.
const farLimit = 3

// chart covers the values, the bands, and the limits that are near enough not to flatten them.
// It also covers zero, unless it is of a load or zoomed: there the changes matter.
func (p *panel) chart(area box, zoomed bool) chart {
	low, high := p.extent()
	if low > high {
		return newChart(area, 0, 0)
	}
	if !zoomed && !p.isLoad {
		low = min(low, 0)
		high = max(high, 0)
	}

	reach := farLimit * min(high-low, max(high, -low))
	from := low - reach
	to := high + reach
	middle := (low + high) / 2
	for _, l := range p.limits {
		nearest := slices.MinFunc(l.values, func(a, b float64) int { return cmp.Compare(math.Abs(a-middle), math.Abs(b-middle)) })
		if nearest > from && nearest < to {
			low = min(low, nearest)
			high = max(high, nearest)
		}
	}

	return chartOver(area, low, high)
}

// extent covers what the traces draw. With no samples, low is above high.
func (p *panel) extent() (low, high float64) {
	low = math.Inf(1)
	high = math.Inf(-1)
	for _, t := range p.traces {
		for _, s := range t.samples {
			fitted := s.value
			if s.fitted != nil {
				fitted = *s.fitted
			}
			if t.look != alone || t.dense {
				s.margin = 0
			}

			low = min(low, s.value-s.margin, fitted-s.spread)
			high = max(high, s.value+s.margin, fitted+s.spread)
		}
	}
	return low, high
}
