package plot

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// SeriesOptions say how series are drawn, and what is drawn with them.
type SeriesOptions struct {
	// Width is that of the whole figure, and Height that of each panel, in pixels.
	Width, Height int
	// SideBySide sets the panels in rows of two or three, and not one above another.
	SideBySide bool
	// Zone is that of the time axis.
	Zone prose.Zone
	// Zoom is the time shown, to which the series and the loads have been cut. Without it, that of the readings is shown.
	Zoom report.Period

	// Rules, Alerts and Notes are the site's. Those about other points are passed over.
	Rules  []alerts.Rule
	Alerts []report.Alert
	Notes  []report.Note
	// Loads get a panel each.
	Loads []report.LoadCurve
}

// Series draws each of a point's components over time. A rule on the horizontal
// or the total displacement limits a length, so that gets a panel of its own.
func Series(s *report.Series, opts SeriesOptions) *Figure { return Together([]*report.Series{s}, opts) }

// Together is Series for several points in the same panels. It tells report.MostTogether of them apart.
func Together(all []*report.Series, opts SeriesOptions) *Figure {
	d := &seriesDrawing{opts: opts, all: all, panels: panelsOf(all, opts.Rules)}
	for _, load := range opts.Loads {
		d.panels = append(d.panels, loadPanel(load))
	}

	names := prose.List(d.points())
	f := d.figure("Displacement of " + names + " over time.")
	f.Title = "Point " + names + " over time"
	if len(all) > 1 {
		f.Title = "Points " + names + " over time"
	}
	return f
}

// figure draws the panels. It has no title yet.
func (d *seriesDrawing) figure(description string) *Figure {
	d.timeAxis = newTimeAxis(cmp.Or(d.opts.Zoom, report.PeriodOf(d.all)), d.opts.Zone)
	d.findAlerts()
	d.findEvents()

	charts, height := d.arrange()
	d.findNotes(charts[0])

	d.svg = newCanvas(xy{float64(d.opts.Width), height}, description)
	for n, p := range d.panels {
		d.draw(p, charts[n], n < d.columns())
	}

	return &Figure{SVG: d.svg.close(), Keys: d.keys(), Notes: d.caption(), Time: d.scale(charts[0])}
}

// seriesDrawing is a figure of series in the making.
type seriesDrawing struct {
	timeAxis
	svg    *canvas
	opts   SeriesOptions
	all    []*report.Series
	panels []panel

	flags []flag
	// events are the steps, and the end of the fit if later epochs are predicted.
	events []tick
	pins   []pin
	// remarks go into the caption. They say what the drawing has no room for.
	remarks []string
}

func (d *seriesDrawing) points() (names []string) {
	for _, s := range d.all {
		names = append(names, s.Point)
	}
	return names
}

// columnsFor gives the columns that fill the rows best, by the number of panels. More panels get three.
var columnsFor = map[int]int{1: 1, 2: 2, 4: 2}

func (d *seriesDrawing) columns() int {
	if !d.opts.SideBySide {
		return 1
	}
	return cmp.Or(columnsFor[len(d.panels)], 3)
}

// The margins of a panel, in pixels. They hold its title and the figures on its two scales.
const (
	topMargin, bottomMargin = 22, 24
	leftMargin, rightMargin = 38, 6
	// loadShare is the height of a load's panel against that of the others.
	loadShare = 0.7
)

// arrange returns each panel's chart, and the height of them all. The charts of a column are equally wide, so that they share their times.
func (d *seriesDrawing) arrange() (charts []chart, height float64) {
	if slices.ContainsFunc(d.opts.Notes, func(n report.Note) bool { return d.concerns(n) && d.holds(n.Time) }) {
		height = pinHeight
	}

	left := float64(leftMargin)
	for row := range slices.Chunk(d.panels, d.columns()) {
		rowHeight := float64(d.opts.Height)
		if row[0].isLoad {
			rowHeight *= loadShare
		}

		for _, p := range row {
			area := box{xy{0, height + topMargin}, xy{0, rowHeight - topMargin - bottomMargin}}
			c := p.chart(area, d.opts.Zoom != report.Period{})
			left = max(left, c.scaleWidth())
			charts = append(charts, c)
		}
		height += rowHeight
	}

	cell := float64(d.opts.Width) / float64(d.columns())
	for n := range charts {
		charts[n].corner.x = cell*float64(n%d.columns()) + left
		charts[n].size.x = cell - left - rightMargin - d.namesWidth()
	}

	return charts, height
}

// draw draws the marks first, so that they lie beneath the readings, and the labels last, in the room that is left.
func (d *seriesDrawing) draw(p panel, c chart, inTopRow bool) {
	a := newPlotArea(d.svg, c, d.timeAxis)
	titleFoot := c.corner.y - 7
	if inTopRow && len(d.pins) > 0 {
		titleFoot -= pinHeight
		d.drawPins(c)
	}

	a.drawFrame(p.title, titleFoot)
	d.drawMarks(a)
	beyond := a.drawLimits(p)

	for _, t := range p.traces {
		a.drawModelBand(t)
	}
	for _, t := range p.traces {
		a.drawTrace(t)
	}

	if p.isLoad {
		return
	}

	d.drawNames(a, p)
	d.labelLimits(a, p, beyond)
	d.labelMarks(a)
	d.svg.labels(a.labels)
}

// remark adds a sentence to the caption, once.
func (d *seriesDrawing) remark(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(d.remarks, text) {
		d.remarks = append(d.remarks, text)
	}
}

func (d *seriesDrawing) caption() []string {
	zone := d.opts.Zone
	shown := fmt.Sprintf("From %s to %s; the time axis is in %s.", zone.When(d.first.Truncate(time.Minute)), zone.When(d.last.Truncate(time.Minute)), zone)
	for _, s := range d.all {
		if len(s.Epochs) == 0 {
			d.remark("%s has no reading in this time.", s.Point)
		}
	}

	return append([]string{shown}, d.remarks...)
}
