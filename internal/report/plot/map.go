package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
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
	f := &Figure{Title: "Displacements in plan", View: l.view}
	for i := range l.marks {
		if m := &l.marks[i]; l.within(m.at, 0) {
			f.Targets = append(f.Targets, newTarget(m.Displacement, m.at, len(l.marks)))
		}
	}

	const scaleStrip = 40
	svg := newCanvas(l.size.plus(xy{0, scaleStrip}), fmt.Sprintf("Map of %s, north up. The table has the same displacements.", report.Count(l.located, "point")))
	room := newSheet(l.size)
	compass := xy{l.size.x - 24, 36}
	room.take(boxAround(compass, xy{26, 56}), byEssential)

	world := "world"
	if len(f.Targets) > dense {
		world += " dense"
	}

	// The inner svg clips. A page moves the group "world" while it waits for the next view.
	svg.printf(`<svg class="field" width="%.0f" height="%.0f"><rect class="ground" width="100%%" height="100%%"/><g class="%s">`, l.size.x, l.size.y, world)
	l.drawGrid(svg, room)

	// In bands from top to bottom, a browser paints each tile with only the paths that touch it.
	marks := slices.SortedFunc(slices.Values(l.marks), func(a, b mark) int { return cmp.Compare(a.at.y, b.at.y) })
	for band := range slices.Chunk(marks, dense) {
		l.drawMarks(svg, band, false)
	}

	l.drawMarks(svg, marks, true)
	l.drawDatum(svg)
	labels, named := l.label(room)
	svg.labels(labels)
	svg.printf(`</g></svg><rect class="frame" x="0.5" y="0.5" width="%.0f" height="%.0f"/>`, l.size.x-1, l.size.y-1)
	drawNorth(svg, compass)
	l.drawScales(svg)
	f.SVG = svg.close()
	f.Keys = l.keys()
	f.Notes = l.notes(named, len(f.Targets))
	return f
}

// drawGrid labels its lines in the network's own axes, so that they agree with its coordinates.
func (l *layout) drawGrid(svg *canvas, room *sheet) {
	step := roundDown(240 / l.perMetre)
	name := func(north, east, value float64) string {
		x, y := epochs.Axes(l.Axes).XY(north, east)
		if x != 0 {
			return "x " + decimal(x*value, decimalsOf(step))
		}
		return "y " + decimal(y*value, decimalsOf(step))
	}

	half := l.size.times(0.5 / l.perMetre)
	for _, north := range multiples(step, l.view.North-half.y, l.view.North+half.y) {
		y, text := l.project(0, north).y, name(1, 0, north)
		svg.line("grid", xy{0, y}, xy{l.size.x, y})
		if b := (box{xy{5, y - 14}, xy{textWidth(text), lineHeight}}); room.fits(b, empty) {
			room.take(b, byDetail)
			svg.text("tick", xy{5, y - 4}, text)
		}
	}

	for _, east := range multiples(step, l.view.East-half.x, l.view.East+half.x) {
		x, text := l.project(east, 0).x, name(0, 1, east)
		svg.line("grid", xy{x, 0}, xy{x, l.size.y})
		if b := (box{xy{x + 3, l.size.y - 16}, xy{textWidth(text), lineHeight}}); room.fits(b, empty) {
			room.take(b, byDetail)
			svg.text("tick halo", xy{x + 3, l.size.y - 6}, text)
		}
	}
}

// drawMarks draws either the points that moved or the others. Those that moved
// are solid and heavy, the others hollow and thin, so the verdict needs no colour.
func (l *layout) drawMarks(svg *canvas, marks []mark, moved bool) {
	class := "quiet"
	head := 6.0
	radius := l.radius
	if moved {
		class = "moved"
		head = 3 + 1.7*l.radius
		radius = max(l.radius, 2.6)
	}

	var ellipses, rises, arrows, cuts, symbols path
	for i := range marks {
		m := &marks[i]
		if m.Significant != moved {
			continue
		}

		if e, k := m.Ellipse, l.EllipseScale*l.perMM; e != nil && e.Major*k > radius {
			ellipses.ellipse(m.at, e.Major*k, e.Minor*k, e.Bearing)
		}

		foot := l.riseFoot(m)
		if math.Abs(m.rise) > 2 {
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
		switch m := &l.marks[i]; {
		case !ringed(l.Comparison, m.Displacement):
		case m.movedFixed:
			moved.triangle(m.at, l.ringRadius(m))
		default:
			sound.triangle(m.at, l.ringRadius(m))
		}
	}

	svg.path("datum", sound)
	svg.path("datum moved", moved)
}

// ringRadius is the size of a datum point's triangle.
func (l *layout) ringRadius(m *mark) float64 {
	if m.crowded && !l.anchors(m) {
		return 7
	}
	return 10
}

func drawNorth(svg *canvas, at xy) {
	var solid, hollow path
	tip := at.plus(xy{0, -10})
	notch := at.plus(xy{0, 14})
	solid.polygon(tip, notch, at.plus(xy{-6, 20}))
	hollow.polygon(tip, notch, at.plus(xy{6, 20}))
	svg.path("solid", solid)
	svg.path("hollow", hollow)
	svg.text("middle name", at.plus(xy{0, -14}), "N")
}

// drawScales puts a bar for positions and one for displacements under the map.
func (l *layout) drawScales(svg *canvas) {
	most := min(l.size.x/2-70, 130)
	bar := func(left float64, title string, pixelsPerUnit float64, unit, thousand string) {
		length := roundDown(most / pixelsPerUnit)
		half := length * pixelsPerUnit / 2
		top := l.size.y + 25
		for n, class := range []string{"solid", "hollow"} {
			svg.printf(`<rect class="%s" x="%.1f" y="%.1f" width="%.1f" height="4"/>`, class, left+float64(n)*half, top, half)
		}

		if length >= 1000 {
			length = length / 1000
			unit = thousand
		}

		svg.text("tick", xy{left, top - 6}, title)
		svg.text("name", xy{left + 2*half + 6, top + 6}, decimal(length, decimalsOf(length))+" "+unit)
	}

	bar(1, "Positions", l.perMetre, "m", "km")
	bar(min(l.size.x/2, 220), "Displacements, ellipses", l.perMM, "mm", "m")
}

func (l *layout) any(test func(m mark) bool) bool { return slices.ContainsFunc(l.marks, test) }

func (l *layout) keys() []Key {
	inPlan := l.any(func(m mark) bool { return m.DX != nil })
	keys := pointKeys(l.Comparison, inPlan)
	if inPlan {
		keys = append(keys, pathKey(Confidence(l.Alpha)+" confidence ellipse", "ellipse quiet", func(p *path) { p.ellipse(keyCentre, 11, 6, 70) }))
	}

	if l.any(func(m mark) bool { return m.DZ != nil }) {
		keys = append(keys, pathKey("settlement, heave", "rise moved", func(p *path) {
			p.wedge(xy{8, 2}, -14, 7)
			p.wedge(xy{20, 16}, 14, 7)
		}))
	}

	if l.any(func(m mark) bool { return m.shiftCut || m.riseCut }) {
		keys = append(keys, cutKey())
	}

	return keys
}

func pointKeys(c *report.Comparison, withArrows bool) (keys []Key) {
	quiet := "not significant"
	if slices.ContainsFunc(c.Points, func(p report.Displacement) bool { return p.Held() }) {
		quiet += ", or held"
	}

	for _, verdict := range [][2]string{{"moved", "moved"}, {quiet, "quiet"}} {
		keys = append(keys, newKey(verdict[0], func(svg *canvas) {
			var arrow, symbol path
			at := keyCentre
			if withArrows {
				at.x = 5
				arrow.arrow(at, xy{27, at.y}, 7)
			}

			symbol.circle(at, 3.5)
			svg.path("arrow "+verdict[1], arrow)
			svg.path("point "+verdict[1], symbol)
		}))
	}

	if n := len(c.Datum.Fixed); n > 0 && n <= mostRinged {
		keys = append(keys, pathKey("carries the datum", "datum", func(p *path) { p.triangle(xy{14, 11}, 9) }))
	}

	return keys
}

func cutKey() Key {
	return pathKey("too long to draw to scale", "cut", func(p *path) {
		p.line(xy{2, 9}, xy{26, 9})
		p.cut(xy{2, 9}, xy{26, 9})
	})
}

func (l *layout) notes(named, inView int) (notes []string) {
	if l.any(func(m mark) bool { return m.Ellipse != nil }) {
		notes = append(notes, "An ellipse is for one point alone, in plan. The verdict allows for all points and coordinates, so the two can disagree.")
	}
	if l.any(func(m mark) bool { return m.Significant }) {
		notes = append(notes, "Figures are in mm.")
	}

	if n := len(l.Datum.Fixed); n > mostRinged {
		notes = append(notes, fmt.Sprintf("The %d points that carry the datum are not marked.", n))
	}

	if inView < l.located {
		hidden := 0
		for i := range l.Points {
			if east, north, known := l.Points[i].EastNorth(l.Axes); known && l.Points[i].Significant && !l.within(l.project(east, north), 0) {
				hidden++
			}
		}
		notes = append(notes, fmt.Sprintf("Out of view: %s, of which %d moved.", report.Count(l.located-inView, "point"), hidden))
	}

	if named < inView {
		notes = append(notes, fmt.Sprintf("There is room to name %d of %d points.", named, inView))
	}
	if l.located < len(l.Points) {
		notes = append(notes, fmt.Sprintf("Not on the map, for want of plan coordinates: %s.", report.Count(len(l.Points)-l.located, "point")))
	}

	return notes
}
