package plot

import (
	"math"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/stats"
)

// Field is a site's displacements or its velocities, which are drawn alike.
type Field struct {
	// shifts stand for velocities by the displacements in one unit of time.
	shifts *report.Comparison
	quantity
}

// Displacements takes those of a comparison.
func Displacements(c *report.Comparison) *Field { return &Field{shifts: c} }

// Velocities takes those of the trends, in the unit that suits their record.
func Velocities(t *report.Trends) *Field {
	unit := t.RateUnit()
	f := &Field{
		shifts:   &report.Comparison{Datum: t.Datum, Axes: t.Axes, Alpha: t.Alpha, EllipseScale: 1},
		quantity: quantity{rate: &unit, remarks: map[string]string{}},
	}
	f.shifts.Stability.MovedFixed = t.MovedFixed

	for i := range t.Points {
		p := &t.Points[i]
		f.shifts.Points = append(f.shifts.Points, shiftOf(p, unit, t.Alpha))

		// A thin arrow must not make a point that jumped, or is speeding up, look stable.
		switch {
		case p.Surge != nil:
			f.remarks[p.ID] = "speeding up"
		case p.Moved && len(p.Steps) > 0:
			f.remarks[p.ID] = "stepped"
		case p.Moved && !p.Velocity.Significant:
			f.remarks[p.ID] = "moved unsteadily"
		}
	}

	return f
}

// shiftOf widens a point's errors for its own degrees of freedom: its ellipse to
// the confidence ellipse, and the error of its height to what a known variance would need.
func shiftOf(p *report.PointTrend, unit report.RateUnit, alpha float64) report.Displacement {
	scaled := func(yearly *float64, factor float64) *float64 {
		if yearly == nil {
			return nil
		}
		return new(factor * unit.FromYearly(*yearly))
	}

	v := &p.Velocity
	d := report.Displacement{Position: p.Position, Significant: v.Significant, Fixed: p.Fixed}
	d.DX, d.DY, d.DZ = scaled(v.X, 1), scaled(v.Y, 1), scaled(v.Z, 1)
	if !p.Held {
		d.Detectable = new(float64) // Having one says that the point is tested. No plot reads its size.
	}

	if h := p.Horizontal; h != nil {
		d.Horizontal = scaled(&h.Speed, 1)
		d.Ellipse = &report.Ellipse{Major: *scaled(&h.Major, h.EllipseScale), Minor: *scaled(&h.Minor, h.EllipseScale), Bearing: h.MajorBearing}
		d.Total = *d.Horizontal
	}
	if v.Z != nil {
		d.SZ = scaled(v.SZ, stats.ConfidenceFactor(alpha, 1, p.DOF())/stats.ConfidenceFactor(alpha, 1, 0))
		d.Total = math.Hypot(d.Total, *d.DZ)
	}

	return d
}

// Map is [Map] for the field.
func (f *Field) Map(opts MapOptions) *Figure {
	opts.quantity = f.quantity
	return Map(f.shifts, opts)
}

// Details is [Details] for the field.
func (f *Field) Details(whole MapOptions) []*Figure {
	whole.quantity = f.quantity
	return Details(f.shifts, whole)
}

// Profile is [Profile] for the field.
func (f *Field) Profile(width int) *Figure { return profileOf(f.shifts, f.quantity, width) }

// Count returns how many points the field has, and how many of them have a place in plan.
func (f *Field) Count() (points, inPlan int) {
	for i := range f.shifts.Points {
		if located(&f.shifts.Points[i]) {
			inPlan++
		}
	}
	return len(f.shifts.Points), inPlan
}
