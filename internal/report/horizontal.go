package report

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/stats"
)

// HorizontalVelocity is a point's velocity in plan, with its mean error ellipse. Bearings are clockwise from north.
type HorizontalVelocity struct {
	Speed float64 `json:"speed_mm_year"`
	// Bearing is left out for a point that is held.
	Bearing *float64 `json:"bearing_deg,omitempty"`

	Major        float64 `json:"major_mm_year"`
	Minor        float64 `json:"minor_mm_year"`
	MajorBearing float64 `json:"major_bearing_deg"`
	// EllipseScale turns the mean error ellipse into the confidence ellipse of level 1 − alpha.
	EllipseScale float64 `json:"ellipse_scale"`
}

func newHorizontalVelocity(p *kinematic.PointTrend, axes epochs.Axes, alpha float64, dof int) *HorizontalVelocity {
	v := &p.Velocity
	e := newEllipse(v.Covariance, p.Point.Dim, year, axes)
	if e == nil {
		return nil
	}

	h := &HorizontalVelocity{
		Speed:        math.Hypot(v.Value[0], v.Value[1]) * mm * year,
		Major:        e.Major,
		Minor:        e.Minor,
		MajorBearing: e.Bearing,
		EllipseScale: stats.ConfidenceFactor(alpha, 2, dof),
	}
	if h.Speed > 0 && v.Rank > 0 {
		h.Bearing = new(axes.Bearing(v.Value[0], v.Value[1]) * degrees)
	}

	return h
}

// DOF returns the degrees of freedom with which the point's velocity is tested. Zero means known errors.
func (p *PointTrend) DOF() int {
	if p.Noise == nil {
		return 0
	}
	return p.Noise.DOF
}
