package plot

import "math"

// inkWidth is the room that a stroke takes: the widest one, with the halo of a label beside it.
const inkWidth = 3

// reserve keeps labels off all that is drawn of a point.
func (l *layout) reserve(s *sheet, m *mark) {
	radius, head := l.symbolSizes(m.Significant)
	s.take(boxAround(m.at, xy{2 * radius, 2 * radius}), byEssential)

	if markedAsDatum(l.Comparison, m.Displacement) {
		corners := triangleAround(m.at, l.triangleRadius(m)+1)
		for i, corner := range corners {
			s.takeLine(corner, corners[(i+1)%len(corners)], 0)
		}
	}

	if length := m.shift.length(); length > radius {
		tip := m.at.plus(m.shift)
		s.takeLine(m.at, tip, inkWidth/2)
		s.takeWedge(tip.minus(m.shift.times(head/length)), tip, 2*headSpread*head)
	}

	foot := l.riseFoot(m)
	top := foot.plus(xy{0, -m.rise})
	if math.Abs(m.rise) > minRise {
		s.takeWedge(foot, top, l.wedgeWidth(m))
	}

	const cutSize = 16
	if m.shiftCut {
		s.take(boxAround(m.at.plus(m.shift.times(0.5)), xy{cutSize, cutSize}), byEssential)
	}
	if m.riseCut {
		s.take(boxAround(foot.plus(top).times(0.5), xy{cutSize, cutSize}), byEssential)
	}

	if major, minor := l.ellipseAxes(m); major > radius {
		s.takeEllipse(m.at, major, minor, m.Ellipse.Bearing)
	}
}

// takeWedge takes a triangle, by the middle and the width of its base and by its tip.
func (s *sheet) takeWedge(base, tip xy, width float64) {
	steps := math.Ceil(tip.minus(base).length()/cellSize) + 1
	for step := 0.0; step <= steps; step++ {
		side := max(width*(1-step/steps), inkWidth/2)
		s.take(boxAround(base.plus(tip.minus(base).times(step/steps)), xy{side, side}), byEssential)
	}
}

// takeEllipse takes only the outline, so a large ellipse can have a label inside.
func (s *sheet) takeEllipse(centre xy, major, minor, bearing float64) {
	sin, cos := math.Sincos(bearing * math.Pi / 180)
	along := xy{sin, -cos}

	// An ellipse that needs more steps is many times the size of any map.
	const mostSteps = 20000
	steps := min(math.Ceil(2*math.Pi*major/inkWidth), mostSteps)
	for step := range int(steps) {
		sin, cos := math.Sincos(2 * math.Pi * float64(step) / steps)
		at := centre.plus(along.times(major * cos)).plus(along.across().times(minor * sin))
		s.take(boxAround(at, xy{inkWidth, inkWidth}), byEssential)
	}
}
