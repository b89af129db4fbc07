package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// Map draws a comparison in plan, north up. It returns nil if no point has a place in plan.
func Map(c *report.Comparison, opts MapOptions) *Figure {
	l := layOut(c, opts)
	if l == nil {
		return nil
	}
	return l.draw()
}

func (l *layout) draw() *Figure {
	f := &Figure{Title: l.quantity.either("Displacements", "Velocities") + " in plan", View: l.view}
	for i := range l.marks {
		if m := &l.marks[i]; l.within(m.at, 0) {
			f.Targets = append(f.Targets, l.quantity.newTarget(m.Displacement, m.at, len(l.marks)))
		}
	}

	const scaleStrip = 40
	description := fmt.Sprintf("Map of %s, north up. The table has the same %s.",
		prose.Count(l.located, "point"), l.quantity.either("displacements", "velocities"))
	svg := newCanvas(l.size.plus(xy{0, scaleStrip}), description)

	room := newSheet(l.size)

	world := "world"
	if len(f.Targets) > denseCount {
		world += " dense"
	}

	// The inner svg clips. A page moves the group "world" while it waits for the next view.
	svg.printf(`<svg class="field" width="%.0f" height="%.0f"><rect class="ground" width="100%%" height="100%%"/><g class="%s">`,
		l.size.x, l.size.y, world)
	l.drawPlan(svg)
	ticks := l.drawGrid(svg)
	l.drawAxis(svg)

	// In bands from top to bottom, a browser paints each tile with only the paths that touch it.
	marks := slices.SortedFunc(slices.Values(l.marks), func(a, b mark) int { return cmp.Compare(a.at.y, b.at.y) })
	for band := range slices.Chunk(marks, denseCount) {
		l.drawMarks(svg, band, false)
	}

	l.drawMarks(svg, marks, true)
	l.drawDatum(svg)
	labels, named := l.label(room)
	svg.labels(labels)
	drawTicks(svg, room, ticks)
	svg.printf(`</g></svg><rect class="frame" x="0.5" y="0.5" width="%.0f" height="%.0f"/>`, l.size.x-1, l.size.y-1)
	drawNorth(svg, l.size.plus(xy{-compassWidth / 2, 0}))
	l.drawScales(svg)

	f.SVG = svg.close()
	f.Keys = l.keys()
	f.Notes = l.notes(named, len(f.Targets))
	return f
}

// gridTick is the label of a grid line, by the start of its baseline.
type gridTick struct {
	at   xy
	text string
}

// drawGrid returns the labels of its lines. They are in the network's own axes, so that they agree with its coordinates.
func (l *layout) drawGrid(svg *canvas) (ticks []gridTick) {
	const maxSpacing = 240 // pixels
	step := roundDown(maxSpacing / l.perMetre)
	name := func(north, east, value float64) string {
		x, y := epochs.Axes(l.Axes).XY(north, east)
		if x != 0 {
			return "x " + decimal(x*value, decimalsOf(step))
		}
		return "y " + decimal(y*value, decimalsOf(step))
	}

	half := l.size.times(0.5 / l.perMetre)
	for _, north := range multiples(step, l.view.North-half.y, l.view.North+half.y) {
		y := l.project(0, north).y
		svg.line("grid", xy{0, y}, xy{l.size.x, y})
		ticks = append(ticks, gridTick{xy{5, y - 4}, name(1, 0, north)})
	}

	for _, east := range multiples(step, l.view.East-half.x, l.view.East+half.x) {
		x := l.project(east, 0).x
		svg.line("grid", xy{x, 0}, xy{x, l.size.y})
		ticks = append(ticks, gridTick{xy{x + 3, l.size.y - 6}, name(0, 1, east)})
	}

	return ticks
}

// drawTicks leaves out those whose place is taken.
func drawTicks(svg *canvas, room *sheet, ticks []gridTick) {
	for _, tick := range ticks {
		b := box{tick.at.minus(xy{0, lineHeight - 2}), xy{textWidth(tick.text), lineHeight}}
		if room.fits(b, empty) {
			room.take(b, byLabel)
			svg.text("tick halo", tick.at, tick.text)
		}
	}
}

// minRise is the length in pixels up to which a vertical mark is not drawn.
const minRise = 2

// drawMarks draws either the points that moved or the others. Those that moved
// are solid and heavy, the others hollow and thin, so the verdict needs no colour.
func (l *layout) drawMarks(svg *canvas, marks []mark, moved bool) {
	class := "quiet"
	if moved {
		class = "moved"
	}

	radius, head := l.symbolSizes(moved)
	var ellipses, rises, arrows, cuts, symbols path
	for i := range marks {
		m := &marks[i]
		if m.Significant != moved {
			continue
		}

		if major, minor := l.ellipseAxes(m); major > radius {
			ellipses.ellipse(m.at, major, minor, m.Ellipse.Bearing)
		}

		foot := l.riseFoot(m)
		if math.Abs(m.rise) > minRise {
			rises.wedge(foot, m.rise, l.wedgeWidth(m))
		}
		if m.riseCut {
			cuts.cut(foot, foot.plus(xy{0, -m.rise}))
		}
		if m.shift.length() > radius {
			arrows.arrow(m.at, m.at.plus(m.shift), head)
		}

		if m.shiftCut {
			cuts.cut(m.at, m.at.plus(m.shift))
		}

		if radius < 2 {
			symbols.speck(m.at, radius)
		} else {
			symbols.circle(m.at, radius)
		}
	}

	svg.path("ellipse "+class, ellipses)
	svg.path("rise "+class, rises)
	svg.path("arrow "+class, arrows)
	svg.path("cut", cuts)
	svg.path("point "+class, symbols)
}

// symbolSizes returns the radius of a point and the length of an arrow's head.
func (l *layout) symbolSizes(moved bool) (radius, head float64) {
	if moved {
		return max(l.radius, 2.6), 3 + 1.7*l.radius
	}
	return l.radius, 6
}

// ellipseAxes returns the semi-axes in pixels, which are zero if the point has no ellipse.
func (l *layout) ellipseAxes(m *mark) (major, minor float64) {
	if m.Ellipse == nil || m.NewSetUp {
		return 0, 0
	}

	scale := l.EllipseScale * l.perMM
	return m.Ellipse.Major * scale, m.Ellipse.Minor * scale
}

// wedgeWidth is larger for a benchmark, whose wedge is all that it has to show.
func (l *layout) wedgeWidth(m *mark) float64 {
	if m.DX == nil {
		return 3.6 * l.radius
	}
	return 1.8 * l.radius
}

// wedge points up for a rise and down for a settlement.
func (p *path) wedge(foot xy, rise, width float64) {
	p.polygon(foot.plus(xy{-width / 2, 0}), foot.plus(xy{width / 2, 0}), foot.plus(xy{0, -rise}))
}

func (l *layout) drawDatum(svg *canvas) {
	var sound, moved path
	for i := range l.marks {
		m := &l.marks[i]
		if !markedAsDatum(l.Comparison, m.Displacement) {
			continue
		}

		if m.movedFixed {
			moved.triangle(m.at, l.triangleRadius(m))
		} else {
			sound.triangle(m.at, l.triangleRadius(m))
		}
	}

	svg.path("datum", sound)
	svg.path("datum moved", moved)
}

// triangleRadius is the size of a datum point's triangle.
func (l *layout) triangleRadius(m *mark) float64 {
	if m.crowded && !l.isMainDatumPoint(m) {
		return 7
	}
	return 10
}
