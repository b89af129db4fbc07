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
	// maxEssential is the most names that may cover other details, and the most points that get figures.
	maxEssential = 40
)

// standsOut reports whether a point must be seen, however crowded the map.
func (l *layout) standsOut(m *mark) bool {
	return m.Significant || m.NewSetUp || m.shiftCut || m.riseCut || l.isMainDatumPoint(m)
}

// isMainDatumPoint reports whether a point is one of the very few that carry the datum.
func (l *layout) isMainDatumPoint(m *mark) bool {
	return m.Fixed && len(l.Datum.Fixed) <= maxMainDatumPoints
}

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
		name.essential = l.standsOut(m) && n < maxEssential
		if name.essential || len(order) <= denseCount {
			name.offsets = append(name.offsets, 26, 40, 56)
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

// reserve keeps labels off a point's symbol and marks.
func (l *layout) reserve(s *sheet, m *mark) {
	firmly := byDetail
	across := 2*l.clearance(m) - 2*cellSize - 1
	if l.standsOut(m) {
		firmly = byEssential
	}

	s.take(boxAround(m.at, xy{across, across}), firmly)
	s.takeLine(m.at, m.at.plus(m.shift), 1, byDetail)
	if math.Abs(m.rise) > 3 {
		foot := l.riseFoot(m)
		s.takeLine(foot, foot.plus(xy{0, -m.rise}), 1, byDetail)
	}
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
		offsets: []float64{14},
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
	if !m.Significant {
		return nil
	}

	add := func(text, class string, from, along xy, shortest float64) {
		length := along.length()
		if length > 0 && length >= shortest {
			end := from.plus(along.times(max(length, l.radius+1) / length))
			figures = append(figures, label{
				text:    strings.TrimSuffix(text, " mm"),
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
		add(Millimetres(*m.Horizontal), "figure", m.at, m.shift, shortest)
	}
	if m.DZ != nil && !m.riseCut {
		add(signed(*m.DZ), "figure vertical", l.riseFoot(m), xy{0, -m.rise}, shortest)
	}

	return figures
}
