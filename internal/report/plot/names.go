package plot

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

const (
	// Up to maxMainDatumPoints carry a datum so directly that each must be named.
	maxMainDatumPoints = 4
	// maxEssential is the most names that get a longer leader in a dense map, and the most points that get figures.
	maxEssential = 40
	// maxCallouts is the most names that may stand anywhere on the map. More long leaders would be a tangle.
	maxCallouts = 12
)

// standsOut reports whether a point must be seen, however crowded the map.
func (l *layout) standsOut(m *mark) bool {
	return m.Significant || m.NewSetUp || m.shiftCut || m.riseCut || l.isMainDatumPoint(m) || l.quantity.remarks[m.ID] != ""
}

// isMainDatumPoint reports whether a point is one of the very few that carry the datum.
func (l *layout) isMainDatumPoint(m *mark) bool {
	return m.Fixed && len(l.Datum.Fixed) <= maxMainDatumPoints
}

// label places the names of the points that stand out, the largest movement
// first, then the other names, then the figures at the ends of the marks. None covers a mark.
func (l *layout) label(s *sheet) (labels []placed, named int) {
	var order []*mark
	for i := range l.marks {
		m := &l.marks[i]
		l.reserve(s, m)
		if l.within(m.at, 0) {
			order = append(order, m)
		}
	}

	rank := func(m *mark) float64 {
		switch {
		case l.isMainDatumPoint(m):
			return math.Inf(1)
		case l.standsOut(m):
			return m.Total
		}
		return -1
	}

	slices.SortStableFunc(order, func(a, b *mark) int { return cmp.Compare(rank(b), rank(a)) })

	for n, m := range order {
		name := l.nameOf(m)
		switch {
		case l.standsOut(m) && n < maxCallouts:
			name.offsets = append(name.offsets, leadersUpTo(max(l.size.x, l.size.y))...)
		case len(order) <= denseCount || (l.standsOut(m) && n < maxEssential):
			name.offsets = append(name.offsets, leadersUpTo(56)...)
		}

		if len(order) > denseCount && l.tooNear(m, labels) {
			continue
		}

		if found, ok := s.place(name); ok {
			labels = append(labels, found)
		}
	}

	named = len(labels)
	for _, m := range order[:min(len(order), maxEssential)] {
		for _, figure := range l.figuresOf(m) {
			if found, ok := s.place(figure); ok {
				labels = append(labels, found)
			}
		}
	}

	return labels, named
}

// shortLeader is the length, in pixels, that any name's leader may have.
const shortLeader = 14

// leadersUpTo lists the longer ones, in steps of half a line, so that no gap between marks is missed.
func leadersUpTo(longest float64) []float64 {
	return multiples(lineHeight/2, shortLeader+1, longest)
}

// tooNear reports whether a dense map leaves a point unnamed, so that its names are spread evenly.
func (l *layout) tooNear(m *mark, named []placed) bool {
	if l.isMainDatumPoint(m) {
		return false
	}

	apart := 56.0 // pixels
	if l.standsOut(m) {
		apart = 20
	}

	return slices.ContainsFunc(named, func(p placed) bool { return p.anchor.minus(m.at).length() < apart })
}

// clearance is how far a label keeps from the centre of a point.
func (l *layout) clearance(m *mark) float64 {
	if markedAsDatum(l.Comparison, m.Displacement) {
		return l.triangleRadius(m)
	}
	return l.radius + 2.5
}

// nameOf adds the true size of a mark that is cut, where it cannot be taken for another point's.
func (l *layout) nameOf(m *mark) label {
	name := label{
		text:    shortened(m.ID),
		class:   "name",
		anchor:  m.at,
		toward:  m.shift.times(-1),
		gap:     l.clearance(m),
		offsets: []float64{shortLeader},
	}
	if !m.crowded {
		name.offsets = slices.Concat(near, name.offsets)
	}

	switch {
	case m.DX == nil && math.Abs(m.rise) > minRise:
		name.toward = xy{0, m.rise}
	case m.shift.length() < 4:
		name.toward = xy{}
	}

	var remarks []string
	if m.movedFixed && markedAsDatum(l.Comparison, m.Displacement) {
		remarks = append(remarks, "fixed, but moved")
		name.class = "name moved"
	}

	if m.NewSetUp {
		remarks = append(remarks, m.Verdict())
	}
	if remark := l.quantity.remarks[m.ID]; remark != "" {
		remarks = append(remarks, remark)
		name.class = "name moved"
	}
	if m.shiftCut {
		remarks = append(remarks, l.quantity.size(*m.Horizontal))
	}
	if m.riseCut {
		remarks = append(remarks, l.quantity.either("dz ", "vertical ")+l.quantity.signed(*m.DZ))
	}
	if len(remarks) > 0 {
		name.text += ": " + strings.Join(remarks, ", ")
	}

	if m.Significant {
		name.class = "name moved"
	}

	return name
}

// figuresOf gives the sizes of a moved point's marks. Each stands straight
// beyond its mark's end or not at all, since elsewhere it could be misread.
func (l *layout) figuresOf(m *mark) (figures []label) {
	if !m.Significant {
		return nil
	}

	add := func(text, class string, from, along xy, shortest float64) {
		length := along.length()
		if length > 0 && length >= shortest {
			end := from.plus(along.times(max(length, l.radius+1) / length))
			figures = append(figures, label{
				text:    strings.TrimSuffix(text, " "+l.quantity.unit()),
				class:   class,
				anchor:  end,
				toward:  along,
				gap:     3,
				oneSide: true,
				offsets: near,
			})
		}
	}

	// Beside an arrow, a figure on a short mark could be taken for the other mark's.
	shortest := 0.0
	if m.Horizontal != nil {
		shortest = 12
	}
	if m.Horizontal != nil && !m.shiftCut {
		add(l.quantity.size(*m.Horizontal), "figure", m.at, m.shift, shortest)
	}
	if m.DZ != nil && !m.riseCut {
		add(l.quantity.signed(*m.DZ), "figure vertical", l.riseFoot(m), xy{0, -m.rise}, shortest)
	}

	return figures
}
