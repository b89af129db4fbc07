package report

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// perAxis returns the scaled values of the axes in dim, and nil for the others.
func perAxis(v [3]float64, dim stransform.Dim, scale float64) (x, y, z *float64) {
	// Adding zero turns −0 into 0.
	scaled := &[3]float64{v[0]*scale + 0, v[1]*scale + 0, v[2]*scale + 0}
	if dim.HasPlan() {
		x = &scaled[0]
		y = &scaled[1]
	}
	if dim.HasHeight() {
		z = &scaled[2]
	}
	return x, y, z
}

// Position is a point's name and coordinates in metres. A coordinate that it lacks is left out.
type Position struct {
	ID string   `json:"id"`
	X  *float64 `json:"x,omitempty"`
	Y  *float64 `json:"y,omitempty"`
	Z  *float64 `json:"z,omitempty"`
	// Location is the x and y of a benchmark, known only for the map.
	Location *[2]float64 `json:"location,omitempty"`
}

// newPosition converts a point.
func newPosition(p epochs.Point) Position {
	position := Position{ID: p.ID}
	position.X, position.Y, position.Z = perAxis(p.XYZ(), p.Dim, 1)
	if p.Located {
		position.Location = &[2]float64{p.X, p.Y}
	}
	return position
}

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
	return east + 0, north + 0, true // Adding zero turns −0 into 0.
}

// Errors are mean errors in millimetres.
type Errors struct {
	SX *float64 `json:"sx_mm,omitempty"`
	SY *float64 `json:"sy_mm,omitempty"`
	SZ *float64 `json:"sz_mm,omitempty"`
}

func newErrors(covariance stransform.Block, dim stransform.Dim, m0 float64) (e Errors) {
	e.SX, e.SY, e.SZ = perAxis(covariance.Errors(m0), dim, mm)
	return e
}

// position returns the position error.
func (e Errors) position() float64 {
	return stats.PositionError(orZero(e.SX), orZero(e.SY), orZero(e.SZ))
}

func orZero(v *float64) float64 {
	if v == nil {
		return 0
	}
	return *v
}

// Shift is a displacement with its mean errors, in millimetres.
type Shift struct {
	DX *float64 `json:"dx_mm,omitempty"`
	DY *float64 `json:"dy_mm,omitempty"`
	DZ *float64 `json:"dz_mm,omitempty"`
	Errors
}

func newShift(d [3]float64, covariance stransform.Block, dim stransform.Dim) Shift {
	s := Shift{Errors: newErrors(covariance, dim, 1)}
	s.DX, s.DY, s.DZ = perAxis(d, dim, mm)
	return s
}

// EastNorthMM returns the horizontal part of a shift, which is zero for a benchmark.
func (s *Shift) EastNorthMM(axes string) (east, north float64) {
	if s.DX == nil {
		return 0, 0
	}
	north, east = epochs.Axes(axes).NorthEast(*s.DX, *s.DY)
	return east + 0, north + 0
}

var shiftColumns = []Column{
	{"dx_mm", "dx"}, {"dy_mm", "dy"}, {"dz_mm", "dz"}, {"sx_mm", "±x"}, {"sy_mm", "±y"}, {"sz_mm", "±z"},
}

func (s Shift) cells() []Cell {
	return []Cell{
		optionalCell(s.DX, 2), optionalCell(s.DY, 2), optionalCell(s.DZ, 2), optionalCell(s.SX, 2),
		optionalCell(s.SY, 2), optionalCell(s.SZ, 2),
	}
}

// Ellipse is a mean error ellipse.
type Ellipse struct {
	Major float64 `json:"major_mm"`
	Minor float64 `json:"minor_mm"`
	// Bearing is that of the major axis, clockwise from north, below 180°.
	Bearing float64 `json:"bearing_deg"`
}

func newEllipse(b stransform.Block, dim stransform.Dim, m0 float64, axes epochs.Axes) *Ellipse {
	if !dim.HasPlan() {
		return nil
	}
	e := b.Ellipse(m0)
	sin, cos := math.Sincos(e.Angle)
	bearing := axes.Bearing(cos, sin) * degrees
	return &Ellipse{Major: e.Major * mm, Minor: e.Minor * mm, Bearing: math.Mod(bearing, 180)}
}

// cells leaves out the bearing of a point with no error.
func (e *Ellipse) cells() []Cell {
	switch {
	case e == nil:
		return make([]Cell, 3)
	case e.Major == 0:
		return []Cell{numberCell(0, 2), numberCell(0, 2), {}}
	}
	return []Cell{numberCell(e.Major, 2), numberCell(e.Minor, 2), bearingCell(e.Bearing, 180)}
}
