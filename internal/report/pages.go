package report

import (
	"fmt"
	"slices"

	"deformation-monitor/epochs"
)

// EastNorth returns where a point lies on a map, in metres, if that is known.
func (p *Position) EastNorth(axes string) (east, north float64, known bool) {
	switch {
	case p.X != nil:
		north, east = epochs.Axes(axes).NorthEast(*p.X, *p.Y)
	case p.Location != nil:
		north, east = epochs.Axes(axes).NorthEast(p.Location[0], p.Location[1])
	default:
		return 0, 0, false
	}
	return east + 0, north + 0, true
}

// EastNorthMM returns the horizontal part of a shift, which is zero for a benchmark.
func (s *Shift) EastNorthMM(axes string) (east, north float64) {
	if s.DX == nil {
		return 0, 0
	}
	north, east = epochs.Axes(axes).NorthEast(*s.DX, *s.DY)
	return east + 0, north + 0
}

// Largest returns the point that moved furthest, or nil if none moved significantly.
func (c *Comparison) Largest() (largest *Displacement) {
	for i := range c.Points {
		if p := &c.Points[i]; p.Significant && (largest == nil || p.Total > largest.Total) {
			largest = p
		}
	}
	return largest
}

// Excerpt is Document with only some of the points in its table.
func (c *Comparison) Excerpt(points []Displacement) Document {
	part := *c
	part.Points = points
	d := part.Document()
	d.Notes = c.conclusions()
	return d
}

// IsNumeric reports whether a column holds numbers, which align to the right.
func (t Table) IsNumeric(column int) bool {
	return slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[column].Numeric })
}

// Adjustment lays out how well a stored epoch's observations fitted.
func (e *Epoch) Adjustment() Document {
	m0 := unitErrorWords(e.M0, e.M0Apriori, e.DOF)
	d := Document{Facts: []Fact{{"Points", fmt.Sprint(e.Points)}, {"Open motions", Names(append([]string{"shifts"}, e.Free...))}, {"m0", m0}}}
	if e.Quality == nil {
		d.Notes = []string{"This epoch came already adjusted, so nothing is known of its observations."}
		return d
	}

	d.Facts = append(d.Facts, qualityFacts(e.Quality)...)
	d.Tables = []Table{factorTable(e.Quality.Factors), outlierTable(e.Quality), omissionTable(e.Quality.LeftOut)}
	return d
}
