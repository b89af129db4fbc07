package report

import (
	"math"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/stats"
)

// Displacement is one point's movement. Its position is the old one.
type Displacement struct {
	Position
	Shift
	AxisPlace
	AxisShift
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
	// Evidence is absent for a point that is held or set up afresh.
	Evidence *Evidence `json:"evidence,omitempty"`
	// Fixed says that the point carries the datum.
	Fixed bool `json:"fixed"`
	// Since is when the point's zero was measured, if that is later than the old epoch.
	Since time.Time `json:"since,omitzero"`
	// NewSetUp marks a station that was set up afresh under the same name. Its shift is no movement, and is never Significant.
	NewSetUp bool `json:"new_set_up,omitempty"`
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
		Significant: p.Significant && !p.NewSetUp,
		Since:       p.Since.UTC(),
		NewSetUp:    p.NewSetUp,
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
	if p.Rank > 0 && !p.NewSetUp {
		d.Evidence = newEvidence(p.Evidence, axes)
	}

	return d
}

// Held reports whether the datum leaves nothing of the point to test.
func (d *Displacement) Held() bool { return d.Detectable == nil }

// Verdict is "moved", "held", "new set-up" or "not significant".
func (d *Displacement) Verdict() string {
	switch {
	case d.NewSetUp:
		return "new set-up"
	case d.Held():
		return "held"
	default:
		return either(d.Significant, "moved", "not significant")
	}
}

// Sense is "settlement" or "heave" for a point that has only a height and has moved, and otherwise empty.
func (d *Displacement) Sense() string {
	if !d.Significant || d.DX != nil {
		return ""
	}
	if d.IsPlain() {
		return prose.Sense(*d.DZ)
	}
	return either(d.Evidence.Direction == "up", prose.Heave, prose.Settlement)
}

// probabilityCell shows nothing for a new set-up, whose test says nothing about the ground.
func (d *Displacement) probabilityCell() Cell {
	cell := probabilityCell(d.PValue)
	if d.NewSetUp {
		cell.Shown = ""
	}
	return cell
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
