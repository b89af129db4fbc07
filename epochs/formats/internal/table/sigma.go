package table

import (
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/precision"
)

// sigmaColumn returns the column of a field's standard deviation, or -1.
func (b *block) sigmaColumn(f field) int {
	for _, candidate := range []field{f, sigmaStandIn[f], value} {
		if i := b.find(candidate, true); i >= 0 {
			return i
		}
	}
	return -1
}

// sigmaStandIn names the standard deviation that serves a field with none of its own.
var sigmaStandIn = map[field]field{
	axisX: position, axisY: position, north: position, east: position,

	fieldOf(epochs.SlopeDistance): fieldOf(epochs.Distance),
	fieldOf(epochs.Direction):     fieldOf(epochs.Angle),
	fieldOf(epochs.ZenithAngle):   fieldOf(epochs.Angle),
}

// sigma reads the standard deviation of a field, in metres or radians. angles
// is the unit of the value if that is an angle, and zero otherwise.
func (d *document) sigma(b *block, r row, f field, angles float64) (sigma float64, given bool, err error) {
	i := b.sigmaColumn(f)
	sigma, given, err = b.number(r, i)
	if !given || err != nil {
		return 0, given, err
	}

	c := b.columns[i]
	if sigma < 0 {
		return 0, true, r.errorf("column %q: a standard deviation cannot be negative", c.heading)
	}
	if c.field == position {
		sigma /= math.Sqrt2
	}

	own, ok := parseUnits(b.text(r, sigmaUnit))
	if !ok {
		return 0, true, r.errorf("the unit %.40q is not known", b.text(r, sigmaUnit))
	}

	named := own.or(c.units).or(d.sigmaUnits)
	switch {
	case angles == 0 && named.length == 0:
		named.length, err = d.lengthSigmaUnit(b)
		return sigma * named.length, true, err
	case angles == 0:
		return sigma * named.length, true, nil
	case named.packed:
		return 0, true, r.errorf("column %q: give the standard deviation in arcsec, not dms", c.heading)
	case named.angle != 0:
		return sigma * named.angle, true, nil
	}

	return d.angleSigma(r, c, sigma, angles)
}

// angleSigma follows the custom of cc beside gon and seconds beside degrees, where the figure bears that out.
func (d *document) angleSigma(r row, c column, sigma, angles float64) (float64, bool, error) {
	const smallestCredible = 0.1 // cc or seconds; no instrument measures better

	unit := precision.ArcSecond
	name := "seconds of arc"
	if angles == precision.Gon {
		unit = precision.CC
		name = "cc"
	}

	if sigma != 0 && sigma < smallestCredible {
		return 0, true, r.errorf("column %q names no unit for angles: head it as in \"%s [mgon]\", or set --sigma-unit", c.heading, c.heading)
	}

	d.note(epochs.Remarkf("sigma-unit-assumed",
		"Column %q names no unit for angles and was read in %s; if that is wrong, set --sigma-unit.", c.heading, name))
	return sigma * unit, true, nil
}

// lengthSigmaUnit settles, once for a block, the unit of the standard deviations of lengths that name none.
func (d *document) lengthSigmaUnit(b *block) (float64, error) {
	if b.lengthSigma != 0 {
		return b.lengthSigma, nil
	}

	var sizes []float64
	for _, r := range b.rows {
		for i, c := range b.columns {
			f := c.field
			if f == value {
				f = observationWords[b.kindName(r)]
			}
			if c.sigma && c.units.length == 0 && !f.angular() {
				v, _, _ := b.number(r, i) // A bad cell is reported when its row is read.
				sizes = append(sizes, v)
			}
		}
	}

	unit, err := d.unitBySize(sizes, "The standard deviations")
	if err != nil {
		return 0, b.header.errorf("%w, or head the columns as in \"sx [mm]\"", err)
	}

	b.lengthSigma = unit
	return unit, nil
}

func (f field) angular() bool { return f >= measured && epochs.Kind(f-measured).Angular() }

// unitBySize tells metres from millimetres where only one is credible.
func (d *document) unitBySize(sigmas []float64, what string) (float64, error) {
	const (
		smallestInMM    = 0.1  // as metres, too large for any monitoring
		largestInMetres = 0.02 // as millimetres, too small for any instrument
	)

	sigmas = slices.DeleteFunc(sigmas, func(v float64) bool { return !(v > 0) })
	if len(sigmas) == 0 {
		return precision.MM, nil
	}

	slices.Sort(sigmas)
	median := sigmas[len(sigmas)/2]
	unit, name := 1.0, "metres"
	if d.foot != 0 {
		unit, name = d.foot, "feet"
	}

	if median >= smallestInMM {
		unit = precision.MM
		name = "millimetres"
	} else if median > largestInMetres {
		return 0, fmt.Errorf("errors of about %.2g could be metres or millimetres: set --sigma-unit", median)
	}

	d.note(epochs.Remarkf("sigma-unit-assumed",
		"%s name no unit and were read in %s, as their size suggests; if that is wrong, set --sigma-unit.", what, name))
	return unit, nil
}

// assume returns the standard deviation that the instrument's precision gives.
func (d *document) assume(k epochs.Kind, length float64) float64 {
	sigma, rule := d.opts.Precision.Sigma(k, length)
	d.noteRule(rule)
	return sigma
}

func (d *document) noteRule(rule string) {
	if !slices.Contains(d.assumed, rule) {
		d.assumed = append(d.assumed, rule)
	}
}
