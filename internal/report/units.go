package report

import (
	"fmt"
	"math"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

const (
	mm      = 1000.0
	degrees = 180 / math.Pi
	day     = 24 * 3600.0
	year    = 365.25 * day
)

// perAxis returns the scaled values of the axes in dim, and nil for the others.
func perAxis(v [3]float64, dim stransform.Dim, scale float64) (x, y, z *float64) {
	// Adding zero turns −0 into 0.
	scaled := &[3]float64{v[0]*scale + 0, v[1]*scale + 0, v[2]*scale + 0}
	if dim.HasPlan() {
		x, y = &scaled[0], &scaled[1]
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

var shiftColumns = []Column{
	{"dx_mm", "dx"}, {"dy_mm", "dy"}, {"dz_mm", "dz"}, {"sx_mm", "±x"}, {"sy_mm", "±y"}, {"sz_mm", "±z"},
}

func (s Shift) cells() []Cell {
	return []Cell{optionalCell(s.DX, 2), optionalCell(s.DY, 2), optionalCell(s.DZ, 2), optionalCell(s.SX, 2), optionalCell(s.SY, 2), optionalCell(s.SZ, 2)}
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
	return &Ellipse{e.Major * mm, e.Minor * mm, math.Mod(axes.Bearing(cos, sin)*degrees, 180)}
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

// Test is an F test of Rank degrees of freedom.
type Test struct {
	Statistic   float64 `json:"statistic"`
	Rank        int     `json:"rank"`
	PValue      float64 `json:"p_value"`
	Significant bool    `json:"significant"`
}

// Datum says what was held.
type Datum struct {
	// Kind is auto, all, given or fixed.
	Kind  string   `json:"kind"`
	Fixed []string `json:"fixed"`
	// Free lists the open motions besides the shifts.
	Free []string `json:"free"`
	Held string   `json:"held"`
}

// NewDatum converts a datum.
func NewDatum(d compare.DatumUsed) Datum {
	return Datum{Kind: string(d.Kind), Fixed: List(d.Fixed), Free: d.Free.Names(), Held: d.Held}
}

// String says in one line what was held, and against which motions.
func (d Datum) String() string {
	if d.Kind == string(compare.Given) {
		return "holds " + d.Held
	}
	return fmt.Sprintf("holds %s (open motions: %s)", d.Held, strings.Join(append([]string{"shifts"}, d.Free...), ", "))
}

// List returns items, never nil, so that JSON shows an empty list and not null.
func List[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

// Count writes "1 point" or "3 points".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Names joins names with commas, and shortens a long list.
func Names(names []string) string {
	const most = 20
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

func pIs(p float64) string {
	if shown := probability(p); shown[0] != '<' {
		return "p = " + shown
	}
	return "p < 0.0001"
}

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
