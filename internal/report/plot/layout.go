package plot

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/internal/report"
)

// View is the part of a network that a map shows: its centre and its width, in metres.
type View struct{ East, North, Width float64 }

// MapOptions say how large a map is drawn, and of what.
type MapOptions struct {
	// Width and MaxHeight are in pixels. The height follows the network's shape.
	Width, MaxHeight int
	// View is zero for the whole network.
	View View
	// Gain multiplies the scale that is chosen for the arrows; zero means 1.
	Gain float64
	// Plan may be nil.
	Plan *Plan

	quantity quantity
	// isDetail marks an enlargement, which takes all of MaxHeight.
	isDetail bool
}

// mark is a point on a map.
type mark struct {
	*report.Displacement
	at xy
	// shift is its arrow, and rise the length of its vertical mark, upwards.
	shift xy
	rise  float64
	// shiftCut and riseCut say that those are drawn too short.
	shiftCut, riseCut bool
	// movedFixed says that it carries the datum, although it moved.
	movedFixed bool
	// crowded says that another point is so near that a name beside it could be either's.
	crowded bool
}

// layout is a map's geometry. North is up, whatever the network's axes.
type layout struct {
	*report.Comparison
	quantity quantity
	plan     *Plan
	isDetail bool

	size xy
	view View
	// perMetre scales positions to pixels, and perMM displacements.
	perMetre, perMM float64
	// longest is the length at which a mark is cut, and radius that of a point's symbol.
	longest, radius float64
	// marks are those in view or near it, out of the located ones.
	marks   []mark
	located int
}

// denseCount is the number of points beyond which a map cannot give each its own room.
const denseCount = 120

// layOut returns nil if no point has a place in plan.
func layOut(c *report.Comparison, opts MapOptions) *layout {
	l := &layout{Comparison: c, quantity: opts.quantity, plan: opts.Plan, isDetail: opts.isDetail}
	l.marks = make([]mark, 0, len(c.Points))
	for i := range c.Points {
		p := &c.Points[i]
		if east, north, known := p.EastNorth(c.Axes); known {
			movedFixed := slices.Contains(c.Stability.MovedFixed, p.ID)
			l.marks = append(l.marks, mark{Displacement: p, at: xy{east, north}, movedFixed: movedFixed})
		}
	}

	l.located = len(l.marks)
	if l.located == 0 {
		return nil
	}

	// The marks are still in metres, and go to pixels once the view is known.
	l.frame(opts)
	var inView []mark
	for i := range l.marks {
		m := &l.marks[i]
		m.at = l.project(m.at.x, m.at.y)
		if l.within(m.at, 0) {
			inView = append(inView, *m)
		}
	}

	if len(inView) == 0 {
		inView = l.marks
	}

	l.scale(inView, cmp.Or(opts.Gain, 1))
	l.marks = slices.DeleteFunc(l.marks, func(m mark) bool { return !l.within(m.at, l.longest) })
	for i := range l.marks {
		l.measure(&l.marks[i])
	}

	l.findCrowds()
	return l
}

// crowdingDistance is the distance, in pixels, within which points crowd each other.
const crowdingDistance = 13

// findCrowds sweeps from left to right, so that only near neighbours are compared.
func (l *layout) findCrowds() {
	order := make([]*mark, len(l.marks))
	for i := range l.marks {
		order[i] = &l.marks[i]
	}

	slices.SortFunc(order, func(a, b *mark) int { return cmp.Compare(a.at.x, b.at.x) })
	for i, a := range order {
		for _, b := range order[i+1:] {
			if b.at.x-a.at.x > crowdingDistance {
				break
			}
			if b.at.minus(a.at).length() <= crowdingDistance {
				a.crowded, b.crowded = true, true
			}
		}
	}
}

// frame chooses the map's height and view. Neither depends on the datum, so the points stay put when that changes.
func (l *layout) frame(opts MapOptions) {
	low, high := bounds(l.marks)
	// A lone point is shown in a metre of ground.
	extent := xy{max(high.x-low.x, 1), max(high.y-low.y, 1)}
	margins := 2 * (markRoom(float64(opts.Width), l.located) + 4)
	width := float64(opts.Width)
	height := margins + (width-margins)*extent.y/extent.x
	if opts.isDetail {
		height = math.Inf(1)
	}

	const minHeight = 340
	maxHeight := cmp.Or(float64(opts.MaxHeight), width)
	l.size = xy{width, math.Round(min(max(height, minHeight), maxHeight))}

	// whole is the width of ground, in metres, at which all points are in view.
	whole := width / min((l.size.x-margins)/extent.x, (l.size.y-margins)/extent.y)

	l.view = opts.View
	if l.view.Width == 0 {
		l.view = View{(low.x + high.x) / 2, (low.y + high.y) / 2, whole}
	}

	// A view stays near the network, and between 10 cm and four times the whole.
	l.view = View{
		East:  min(max(l.view.East, low.x-whole), high.x+whole),
		North: min(max(l.view.North, low.y-whole), high.y+whole),
		Width: min(max(l.view.Width, 0.1), 4*whole),
	}

	l.perMetre = width / l.view.Width
}

func bounds(marks []mark) (low, high xy) {
	low, high = marks[0].at, marks[0].at
	for _, m := range marks {
		low = xy{min(low.x, m.at.x), min(low.y, m.at.y)}
		high = xy{max(high.x, m.at.x), max(high.y, m.at.y)}
	}
	return low, high
}

func (l *layout) project(east, north float64) xy {
	return l.size.times(0.5).plus(xy{east - l.view.East, l.view.North - north}.times(l.perMetre))
}

func (l *layout) within(at xy, margin float64) bool {
	return at.x >= -margin && at.y >= -margin && at.x <= l.size.x+margin && at.y <= l.size.y+margin
}

// measure gives a point its marks. A new set-up has none, since its shift is no movement.
func (l *layout) measure(m *mark) {
	if m.NewSetUp {
		return
	}

	east, north := m.EastNorthMM(l.Axes)
	m.shift = xy{east, -north}.times(l.perMM)
	m.shiftCut = m.shift.length() > l.longest
	if m.shiftCut {
		m.shift = m.shift.times(l.longest / m.shift.length())
	}

	if m.DZ != nil {
		m.rise = min(max(*m.DZ*l.perMM, -l.longest), l.longest)
		m.riseCut = math.Abs(*m.DZ*l.perMM) > l.longest
	}
}

// riseFoot is where the vertical mark starts: beside the point, on the side that the arrow leaves free.
func (l *layout) riseFoot(m *mark) xy {
	if m.DX == nil {
		return m.at
	}
	aside := 2.6 * l.radius
	if m.shift.x > 0.15*m.shift.length() {
		aside = -aside
	}
	return m.at.plus(xy{aside, 0})
}

// maxMarkedDatumPoints is the most datum points that are singled out in a drawing.
const maxMarkedDatumPoints = 40

// markedAsDatum reports whether a point is drawn as one that carries the datum.
func markedAsDatum(c *report.Comparison, p *report.Displacement) bool {
	return p.Fixed && len(c.Datum.Fixed) <= maxMarkedDatumPoints
}
