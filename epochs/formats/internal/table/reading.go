package table

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/precision"
)

// readValue completes an observation from cell i and the cells that go with it.
func (d *document) readValue(b *block, r row, i int, f field, o *epochs.Observation) (err error) {
	if o.Kind == epochs.Direction && b.text(r, back) != "" && b.isAngleColumn(i) {
		o.Kind = epochs.Angle
	}

	names := []string{o.From, o.To}
	if o.Kind == epochs.Angle {
		o.Back = b.text(r, back)
		names = append(names, o.Back)
	}

	if slices.Contains(names, "") {
		return r.errorf("the %s needs the names of its points: from and to, and for an angle also bs", o.Kind)
	}

	for _, name := range names {
		if err := epochs.ValidateName(name); err != nil {
			return r.errorf("%w", err)
		}
	}

	angles, err := d.readMeasurement(b, r, i, o)
	if err != nil {
		return err
	}

	d.gon = d.gon || angles == precision.Gon
	switch {
	case o.Planned:
	case o.Kind == epochs.ZenithAngle:
		o.Value = b.fromZenith(r, i, o.Value)
	case o.Kind == epochs.HeightDifference && b.columns[i].isNamed(foresightNames...):
		o.Value, err = b.rise(r, o.Value)
		if err != nil {
			return err
		}
	}

	var given bool
	o.Sigma, given, err = d.sigma(b, r, f, angles)
	if err != nil {
		return err
	}
	if given && o.Sigma == 0 {
		return r.errorf("the standard deviation of the %s is 0; it must be above zero", o)
	}

	if o.Kind == epochs.HeightDifference {
		o.FromHeight, o.ToHeight = 0, 0
	}

	switch {
	case given:
	case o.Kind == epochs.HeightDifference:
		o.Sigma, err = d.assumeLevelling(b, r)
	default:
		o.Sigma = d.assume(o.Kind, o.Value)
	}

	return err
}

// isAngleColumn reports a "horizontal angle", which beside a backsight is an angle and not a circle reading.
func (all columns) isAngleColumn(i int) bool {
	return i >= 0 && all[i].isNamed("ha", "hangle", "horizontalangle", "hzangle")
}

// readMeasurement sets the value, and returns its unit if it is an angle.
func (d *document) readMeasurement(b *block, r row, i int, o *epochs.Observation) (angles float64, err error) {
	if o.Planned {
		if o.Kind.Angular() {
			angles = cmp.Or(d.angleUnit.angle, precision.Degree)
		}
		return angles, nil
	}

	own, ok := parseUnits(b.text(r, unit))
	if !ok {
		return 0, r.errorf("the unit %.40q is not known", b.text(r, unit))
	}

	c := b.columns[i]
	if c.inParts {
		o.Value, err = b.angleInParts(r, i)
		return precision.Degree, err
	}

	named := own.or(c.units).or(d.angleUnit)
	if o.Kind.Angular() {
		radians, isDMS, err := numeral.ParseDMS(r.at(i))
		if err != nil {
			return 0, r.errorf("column %q: %w", c.heading, err)
		}
		if isDMS {
			o.Value = radians
			return precision.Degree, nil
		}
	}

	v, _, err := b.number(r, i)
	if err != nil {
		return 0, err
	}

	switch {
	case !o.Kind.Angular():
		o.Value = v * cmp.Or(named.length, 1)
		return 0, nil
	case named.angle == 0:
		return 0, r.errorf("the angles in column %q have no unit: head it as in \"%s [gon]\", or set --angle-unit to gon, deg or dms", c.heading, c.heading)
	case named.packed:
		o.Value, err = numeral.UnpackDMS(v)
		if err != nil {
			return 0, r.errorf("column %q: %w", c.heading, err)
		}
	case math.Abs(v*named.angle) > 2*math.Pi+precision.Degree:
		return 0, r.errorf("column %q: %s is more than a full turn; check its unit", c.heading, r.at(i))
	default:
		o.Value = v * named.angle
	}

	return named.angle, nil
}
