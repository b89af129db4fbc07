package table

import (
	"cmp"
	"slices"
	"strings"

	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
)

// check refuses headings that clash and rows that do not fit them, and drops the comments.
func (d *document) check(b *block) error {
	d.reopenAsBook(b)
	b.tidyLog()
	d.chooseNames(b)
	d.settleWeather(b)

	var unused []string
	for i, c := range b.columns {
		first := b.find(c.field, c.sigma)
		switch {
		case c.badUnit != "":
			return b.header.errorf("the unit %q of column %q is not known: say what it is, as in %s", c.badUnit, c.heading, b.hint(c.usualHeading(), i))
		case c.field == unknown && c.heading != "" && b.isFilled(i):
			unused = append(unused, c.heading)
		case c.field > ignored && first != i:
			return b.header.errorf("the columns %q and %q mean the same: leave one out, as with %s", b.columns[first].heading, c.heading, b.hint("ignore", i))
		}
	}

	if len(unused) > 0 {
		if err := b.checkUnknown(); err != nil {
			return err
		}
		d.note(epochs.Remarkf("columns-ignored",
			"Columns that were not understood were ignored: %s. --column names them.", prose.List(unused)))
	}

	d.noteImplied(b)
	d.noteBareDistance(b)
	d.dropComments(b)
	d.dropTotals(b)
	b.mark = mark(b.rows)
	return cmp.Or(b.checkFormulas(), b.checkWidths(), b.checkEnding())
}

// checkUnknown refuses to ignore a column where the rest would give half a result.
func (b *block) checkUnknown() error {
	isStrange := func(c column) bool { return c.field == unknown && c.heading != "" }
	geographic := b.where(func(c column) bool { return isStrange(c) && c.isNamed("lat", "latitude") })
	hasPlan := b.has(axisX, axisY, north, east)
	if len(geographic) > 0 && !hasPlan && !b.observations {
		return b.header.errorf("latitude and longitude cannot be read: export north and east, or take the heights alone with %s", b.hint("ignore", geographic...))
	}

	lacksZenith := b.has(fieldOf(epochs.SlopeDistance)) && !b.has(fieldOf(epochs.ZenithAngle))
	for i, c := range b.columns {
		inPlan := slices.Contains([]field{axisX, axisY, north, east}, c.field)
		lacksCoordinate := (c.field == axisZ && !b.has(axisZ)) || (inPlan && !hasPlan)

		switch {
		case c.sigma && lacksCoordinate && c.field == axisZ:
			return b.header.errorf("no column of heights was found to go with %q: name it, as in %s", c.heading, b.hint("height", b.likeliestValues()))
		case c.sigma && lacksCoordinate:
			return b.header.errorf("no columns of coordinates were found to go with %q: name them north and east with --column, or set %s",
				c.heading, b.hint("ignore", i))
		case b.observations && c.isStrayPart() && b.isFilled(i):
			return b.header.errorf("column %q seems to be part of an angle: put its degrees, minutes and seconds side by side in that order, or set %s",
				c.heading, b.hint("ignore", i))
		case c.field == unknown && strings.Contains(c.name, "angle") && lacksZenith:
			return b.header.errorf("the angles in column %q are not understood: name them, as in %s", c.heading, b.hint("zenith", i))
		}
	}

	return nil
}

// likeliestValues returns the first column of numbers that is not understood, or else the first of any kind.
func (b *block) likeliestValues() int {
	strange := b.where(func(c column) bool { return c.field == unknown && c.heading != "" })
	holdsNumbers := func(i int) bool { return slices.ContainsFunc(b.rows, func(r row) bool { return isNumber(r.at(i)) }) }
	return strange[max(0, slices.IndexFunc(strange, holdsNumbers))]
}

var totalWords = strings.Fields("total totals grandtotal sum σ mean average misclosure summe suma somme")

// dropTotals takes off the last rows where they only sum up those above.
func (d *document) dropTotals(b *block) {
	for len(b.rows) > 1 {
		last := b.rows[len(b.rows)-1]
		label := last.filled()[0]
		if !slices.Contains(totalWords, fold(label)) {
			return
		}

		d.note(epochs.Remarkf("summary-row-left-out", "The row %q (%s) was left out, as a summary of the others.", label, last.place()))
		b.rows = b.rows[:len(b.rows)-1]
	}
}

// checkWidths refuses rows whose cells may stand under the wrong headings.
func (b *block) checkWidths() error {
	needed := 0
	for i, c := range b.columns {
		if c.isNeeded() {
			needed = i + 1
		}
	}

	width := len(b.columns)
	allFull := true

	// The last of spaced columns may be a remark of many words.
	openEnded := width == maxHeadings || (b.spaced && b.columns[width-1].field <= ignored)
	for k, r := range b.rows {
		// A workbook's cells cannot slip into another column.
		if r.sheet != "" || !r.hasNumbers() {
			continue
		}

		extra := r.cells[min(width, len(r.cells)):]
		short := len(r.cells) < needed
		switch {
		case !openEnded && strings.Join(extra, "") != "":
			return r.errorf("it has %d cells under %d headings: look for a decimal comma, or a name that needs quotes", len(r.cells), width)
		case short && b.spaced:
			return r.errorf("it has %d cells under %d headings: write - for an empty one", len(r.cells), width)
		case short && allFull && k > 0 && k == len(b.rows)-1:
			return r.errorf("it has only %d cells under %d headings: the file may be cut off", len(r.cells), width)
		case short:
			allFull = false
		}
	}

	return nil
}
