package plot

import (
	"math"
	"slices"
	"time"
)

// plotArea is a chart over time being drawn. It keeps account of what is drawn in it, so that no label is put over that.
type plotArea struct {
	chart
	svg    *canvas
	axis   timeAxis
	room   *sheet
	labels []placed
	// titleEnd is where the title's baseline ends.
	titleEnd xy
}

func newPlotArea(svg *canvas, c chart, axis timeAxis) *plotArea {
	room := newSheet(xy{c.right(), c.bottom()})
	room.take(box{xy{}, xy{c.left(), c.bottom()}}, byEssential)
	room.take(box{xy{}, xy{c.right(), c.corner.y - 1}}, byEssential)
	return &plotArea{chart: c, svg: svg, axis: axis, room: room}
}

func (a *plotArea) at(when time.Time, value float64) xy {
	return xy{a.axis.x(a.chart, when), a.y(value)}
}

// drawFrame draws the chart with its two scales. A title that is too long for it is cut.
func (a *plotArea) drawFrame(title string, titleFoot float64) {
	for runes := []rune(title); boldWidth(title) > a.size.x && len(runes) > 1; {
		runes = runes[:len(runes)-1]
		title = string(runes) + "…"
	}

	a.drawGrid(a.svg)
	a.axis.drawTicks(a.svg, a.chart)
	a.svg.text("title", xy{a.left(), titleFoot}, title)
	a.titleEnd = xy{a.left() + boldWidth(title), titleFoot}
}

// line draws a line, thinned to what shows, and takes its room.
func (a *plotArea) line(class string, points ...xy) {
	points = thinned(points)
	a.svg.line(class, points...)

	for i := 1; i < len(points); i++ {
		from, to := points[i-1], points[i]
		if to.x-from.x > cellSize {
			a.room.takeLine(from, to, cellSize)
		} else {
			a.room.take(box{xy{from.x - 1, min(from.y, to.y) - 1}, xy{to.x - from.x + 2, math.Abs(to.y-from.y) + 2}}, byEssential)
		}
	}
}

// upright draws a line through the whole height.
func (a *plotArea) upright(class string, when time.Time) {
	x := a.axis.x(a.chart, when)
	a.line(class, xy{x, a.bottom()}, xy{x, a.corner.y})
}

// band adds to a path the area between two lines that have the same x, and takes its room.
func (a *plotArea) band(p *path, upper, lower []xy) {
	if len(upper) == 0 {
		return
	}

	upper, lower = thinnedBand(upper, lower)
	for i := 1; i < len(upper); i++ {
		steps := math.Ceil((upper[i].x-upper[i-1].x)/cellSize) + 1
		for step := range int(steps) + 1 {
			top := between(upper[i-1], upper[i], float64(step)/steps)
			foot := between(lower[i-1], lower[i], float64(step)/steps)
			a.room.take(box{top, xy{0, foot.y - top.y}}, byEssential)
		}
	}

	slices.Reverse(lower)
	p.polygon(slices.Concat(upper, lower)...)
}

func between(from, to xy, share float64) xy { return from.plus(to.minus(from).times(share)) }

// takeAround takes the room of a symbol.
func (a *plotArea) takeAround(centre xy, radius float64) {
	a.room.take(boxAround(centre, xy{2 * radius, 2 * radius}), byEssential)
}

// labelAlong puts a label beside a line, at the first place that is free. It reports whether there was one.
func (a *plotArea) labelAlong(class, text string, from, to xy) bool {
	const stride = 12 // pixels
	steps := math.Ceil(to.minus(from).length() / stride)

	for step := 0.0; step <= steps; step++ {
		anchor := between(from, to, step/max(steps, 1))
		found, ok := a.room.place(label{text: text, class: class, anchor: anchor, toward: xy{1, -1}, gap: 3, offsets: near})
		if ok {
			a.labels = append(a.labels, found)
			return true
		}
	}
	return false
}
