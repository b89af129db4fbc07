package plot

import (
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
)

// SeriesOptions say how a series is drawn, and what is drawn with it.
type SeriesOptions struct {
	// Width is that of the whole figure, and Height that of each panel, in pixels.
	Width, Height int
	// SideBySide sets the panels in rows of two or three, and not one above another.
	SideBySide bool
	// Rules are the site's, and Alerts the point's.
	Rules  []alerts.Rule
	Alerts []report.Alert
}

// columnsFor gives the columns that fill the rows best, by the number of panels.
var columnsFor = [...]int{1, 1, 2, 3, 2, 3}

// Series draws each of a point's components over time. A rule on the horizontal
// or the total displacement limits a length, so that gets a panel of its own.
func Series(s *report.Series, opts SeriesOptions) *Figure {
	panels := panelsOf(s, opts.Rules)
	columns := 1
	if opts.SideBySide {
		columns = columnsFor[len(panels)]
	}

	cell := xy{float64(opts.Width) / float64(columns), float64(opts.Height)}
	rows := (len(panels) + columns - 1) / columns
	svg := newCanvas(xy{float64(opts.Width), cell.y * float64(rows)}, "Displacement of "+s.Point+" over time.")
	t := timeline{first: s.Epochs[0].Time, last: s.Epochs[len(s.Epochs)-1].Time}
	t.findAlerts(s, opts.Alerts)
	t.findEvents(s)

	for n, p := range panels {
		corner := xy{cell.x * float64(n%columns), cell.y * float64(n/columns)}

		// The margins hold the title and the figures on the two scales.
		t.draw(svg, p, box{corner.plus(xy{38, 22}), cell.minus(xy{44, 46})})
	}

	return &Figure{Title: "Point " + s.Point + " over time", SVG: svg.close(), Keys: t.keys(s, panels)}
}

// timeline is what a figure's panels share.
type timeline struct {
	first, last time.Time
	flags       []tick
	// events are the steps, and the end of the fit if later epochs are predicted.
	events []tick
	// dense says that there are so many readings that their own band would hide the model's.
	dense bool
}

// findAlerts flags the epochs at which an alert opened or rose.
func (t *timeline) findAlerts(s *report.Series, list []report.Alert) {
	for i := range list {
		if list[i].Point != s.Point {
			continue
		}

		for _, event := range list[i].History {
			raised := event.Event == alerts.EventOpened || event.Event == alerts.EventEscalated
			n := slices.IndexFunc(s.Epochs, func(r report.Reading) bool { return r.Number == event.Epoch })
			if raised && n >= 0 {
				t.flags = append(t.flags, tick{s.Epochs[n].Time, string(event.Level)})
			}
		}
	}
}

func (t *timeline) x(c chart, at time.Time) float64 {
	const inset = 10
	if !t.last.After(t.first) {
		return c.left() + c.size.x/2
	}

	elapsed := at.Sub(t.first).Seconds()
	span := t.last.Sub(t.first).Seconds()
	return c.left() + inset + (c.size.x-2*inset)*elapsed/span
}

func (t *timeline) draw(svg *canvas, p panel, area box) {
	low, high := p.extent()
	c := newChart(area, low, high)
	c.draw(svg, p.title)
	t.drawTicks(svg, c)
	t.drawModelBand(svg, c, p.samples)
	t.drawSamples(svg, c, p.samples)
	t.annotate(svg, c, p.limits)
}

// drawTicks draws the time axis, and leaves out a label that would touch the one before.
func (t *timeline) drawTicks(svg *canvas, c chart) {
	const minSpacing = 48
	written := 0.0
	for _, tick := range timeTicks(t.first, t.last, c.size.x/minSpacing) {
		x := t.x(c, tick.at)
		half := 0.43 * textWidth(tick.text)
		svg.line("grid", xy{x, c.corner.y}, xy{x, c.bottom() + 3})
		x = min(x, c.right()+6-half)
		if x-half > written {
			svg.text("tick middle", xy{x, c.bottom() + 14}, tick.text)
			written = x + half + 2
		}
	}
}

// drawSamples draws the confidence band, the trend and the readings, with symbols if they have room.
func (t *timeline) drawSamples(svg *canvas, c chart, samples []sample) {
	const minSymbolSpacing = 6
	withSymbols := c.size.x/float64(len(samples)) > minSymbolSpacing

	var values, upper, lower, trend []xy
	var band, symbols, wild path
	for _, s := range samples {
		x := t.x(c, s.time)
		if s.wild {
			wild.circle(xy{x, c.y(s.value)}, 2.6)
			continue
		}

		values = append(values, xy{x, c.y(s.value)})
		upper = append(upper, xy{x, c.y(s.value + s.margin)})
		lower = append(lower, xy{x, c.y(s.value - s.margin)})
		if s.fitted != nil {
			trend = append(trend, xy{x, c.y(*s.fitted)})
		}
		if withSymbols {
			symbols.circle(xy{x, c.y(s.value)}, 2.2)
		}
	}

	slices.Reverse(lower)
	band.polygon(append(upper, lower...)...)
	if t.dense {
		svg.line("readings dense", values...)
		svg.line("trend dense", trend...)
	} else {
		svg.path("band", band)
		svg.line("trend", trend...)
		svg.line("readings", values...)
	}

	svg.path("reading", symbols)
	svg.path("wild", wild)
}

// annotate draws the limits and the alerts. Each is named in words, where there is room.
func (t *timeline) annotate(svg *canvas, c chart, limits []limit) {
	room := newSheet(xy{c.right(), c.bottom()})
	room.take(box{xy{}, xy{c.left(), c.bottom()}}, byEssential)
	room.take(box{xy{}, xy{c.right(), c.corner.y - 1}}, byEssential)
	var labels []placed
	put := func(l label) {
		if found, ok := room.place(l); ok {
			labels = append(labels, found)
		}
	}

	var beyond []string
	for _, l := range limits {
		name := fmt.Sprintf("%s %g mm", l.level, l.mm)
		shown := false
		for _, value := range []float64{l.mm, -l.mm} {
			if value <= c.low || value >= c.high {
				continue
			}

			c.level(svg, "limit "+string(l.level), value)
			put(limitLabel(c, name, l.level, value))
			shown = true
		}

		if !shown {
			beyond = append(beyond, name)
		}
	}

	if len(beyond) > 0 {
		svg.text("tick end", xy{c.right(), c.corner.y - 7}, "off scale: "+beyond[0])
	}

	for _, flag := range t.flags {
		var pennant path
		foot := xy{t.x(c, flag.at), c.bottom()}
		pennant.triangle(foot.plus(xy{0, -3}), 5)
		svg.line("flag "+flag.text, foot, xy{foot.x, c.corner.y})
		svg.path("pennant "+flag.text, pennant)

		const minWidthForWords = 250
		if c.size.x > minWidthForWords {
			put(label{
				text:    flag.text,
				class:   "figure " + flag.text,
				anchor:  foot.plus(xy{0, -9}),
				toward:  xy{1, 0},
				gap:     6,
				offsets: near,
			})
		}
	}

	for _, event := range t.events {
		top := xy{t.x(c, event.at), c.corner.y}
		svg.line("event", top, xy{top.x, c.bottom()})
		put(label{text: event.text, class: "tick", anchor: top.plus(xy{0, 9}), toward: xy{1, 0}, gap: 3, offsets: near})
	}

	svg.labels(labels)
}

// limitLabel stands above a limit's line, or below it at the top of the chart.
func limitLabel(c chart, name string, level alerts.Level, value float64) label {
	side := xy{1, -1}
	if c.y(value) < c.corner.y+lineHeight+4 {
		side.y = 1
	}

	return label{
		text: name, class: "figure " + string(level), anchor: xy{c.left() + 2, c.y(value)}, toward: side, oneSide: true, gap: 1, offsets: near,
	}
}
