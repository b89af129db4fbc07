package report

import "deformation-monitor/epochs"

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
