package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
)

// check refuses headings that clash and rows that do not fit them, and drops the comments.
func (d *document) check(b *block) error {
	var unused []string
	for i, c := range b.columns {
		first := b.find(c.field, c.sigma)
		switch {
		case c.badUnit != "":
			return b.header.errorf("the unit %q of column %q is not known: say what it is, as in --column '%s=%s [m]'", c.badUnit, c.heading, c.heading, c.name)
		case c.field == unknown && c.heading != "":
			unused = append(unused, c.heading)
		case c.field > ignored && first != i:
			which := c.heading
			if fold(which) == fold(b.columns[first].heading) {
				which = strconv.Itoa(i + 1)
			}
			return b.header.errorf("the columns %q and %q mean the same: leave one out with --column '%s=ignore'", b.columns[first].heading, c.heading, which)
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
	d.dropComments(b)
	d.dropTotals(b)
	b.mark = mark(b.rows)
	return cmp.Or(b.checkFormulas(), b.checkWidths(), b.checkEnding())
}

// checkUnknown refuses to ignore a column where the rest would give half a result.
func (b *block) checkUnknown() error {
	hasUnknown := func(names ...string) bool {
		return slices.ContainsFunc(b.columns, func(c column) bool { return c.field == unknown && c.isNamed(names...) })
	}

	hasPlan := b.has(axisX, axisY, north, east)
	switch {
	case hasUnknown("bs", "backsight") && hasUnknown(foresightNames...):
		return b.header.errorf("it is a levelling field book, whose heights are not adjusted: give the level's GSI file or a table of from, to and dh, " +
			"or take the heights as they are with --column bs=ignore,fs=ignore")
	case hasUnknown("lat", "latitude") && !hasPlan && !b.observations:
		return b.header.errorf("latitude and longitude cannot be read: export north and east, or take the heights alone with --column lat=ignore,latitude=ignore")
	}

	lacksZenith := b.has(fieldOf(epochs.SlopeDistance)) && !b.has(fieldOf(epochs.ZenithAngle))
	for _, c := range b.columns {
		inPlan := slices.Contains([]field{axisX, axisY, north, east}, c.field)
		lacksCoordinate := (c.field == axisZ && !b.has(axisZ)) || (inPlan && !hasPlan)

		switch {
		case c.sigma && lacksCoordinate:
			return b.header.errorf("no column of coordinates was found to go with %q: name it with --column, as in --column Kote=height", c.heading)
		case c.field == unknown && strings.Contains(c.name, "angle") && lacksZenith:
			return b.header.errorf("the angles in column %q are not understood: name them as in --column '%s=zenith'", c.heading, c.heading)
		}
	}

	return nil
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
