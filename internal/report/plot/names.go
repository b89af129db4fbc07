package plot

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// standsOut reports whether a point must be seen, however crowded the map.
func (l *layout) standsOut(m *mark) bool {
	return m.Significant || m.shiftCut || m.riseCut || l.anchors(m)
}

// anchors reports whether a point is one of the very few that carry the datum.
func (l *layout) anchors(m *mark) bool { return m.Fixed && len(l.Datum.Fixed) <= 4 }

// label places the names of the points that stand out, the largest movement
// first, then the other names, then the figures at the ends of the marks.
func (l *layout) label(s *sheet) (labels []placed, named int) {
	var order []*mark
	for i := range l.marks {
		if m := &l.marks[i]; l.within(m.at, 0) {
			l.reserve(s, m)
			order = append(order, m)
		}
	}

	rank := func(m *mark) float64 {
		switch {
		case l.anchors(m):
			return math.Inf(1)
		case l.standsOut(m):
			return m.Total
		}
		return -1
	}

	slices.SortStableFunc(order, func(a, b *mark) int { return cmp.Compare(rank(b), rank(a)) })

	const mostEssential = 40
	for n, m := range order {
		name := l.nameOf(m)
		name.essential = l.standsOut(m) && n < mostEssential
		if name.essential || len(order) <= dense {
			name.strays = append(name.strays, 26, 40, 56)
		}

		// A dense map names a sample, spread evenly.
		if apart := 56.0; len(order) > dense && !l.anchors(m) {
			if l.standsOut(m) {
				apart = 20
			}
			if slices.ContainsFunc(labels, func(p placed) bool { return p.anchor.minus(m.at).length() < apart }) {
				continue
			}
		}

		if found, ok := s.place(name); ok {
			labels = append(labels, found)
		}
	}

	named = len(labels)
	for _, m := range order[:min(len(order), mostEssential)] {
		for _, figure := range l.figuresOf(m) {
			if found, ok := s.place(figure); ok {
				labels = append(labels, found)
			}
		}
	}

	return labels, named
}

// reserve keeps labels off a point's symbol and marks.
func (l *layout) reserve(s *sheet, m *mark) {
	firmly := byDetail
	across := 2*l.clearance(m) - 2*cellSize - 1
	if l.standsOut(m) {
		firmly = byEssential
	}

	s.take(boxAround(m.at, xy{across, across}), firmly)
	s.takeLine(m.at, m.at.plus(m.shift), 1, byDetail)
	if foot := l.riseFoot(m); math.Abs(m.rise) > 3 {
		s.takeLine(foot, foot.plus(xy{0, -m.rise}), 1, byDetail)
	}
}

// clearance is how far a label keeps from the centre of a point.
func (l *layout) clearance(m *mark) float64 {
	if ringed(l.Comparison, m.Displacement) {
		return l.ringRadius(m)
	}
	return l.radius + 2.5
}

// nameOf adds the true size of a mark that is cut, where it cannot be taken for another point's.
func (l *layout) nameOf(m *mark) label {
	name := label{text: shortened(m.ID), class: "name", anchor: m.at, toward: m.shift.times(-1), gap: l.clearance(m), strays: []float64{14}}
	if !m.crowded {
		name.strays = slices.Concat(near, name.strays)
	}

	switch {
	case m.DX == nil && math.Abs(m.rise) > 2:
		name.toward = xy{0, m.rise}
	case m.shift.length() < 4:
		name.toward = xy{}
	}

	var remarks []string
	if m.movedFixed && ringed(l.Comparison, m.Displacement) {
		remarks = append(remarks, "fixed, but moved")
		name.class = "name moved"
	}

	if m.shiftCut {
		remarks = append(remarks, Millimetres(*m.Horizontal))
	}
	if m.riseCut {
		remarks = append(remarks, "dz "+signed(*m.DZ))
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
	add := func(text, class string, from, along xy, shortest float64) {
		if length := along.length(); m.Significant && length > 0 && length >= shortest {
			end := from.plus(along.times(max(length, l.radius+1) / length))
			figures = append(figures, label{text: strings.TrimSuffix(text, " mm"), class: class, anchor: end, toward: along, gap: 3, oneSide: true, strays: near})
		}
	}

	shortest := 0.0
	if m.Horizontal != nil {
		shortest = 12
	}
	if m.Horizontal != nil && !m.shiftCut {
		add(Millimetres(*m.Horizontal), "figure", m.at, m.shift, shortest)
	}
	if m.DZ != nil && !m.riseCut {
		add(signed(*m.DZ), "figure vertical", l.riseFoot(m), xy{0, -m.rise}, shortest)
	}

	return figures
}
