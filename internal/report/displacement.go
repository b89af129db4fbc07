package report

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/stats"
)

// Displacement is one point's movement. Its position is the old one.
type Displacement struct {
	Position
	Shift
	Horizontal *float64 `json:"horizontal_mm,omitempty"`
	// Bearing is the direction of the horizontal movement, clockwise from north.
	Bearing *float64 `json:"bearing_deg,omitempty"`
	Total   float64  `json:"total_mm"`
	// TotalError is the mean error in the direction of the movement.
	TotalError float64  `json:"stotal_mm"`
	Ellipse    *Ellipse `json:"ellipse,omitempty"`

	PValue      float64 `json:"p_value"`
	Significant bool    `json:"significant"`
	// Detectable is the smallest movement found four times in five. A held point has none.
	Detectable *float64 `json:"detectable_mm,omitempty"`
	// Fixed says that the point carries the datum.
	Fixed bool `json:"fixed"`
}

func newDisplacement(p *compare.Displacement, axes epochs.Axes) Displacement {
	dim := p.Point.Dim
	horizontal := math.Hypot(p.Shift[0], p.Shift[1])
	d := Displacement{
		Position:    newPosition(p.Point),
		Shift:       newShift(p.Shift, p.Covariance, dim),
		Total:       math.Hypot(horizontal, p.Shift[2]) * mm,
		TotalError:  stats.ErrorAlong(p.Covariance, p.Shift) * mm,
		Ellipse:     newEllipse(p.Covariance, dim, 1, axes),
		PValue:      p.PValue,
		Significant: p.Significant,
	}

	if dim.HasPlan() {
		d.Horizontal = new(horizontal * mm)
	}
	if horizontal > 0 {
		d.Bearing = new(axes.Bearing(p.Shift[0], p.Shift[1]) * degrees)
	}

	if p.Rank > 0 {
		d.Detectable = new(p.Detectable * mm)
	}

	return d
}

// Held reports whether the datum leaves nothing of the point to test.
func (d *Displacement) Held() bool { return d.Detectable == nil }

// Verdict is "moved", "held" or "not significant".
func (d *Displacement) Verdict() string {
	if d.Held() {
		return "held"
	}
	return either(d.Significant, "moved", "not significant")
}

// bearingCell shows no direction for a movement that is shown as 0.00.
func (d *Displacement) bearingCell() Cell {
	if d.Bearing == nil {
		return Cell{}
	}
	cell := bearingCell(*d.Bearing, 360)
	if Decimal(*d.Horizontal, 2) == "0.00" {
		cell.Shown = ""
	}
	return cell
}
