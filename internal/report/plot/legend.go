package plot

import (
	"fmt"
	"maps"
	"slices"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// compassWidth is the room for the north arrow. It stands below the map, where it hides nothing.
const compassWidth = 16

func drawNorth(svg *canvas, top xy) {
	var solid, hollow path
	tip := top.plus(xy{0, 17})
	notch := top.plus(xy{0, 34})
	solid.polygon(tip, notch, top.plus(xy{-5, 38}))
	hollow.polygon(tip, notch, top.plus(xy{5, 38}))
	svg.path("solid", solid)
	svg.path("hollow", hollow)
	svg.text("middle name", top.plus(xy{0, 14}), "N")
}

// drawScales puts a bar for positions under the map, and beside it a bar for displacements or an arrow for velocities.
func (l *layout) drawScales(svg *canvas) {
	middle := l.drawPositionScale(svg)

	unit := l.quantity.unit()
	title := l.quantity.either("Displacements", "Velocities") + ", ellipses"
	length := l.labelScale(svg, middle, l.size.x-compassWidth, title, l.perMM, unit, unit[1:])
	if l.quantity.rate == nil {
		l.drawBar(svg, middle, length)
		return
	}

	var arrow path
	arrow.arrow(xy{middle, l.scaleTop() + 2}, xy{middle + length, l.scaleTop() + 2}, 8)
	svg.path("solid scale", arrow)
}

// drawPositionScale returns where a second scale can begin.
func (l *layout) drawPositionScale(svg *canvas) (middle float64) {
	middle = min(0.42*l.size.x, 220)
	l.drawBar(svg, 1, l.labelScale(svg, 1, middle, "Positions", l.perMetre, "m", "km"))
	return middle
}

func (l *layout) scaleTop() float64 { return l.size.y + 25 }

// labelScale returns the length of a scale, which it chooses to fit between left and right with its figure.
func (l *layout) labelScale(svg *canvas, left, right float64, title string, pixelsPerUnit float64, unit, thousand string) float64 {
	const longest = 130

	length := roundDown(min(right-left-textWidth("0.05 "+unit)-12, longest) / pixelsPerUnit)
	pixels := length * pixelsPerUnit
	if length >= 1000 {
		length /= 1000
		unit = thousand
	}

	svg.text("tick", xy{left, l.scaleTop() - 6}, title)
	svg.text("name", xy{left + pixels + 6, l.scaleTop() + 6}, decimal(length, decimalsOf(length))+" "+unit)
	return pixels
}

func (l *layout) drawBar(svg *canvas, left, length float64) {
	for n, class := range []string{"solid", "hollow"} {
		svg.printf(`<rect class="%s" x="%.1f" y="%.1f" width="%.1f" height="4"/>`, class, left+float64(n)*length/2, l.scaleTop(), length/2)
	}
}

func (l *layout) anyMark(test func(m mark) bool) bool { return slices.ContainsFunc(l.marks, test) }

func (l *layout) keys() []Key {
	inPlan := l.anyMark(func(m mark) bool { return m.DX != nil })
	keys := l.quantity.pointKeys(l.Comparison, inPlan)
	if inPlan {
		ellipse := func(p *path) { p.ellipse(keyCentre, 11, 6, 70) }
		keys = append(keys, pathKey(Confidence(l.Alpha)+" confidence ellipse", "ellipse quiet", ellipse))
	}

	if l.anyMark(func(m mark) bool { return m.DZ != nil }) {
		keys = append(keys, pathKey("settlement, heave", "rise moved", func(p *path) {
			p.wedge(xy{8, 2}, -14, 7)
			p.wedge(xy{20, 16}, 14, 7)
		}))
	}

	if l.anyMark(func(m mark) bool { return m.shiftCut || m.riseCut }) {
		keys = append(keys, cutKey())
	}
	if l.hasAxis() {
		keys = append(keys, l.axisKey())
	}

	return keys
}

func (q quantity) pointKeys(c *report.Comparison, withArrows bool) (keys []Key) {
	quiet := "not significant"
	if slices.ContainsFunc(c.Points, func(p report.Displacement) bool { return p.Held() }) {
		quiet += ", or held"
	}

	for _, verdict := range []struct{ text, class string }{{q.either("moved", "significant velocity"), "moved"}, {quiet, "quiet"}} {
		keys = append(keys, newKey(verdict.text, func(svg *canvas) {
			var arrow, symbol path
			at := keyCentre
			if withArrows {
				at.x = 5
				arrow.arrow(at, xy{27, at.y}, 7)
			}

			symbol.circle(at, 3.5)
			svg.path("arrow "+verdict.class, arrow)
			svg.path("point "+verdict.class, symbol)
		}))
	}

	if n := len(c.Datum.Fixed); n > 0 && n <= maxMarkedDatumPoints {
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
	if l.anyMark(func(m mark) bool { return m.Ellipse != nil }) {
		notes = append(notes, "An ellipse is for one point alone, in plan. The verdict allows for all points and coordinates, so the two can disagree.")
	}
	if l.anyMark(func(m mark) bool { return m.Significant }) {
		notes = append(notes, "Figures are in "+l.quantity.unit()+".")
	}
	if len(l.quantity.remarks) > 0 {
		notes = append(notes, "An arrow is the mean velocity without steps, so it does not show all the movement of "+
			prose.List(slices.Sorted(maps.Keys(l.quantity.remarks)))+".")
	}

	if n := len(l.Datum.Fixed); n > maxMarkedDatumPoints {
		notes = append(notes, fmt.Sprintf("The %d points that carry the datum are not marked.", n))
	}

	if inView < l.located {
		hidden := 0
		for i := range l.Points {
			east, north, known := l.Points[i].EastNorth(l.Axes)
			if known && l.Points[i].Significant && !l.within(l.project(east, north), 0) {
				hidden++
			}
		}
		notes = append(notes, fmt.Sprintf("Out of view: %s, of which %d moved.", prose.Count(l.located-inView, "point"), hidden))
	}

	if named < inView {
		notes = append(notes, fmt.Sprintf("There is room to name %d of %d points.", named, inView))
	}
	if l.located < len(l.Points) {
		notes = append(notes, fmt.Sprintf("Not on the map, for want of plan coordinates: %s.", prose.Count(len(l.Points)-l.located, "point")))
	}

	return notes
}

// newKey draws a symbol in a box of 28 by 18.
func newKey(text string, draw func(c *canvas)) Key {
	var c canvas
	c.printf(`<svg class="plot symbol" viewBox="0 0 28 18" aria-hidden="true">`)
	draw(&c)
	return Key{c.close(), text}
}

// pathKey is newKey for a symbol of one path.
func pathKey(text, class string, draw func(p *path)) Key {
	var p path
	draw(&p)
	return newKey(text, func(c *canvas) { c.path(class, p) })
}

// keyCentre is the middle of a key's box.
var keyCentre = xy{14, 9}
