package table

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
)

var foresightNames = []string{"fs", "foresight"}

// findStaffReadings takes bs and fs for staff readings where another column names
// the point sighted. The foresight's column then stands for the height difference.
func (b *block) findStaffReadings() {
	fore := slices.IndexFunc(b.columns, func(c column) bool { return c.field == to && c.isNamed(foresightNames...) })
	named := slices.ContainsFunc(b.columns, func(c column) bool { return c.field == to && !c.isNamed(foresightNames...) })
	if fore < 0 || !named || !b.has(back) || b.hasAngles() {
		return
	}

	dh := fieldOf(epochs.HeightDifference)
	if b.has(dh) {
		b.columns[fore].field = ignored
	} else {
		b.columns[fore].field = dh
	}
}

func (b *block) hasStaffReadings() bool {
	i := b.find(fieldOf(epochs.HeightDifference), false)
	return i >= 0 && b.columns[i].isNamed(foresightNames...)
}

// rise is the backsight of a row less its foresight.
func (b *block) rise(r row, foresight float64) (float64, error) {
	backsight, given, err := b.length(r, back)
	if !given {
		return 0, r.errorf("the foresight has no backsight beside it")
	}
	return backsight - foresight, err
}

// findLineLengths takes a column of distances for the lengths of levelled lines,
// if every distance stands beside a height difference.
func (d *document) findLineLengths(b *block) {
	i := b.find(fieldOf(epochs.Distance), false)
	dh := b.find(fieldOf(epochs.HeightDifference), false)
	if i < 0 || b.hasAngles() || b.has(lineLength, fieldOf(epochs.SlopeDistance)) {
		return
	}
	if b.columns[i].isNamed("hd", "hdist", "hdistance", "hzdistance", "horizontaldistance") {
		return
	}

	alone := func(r row) bool { return r.at(i) != "" && r.at(dh) == "" && b.text(r, kind) == "" }
	if slices.ContainsFunc(b.rows, alone) {
		return
	}

	b.columns[i].field = lineLength

	// Nobody gives a measured distance in kilometres, so that unit leaves no doubt.
	if b.columns[i].units.length != unitNames["km"].length {
		d.note(epochs.Remarkf("line-lengths-assumed",
			`Column %q was taken as the lengths of levelled lines; head it "hd" if it holds measured distances.`, b.columns[i].heading))
	}
}

// levelledLength returns the length of a levelled line in metres, or zero.
func (d *document) levelledLength(b *block, r row) (float64, error) {
	i := b.find(lineLength, false)
	if r.at(i) != "" && b.columns[i].units.length == 0 {
		heading := b.columns[i].heading
		return 0, b.header.errorf("the lengths in column %q could be metres or kilometres: head it \"%s [km]\", or set %s", heading, heading, b.hint("length [km]", i))
	}
	length, _, err := b.length(r, lineLength)
	return length, err
}

// assumeLevelling returns the standard deviation of a height difference that has none: by its length, or else by its set-ups.
func (d *document) assumeLevelling(b *block, r row) (float64, error) {
	i := b.find(setupCount, false)
	count, counted, countErr := b.number(r, i)
	length, err := d.levelledLength(b, r)
	switch {
	case !counted || (err == nil && length != 0):
		return d.assume(epochs.HeightDifference, length), err
	case countErr != nil:
		return 0, countErr
	case count < 1 || count != math.Trunc(count):
		return 0, r.errorf("column %q: %s is not a number of set-ups", b.columns[i].heading, r.at(i))
	}

	sigma, rule := d.opts.Precision.SigmaOfSetups(count)
	d.noteRule(rule)
	return sigma, nil
}
