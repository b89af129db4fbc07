// Package gis writes displacements for GIS and CAD, as GeoJSON and DXF.
//
// Both formats take the easting first, whatever the network's own axes, so a
// plan opens north up and is never mirrored.
package gis

import (
	"math"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
)

// Options steer an export. The zero value suits most.
type Options struct {
	// Exaggeration multiplies the arrows and ellipses. Zero chooses a factor that suits the network.
	Exaggeration float64
	// EPSG names the coordinate system of the eastings and northings in GeoJSON.
	EPSG int
}

// vertex is an easting, a northing and a height, in metres.
type vertex [3]float64

// shape is a point with its arrow and its confidence ellipse, on the ground.
type shape struct {
	*report.Displacement
	located bool
	at      vertex
	// tip is the end of the arrow. If it is cut, the arrow is shorter than it should be.
	tip vertex
	cut bool
	// ellipse is a closed ring that runs anticlockwise, or nil.
	ellipse []vertex
}

// shapes returns one shape for each point, and the exaggeration that they have.
func shapes(c *report.Comparison, opts Options) ([]shape, float64) {
	factor := opts.Exaggeration
	longest := math.Inf(1)
	if factor == 0 {
		factor, longest = plot.Exaggeration(c)
	}

	all := make([]shape, len(c.Points))
	for i := range c.Points {
		p := &c.Points[i]
		s := &all[i]
		s.Displacement = p
		s.at[0], s.at[1], s.located = p.EastNorth(c.Axes)
		if p.Z != nil {
			s.at[2] = *p.Z
		}

		// The shift of a new set-up is no movement, so it gets no arrow.
		if p.NewSetUp {
			s.tip = s.at
			continue
		}

		east, north := p.EastNorthMM(c.Axes)
		metresPerMM := factor / 1000
		s.cut = math.Hypot(east, north) > longest
		if s.cut {
			metresPerMM *= longest / math.Hypot(east, north)
		}

		s.tip = s.at.moved(metresPerMM*east, metresPerMM*north)
		if p.Ellipse != nil && p.Ellipse.Major > 0 {
			s.ellipse = ring(s.at, p.Ellipse, c.EllipseScale*factor/1000)
		}
	}

	return all, factor
}

func (v vertex) moved(east, north float64) vertex { return vertex{v[0] + east, v[1] + north, v[2]} }

func (s *shape) hasArrow() bool { return s.tip != s.at }

// ring returns an ellipse as a polygon; scale turns its millimetres into metres on the ground.
func ring(centre vertex, e *report.Ellipse, scale float64) []vertex {
	const corners = 36
	east, north := math.Sincos(e.Bearing * math.Pi / 180)
	ring := make([]vertex, corners+1)
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%corners) / corners)
		along := scale * e.Major * cos
		across := scale * e.Minor * sin
		ring[i] = centre.moved(along*east-across*north, along*north+across*east)
	}

	return ring
}
