package plot

import (
	"fmt"
	"math"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/stats"
)

// ChainageOptions say how a profile by chainage is drawn.
type ChainageOptions struct {
	// Width is that of a figure, and Height that of its frame, in pixels.
	Width, Height int
	Zone          prose.Zone
	// Rules are the site's. A limit is drawn if it holds for every point of the profile.
	Rules []alerts.Rule
}

// ByChainage draws a figure for each component of a profile, with a line for each date.
// All words stand outside the frames, so none can cover a line.
func ByChainage(p *report.Profile, opts ChainageOptions) (figures []*Figure) {
	for _, component := range p.Components() {
		d := &chainageDrawing{Profile: p, opts: opts, component: component}
		figures = append(figures, d.figure())
	}
	return figures
}

// chainageDrawing is one component's figure in the making.
type chainageDrawing struct {
	*report.Profile
	opts      ChainageOptions
	component report.ProfileComponent

	chart chart
	svg   *canvas
}

func (d *chainageDrawing) figure() *Figure {
	const scaleHeight, tickLength = 34, 8

	limits := d.limits()
	namesHeight, upright := d.namesRoom()
	area := box{xy{0, namesHeight + tickLength}, xy{0, float64(d.opts.Height)}}

	d.chart = limits.chart(area, false)
	d.chart.corner.x = max(leftMargin, d.chart.scaleWidth())
	d.chart.size.x = float64(d.opts.Width) - d.chart.corner.x - rightMargin

	size := xy{float64(d.opts.Width), d.chart.bottom() + scaleHeight}
	d.svg = newCanvas(size, d.component.Title+", by chainage. The table has the same displacements.")
	d.chart.drawGrid(d.svg)
	d.drawScale()

	f := &Figure{Title: d.component.Title, Keys: d.keys()}
	d.drawLimits(limits, f)
	for n := range d.Lines {
		d.drawLine(n)
	}

	if named := d.drawNames(upright); named < len(d.Points) {
		f.Notes = append(f.Notes, fmt.Sprintf("There is room to name %d of %d points.", named, len(d.Points)))
	}

	f.SVG = d.svg.close()
	return f
}

// limits returns a panel with the rules' limits, and with every value that the scale must cover.
func (d *chainageDrawing) limits() *panel {
	var all trace
	for n := range d.Lines {
		for i := range d.Points {
			if s, measured := d.sample(n, i); measured {
				all.samples = append(all.samples, s)
			}
		}
	}

	p := &panel{unit: "mm", traces: []trace{all}}
	for _, rule := range alerts.WithDefaults(d.opts.Rules) {
		watchesAll := !slices.ContainsFunc(d.Points, func(point report.ProfilePoint) bool { return !rule.Watches(point.ID) })
		if watchesAll && rule.Component == d.component.Component && rule.DisplacementMM > 0 {
			p.addLimit(rule, "")
		}
	}
	return p
}

// sample returns point i on line n. Only the latest line has confidence intervals, since more would hide the lines.
func (d *chainageDrawing) sample(n, i int) (s sample, measured bool) {
	value, sigma := d.component.Of(&d.Lines[n].Readings[i])
	if value == nil {
		return s, false
	}

	s.value = *value
	if n == len(d.Lines)-1 {
		s.margin = *sigma * stats.ConfidenceFactor(d.Alpha, 1, d.Lines[n].DOF)
	}
	return s, true
}

// extent returns the chainages at the two ends. Points that share one are shown in a metre.
func (d *chainageDrawing) extent() (first, last float64) {
	first = *d.Points[0].Chainage
	last = *d.Points[len(d.Points)-1].Chainage
	spare := max(1-(last-first), 0) / 2
	return first - spare, last + spare
}

func (d *chainageDrawing) x(chainage float64) float64 {
	const inset = 14
	first, last := d.extent()
	return d.chart.left() + inset + (d.chart.size.x-2*inset)*(chainage-first)/(last-first)
}

func (d *chainageDrawing) drawScale() {
	const maxSpacing = 130 // pixels
	c := d.chart
	first, last := d.extent()
	step := roundDown((last - first) * maxSpacing / c.size.x)

	written := 0.0
	for _, chainage := range multiples(step, first, last) {
		x := d.x(chainage)
		d.svg.line("grid", xy{x, c.corner.y}, xy{x, c.bottom() + 3})

		text := decimal(chainage, decimalsOf(step))
		if half := tickWidth(text) / 2; x-half > written && x+half < c.right()+rightMargin {
			d.svg.text("tick middle", xy{x, c.bottom() + 14}, text)
			written = x + half + 2
		}
	}

	d.svg.text("tick middle", xy{c.left() + c.size.x/2, c.bottom() + 29}, "Chainage, m")
}

// drawLimits names each limit in the keys, or in the notes if it lies off the scale.
func (d *chainageDrawing) drawLimits(p *panel, f *Figure) {
	for _, l := range p.limits {
		class := "limit " + string(l.level)
		shown := slices.DeleteFunc(slices.Clone(l.values), func(value float64) bool { return !d.chart.shows(value) })
		for _, value := range shown {
			d.chart.level(d.svg, class, value)
		}

		if len(shown) > 0 {
			f.Keys = append(f.Keys, pathKey(p.nameOf(l), class, keyStroke))
		} else {
			f.Notes = append(f.Notes, "Off the scale: "+p.nameOf(l)+".")
		}
	}
}

// look gives the latest line the first look, whatever the number of dates.
func (d *chainageDrawing) look(n int) (l look, class string) {
	l = look(len(d.Lines) - n)
	if l == 1 {
		return l, l.class() + " latest"
	}
	return l, l.class()
}

// drawLine breaks the line at a point that was not measured. Where points crowd, only one that stands alone gets a symbol.
func (d *chainageDrawing) drawLine(n int) {
	l, class := d.look(n)
	crowded := d.chart.size.x/float64(len(d.Points)) < 2*symbolRadius

	var line, symbols, intervals path
	var run []xy
	endRun := func() {
		line.line(run...)
		for _, at := range run {
			if !crowded || len(run) == 1 {
				l.symbol(&symbols, at)
			}
		}
		run = nil
	}

	for i, point := range d.Points {
		s, measured := d.sample(n, i)
		if !measured {
			endRun()
			continue
		}

		x := d.x(*point.Chainage)
		run = append(run, xy{x, d.chart.y(s.value)})
		if s.margin > 0 {
			intervals.interval(x, d.chart.y(s.value+s.margin), d.chart.y(s.value-s.margin), 2)
		}
	}
	endRun()

	if crowded {
		d.svg.path("interval crowded", intervals)
	} else {
		d.svg.path("interval", intervals)
	}
	d.svg.path("readings"+class, line)
	d.svg.path("reading"+class, symbols)
}

// namesRoom returns the height that the points' names need above the frame, and whether they must stand upright.
func (d *chainageDrawing) namesRoom() (height float64, upright bool) {
	widest := 0.0
	nearest := math.Inf(1)
	for i, point := range d.Points {
		widest = max(widest, textWidth(shortened(point.ID)))
		if i > 0 {
			nearest = min(nearest, *point.Chainage-*d.Points[i-1].Chainage)
		}
	}

	// A lying name at an end must also stay within the figure.
	const mostLying, margins = 40, 90
	first, last := d.extent()
	if widest < mostLying && widest+4 < nearest/(last-first)*(float64(d.opts.Width)-margins) {
		return lineHeight, false
	}
	return widest + 2, true
}

// drawNames returns how many found room.
func (d *chainageDrawing) drawNames(upright bool) (named int) {
	var ticks path
	top := d.chart.corner.y
	written := 0.0

	for _, point := range d.Points {
		x := d.x(*point.Chainage)
		if x < written {
			continue
		}

		ticks.line(xy{x, top}, xy{x, top - 4})
		if upright {
			d.svg.upright("name", xy{x + 4, top - 7}, shortened(point.ID))
		} else {
			d.svg.text("name middle", xy{x, top - 8}, shortened(point.ID))
		}

		written = x + lineHeight
		named++
	}

	d.svg.path("leader", ticks)
	return named
}

func (d *chainageDrawing) keys() (keys []Key) {
	for n, date := range d.Dates(d.opts.Zone) {
		var line, symbol path
		l, class := d.look(n)
		keyStroke(&line)
		l.symbol(&symbol, keyCentre)

		keys = append(keys, newKey(date, func(svg *canvas) {
			svg.path("readings"+class, line)
			svg.path("reading"+class, symbol)
		}))
	}

	interval := func(p *path) { p.interval(14, 2, 16, 3) }
	return append(keys, pathKey(Confidence(d.Alpha)+" confidence interval at the last date", "interval", interval))
}
