package table

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// isLength is true of a column of coordinates, distances or heights, whose unit is metres unless it is told.
func (c column) isLength() bool {
	measuresLength := c.field.numeric() && !c.field.angular() && c.field != position
	return !c.sigma && (measuresLength || c.field == fromHeight || c.field == toHeight || (c.field >= sightLength && c.field <= foreLength))
}

func isFoot(unit float64) bool {
	return unit == unitNames["ft"].length || unit == unitNames["usft"].length
}

// carryFeet reads the lengths that name no unit in feet, if the file's other lengths are in feet.
func (d *document) carryFeet() error {
	stated := d.statedLengthUnits()
	i := slices.IndexFunc(stated, isFoot)
	if i < 0 {
		return nil
	}

	d.foot = stated[i]
	mixed := slices.Contains(stated, 1)

	var bare []string
	for _, b := range d.blocks {
		for k, c := range b.columns {
			isBacksight := c.field == back && b.hasStaffReadings()
			hasRowUnits := c.field.numeric() && b.has(unit)
			if (!c.isLength() && !isBacksight) || c.units.length != 0 || hasRowUnits || !b.isFilled(k) {
				continue
			}

			if mixed {
				return b.header.errorf("the file has both metres and feet, and column %q names no unit: say which, as in %s", c.heading, b.hint(c.usualHeading(), k))
			}

			b.columns[k].units.length = d.foot
			bare = append(bare, c.heading)
		}
	}

	if len(bare) > 0 {
		d.note(epochs.Remarkf("feet-assumed",
			"The lengths under %s name no unit, and were read in feet like the others; if they are metres, add [m] to their headings.", prose.List(bare)))
	}

	return nil
}

// statedLengthUnits lists the units that headings and columns of units give to lengths.
func (d *document) statedLengthUnits() (stated []float64) {
	add := func(length float64) {
		if length != 0 && !slices.Contains(stated, length) {
			stated = append(stated, length)
		}
	}

	for _, b := range d.blocks {
		for _, c := range b.columns {
			if c.isLength() {
				add(c.units.length)
			}
		}

		if b.has(unit) {
			for _, r := range b.rows {
				own, _ := parseUnits(b.text(r, unit)) // A bad unit is reported when its row is read.
				add(own.length)
			}
		}
	}

	return stated
}
