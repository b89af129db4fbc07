package plot

import "deformation-monitor/epochs"

// hasAxis reports whether the structure's axis has a line in plan.
func (l *layout) hasAxis() bool { return l.Axis != nil && len(l.Axis.Outline) > 1 }

// drawAxis draws it wide and pale, to lie beneath the points, with a chevron that points to higher chainage.
func (l *layout) drawAxis(svg *canvas) {
	if !l.hasAxis() {
		return
	}

	var places []xy
	for _, at := range l.Axis.Outline {
		north, east := epochs.Axes(l.Axes).NorthEast(at[0], at[1])
		places = append(places, l.project(east, north))
	}

	// The chevron stands beyond the end, where the point that marks the end does not hide it.
	const overshoot = 22
	end := places[len(places)-1]
	onward := end.minus(places[len(places)-2])

	var line path
	line.chevronLine(append(places, end.plus(onward.times(overshoot/onward.length())))...)
	svg.path("axis", line)
}

func (p *path) chevronLine(places ...xy) {
	const size = 6
	tip := places[len(places)-1]
	back := places[len(places)-2].minus(tip)
	back = back.times(size / back.length())

	p.line(places...)
	p.line(tip.plus(back).plus(back.across()), tip, tip.plus(back).minus(back.across()))
}

func (l *layout) axisKey() Key {
	text := "the axis, towards higher chainage; across is positive to its " + string(l.Axis.Positive)
	return pathKey(text, "axis", func(p *path) { p.chevronLine(xy{2, 9}, xy{25, 9}) })
}
