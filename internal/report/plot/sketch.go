package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// sketch is the geometry of one epoch's network. It takes its frame, grid and labels from the map of displacements.
type sketch struct {
	*layout
	network *report.Network
	// places holds every located point in pixels, and inView those that are seen.
	places map[string]xy
	inView []*report.PointError
}

// Sketch draws an epoch's points, stations, observed lines and error ellipses, north up. It returns nil if no point has a place in plan.
func Sketch(n *report.Network, opts MapOptions) *Figure {
	s := &sketch{layout: &layout{Comparison: &report.Comparison{}}, network: n, places: map[string]xy{}}
	s.Axes = n.Axes
	for i := range n.Points {
		if east, north, known := n.Points[i].EastNorth(n.Axes); known {
			s.marks = append(s.marks, mark{at: xy{east, north}})
		}
	}

	s.located = len(s.marks)
	if s.located == 0 {
		return nil
	}

	s.frame(opts)
	for i := range n.Points {
		p := &n.Points[i]
		east, north, known := p.EastNorth(n.Axes)
		if !known {
			continue
		}

		s.places[p.ID] = s.project(east, north)
		if s.within(s.places[p.ID], 0) {
			s.inView = append(s.inView, p)
		}
	}

	s.scaleSymbols()
	return s.draw()
}

// scaleSymbols gives the largest ellipse in view a third of the usual distance between points.
func (s *sketch) scaleSymbols() {
	const longestAxis = 26 // pixels

	spacing := math.Sqrt(s.size.x * s.size.y / float64(max(len(s.inView), 1)))
	s.radius = min(max(spacing/14, 1.5), 3.5)

	largest := 0.0
	for _, p := range s.inView {
		if p.Ellipse != nil {
			largest = max(largest, p.Ellipse.Major)
		}
	}

	if largest > 0 {
		s.perMM = min(spacing/3, longestAxis) / largest
	}
}

func (s *sketch) draw() *Figure {
	const scaleStrip = 40

	f := &Figure{Title: "Network", View: s.view}
	description := fmt.Sprintf("Sketch of %s, north up. They are also listed.", prose.Count(s.located, "point"))
	svg := newCanvas(s.size.plus(xy{0, scaleStrip}), description)

	room := newSheet(s.size)
	for _, p := range s.inView {
		at := s.places[p.ID]
		room.take(boxAround(at, xy{2 * s.radius, 2 * s.radius}), byEssential)
		f.Targets = append(f.Targets, Target{ID: p.ID, X: math.Round(at.x), Y: math.Round(at.y)})
	}

	svg.printf(`<svg class="field" width="%.0f" height="%.0f"><rect class="ground" width="100%%" height="100%%"/><g class="world">`, s.size.x, s.size.y)
	ticks := s.drawGrid(svg)
	f.Keys = slices.Concat(s.drawLines(svg), s.drawPoints(svg))
	labels := s.names(room)
	svg.labels(labels)
	drawTicks(svg, room, ticks)
	svg.printf(`</g></svg><rect class="frame" x="0.5" y="0.5" width="%.0f" height="%.0f"/>`, s.size.x-1, s.size.y-1)
	drawNorth(svg, s.size.plus(xy{-compassWidth / 2, 0}))

	middle := s.drawPositionScale(svg)
	if s.perMM > 0 {
		s.drawBar(svg, middle, s.labelScale(svg, middle, s.size.x-compassWidth, "Ellipses", s.perMM, "mm", "m"))
	}

	f.SVG = svg.close()
	if len(labels) < len(s.inView) {
		f.Notes = append(f.Notes, fmt.Sprintf("There is room to name %d of %d points. Zoom in to see more.", len(labels), len(s.inView)))
	}
	if missing := len(s.network.Points) - s.located; missing > 0 {
		f.Notes = append(f.Notes, fmt.Sprintf("Not on the sketch, for want of plan coordinates: %s.", prose.Count(missing, "point")))
	}

	return f
}

// drawLines returns the keys of what it has drawn, as drawPoints does.
func (s *sketch) drawLines(svg *canvas) (keys []Key) {
	var sound, doubted path
	for _, line := range s.network.Lines {
		from, hasFrom := s.places[line.From]
		to, hasTo := s.places[line.To]
		beside := max(from.x, to.x) < 0 || min(from.x, to.x) > s.size.x || max(from.y, to.y) < 0 || min(from.y, to.y) > s.size.y
		switch {
		case !hasFrom || !hasTo || beside:
		case line.Doubted > 0:
			doubted.line(from, to)
		default:
			sound.line(from, to)
		}
	}

	stroke := func(p *path) { p.line(xy{2, 9}, xy{26, 9}) }
	keys = drawKeyed(svg, keys, "observed", "sight", sound, stroke)
	return drawKeyed(svg, keys, "with an observation that is rejected, left out or suspect", "sight doubted", doubted, stroke)
}

func (s *sketch) drawPoints(svg *canvas) (keys []Key) {
	var ellipses, points, stations path
	for _, p := range s.inView {
		at := s.places[p.ID]
		if e := p.Ellipse; e != nil && e.Major > 0 {
			ellipses.ellipse(at, e.Major*s.perMM, e.Minor*s.perMM, e.Bearing)
		}

		if _, isStation := slices.BinarySearch(s.network.Stations, p.ID); isStation {
			stations.speck(at, 1.2*s.radius)
		} else {
			points.circle(at, s.radius)
		}
	}

	keys = drawKeyed(svg, keys, "mean error ellipse", "ellipse error", ellipses, func(p *path) { p.ellipse(keyCentre, 11, 6, 70) })
	keys = drawKeyed(svg, keys, "point", "point quiet", points, func(p *path) { p.circle(keyCentre, 3.5) })
	return drawKeyed(svg, keys, "station", "solid", stations, func(p *path) { p.speck(keyCentre, 4.2) })
}

// drawKeyed draws a path and adds its key, unless it is empty.
func drawKeyed(svg *canvas, keys []Key, text, class string, p path, symbol func(*path)) []Key {
	if len(p) == 0 {
		return keys
	}

	svg.path(class, p)
	return append(keys, pathKey(text, class, symbol))
}

// names keeps each name clear of the ellipses. In a dense sketch, they are spread evenly.
func (s *sketch) names(room *sheet) (labels []placed) {
	const (
		apart = 70 // pixels
		// ring is the radius of the mark that a page puts around a point that was clicked.
		ring = 12
	)

	isDense := len(s.inView) > denseCount
	reach := func(p *report.PointError) float64 {
		if p.Ellipse == nil && !isDense {
			return ring
		}
		return max(s.radius, cmp.Or(p.Ellipse, &report.Ellipse{}).Major*s.perMM)
	}

	for _, p := range s.inView {
		if e := p.Ellipse; e != nil {
			room.takeEllipse(s.places[p.ID], e.Major*s.perMM, e.Minor*s.perMM, e.Bearing)
		}
	}

	for _, p := range s.inView {
		at := s.places[p.ID]
		if isDense && slices.ContainsFunc(labels, func(other placed) bool { return other.anchor.minus(at).length() < apart }) {
			continue
		}

		name := label{
			text: shortened(p.ID), class: "name", anchor: at, toward: at.minus(s.size.times(0.5)),
			gap: reach(p) + 3, offsets: []float64{0, maxPlainOffset, 14, 26},
		}
		if found, ok := room.place(name); ok {
			labels = append(labels, found)
		}
	}

	return labels
}
