package table

import (
	"maps"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/precision"
)

// A block is a row of headings and the rows under it.
type block struct {
	columns
	header       row
	rows         []row
	observations bool
	spaced       bool
	from1904     bool
	mark         numeral.Mark
	// lengthSigma is the unit of the standard deviations of lengths that name none, once it is settled.
	lengthSigma float64
	// These count the zenith angles that are credible as such, and those that are not.
	flatSights, steepSights int
}

// openBlock returns the block that a row opens, or nil. Where the user has
// numbered the columns, a row of data opens one too, and isData says so.
func (r *Reader) openBlock(s sheet, first row) (b *block, isData bool) {
	headings := first.cells
	isData = first.hasNumbers()
	if isData && len(r.numbered) > 0 {
		headings = make([]string, len(first.cells))
	} else if isData && !mayBeHeadings(first) {
		return nil, false
	} else if isData = false; s.spaced {
		headings = joinWords(headings)
	}

	for _, observations := range []bool{true, false} {
		b := &block{header: first, observations: observations, spaced: s.spaced, from1904: s.from1904}
		b.columns = r.columns(headings, pointWords)
		if observations {
			b.columns = r.columns(headings, observationWords)
		}

		b.findStaffReadings()
		if b.complete() && r.fits(b, first, isData) {
			b.reinterpret()
			return b, isData
		}
	}

	return nil, false
}

// mayBeHeadings lets a row with a number in it, such as a year, be headings if most of it is words.
func mayBeHeadings(r row) bool {
	words := slices.DeleteFunc(r.filled(), isNumber)
	return len(words) > 3 && len(words) >= len(r.filled())-1 && !slices.ContainsFunc(words, func(w string) bool { return strings.ContainsAny(w, "0123456789") })
}

// fits keeps numbered columns from taking a title for their headings: they need a row of data.
func (r *Reader) fits(b *block, first row, isData bool) bool {
	if len(r.numbered) == 0 {
		return true
	}

	for i, c := range b.columns {
		if isData && c.holdsValues() && (isNumber(first.cells[i]) || isDMS(first.cells[i])) {
			return len(first.cells) > slices.Max(slices.Collect(maps.Keys(r.numbered)))
		}
		if _, numbered := r.numbered[i]; !isData && !numbered && c.field > ignored {
			return true
		}
	}

	return false
}

func isDMS(cell string) bool {
	_, ok, _ := numeral.ParseDMS(cell)
	return ok
}

func (b *block) complete() bool {
	if b.observations {
		return b.has(from) && b.has(to) && (b.has(kind) || slices.ContainsFunc(b.columns, column.holdsValues))
	}
	return b.has(id) && slices.ContainsFunc(b.columns, column.holdsValues)
}

// reinterpret settles the headings whose meaning depends on their neighbours.
func (b *block) reinterpret() {
	if i := b.find(fieldOf(epochs.SlopeDistance), false); i >= 0 && b.columns[i].isNamed("sd", "sdist", "sdistance") {
		c := &b.columns[i]
		looksLikeSigma := c.units.length == precision.MM || (b.hasSigmas() && b.sigmaColumn(c.field) < 0 && !b.has(fieldOf(epochs.ZenithAngle)))
		switch {
		case c.isNamed("sd") && !b.hasAngles() && len(b.valueColumns()) > 1:
			c.field, c.sigma = value, true
		case b.has(fieldOf(epochs.Distance)) && looksLikeSigma:
			c.field = fieldOf(epochs.Distance)
			c.sigma = true
		}
	}
	// A running number or a station may stand beside the name.
	for _, lesser := range [][]string{{"no", "nr", "number", "numero", "p"}, {"site", "monument", "station", "stn", "stationid", "stationname"}} {
		isName := func(c column) bool { return c.field == id && !c.isNamed(lesser...) }
		for i, c := range b.columns {
			if c.field == id && !isName(c) && slices.ContainsFunc(b.columns, isName) {
				b.columns[i].field = ignored
			}
		}
	}
}

func (b *block) hasAngles() bool {
	return slices.ContainsFunc(b.columns, func(c column) bool { return c.field.angular() && !c.sigma })
}

func (c column) isNamed(names ...string) bool {
	return slices.Contains(names, c.name)
}

func (b *block) valueColumns() (indexes []int) {
	for i, c := range b.columns {
		if c.holdsValues() {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// addSheet parts a sheet into what stands above its first block, and blocks.
func (d *document) addSheet(s sheet) error {
	var blocks []*block
	for i, r := range s.rows {
		var current *block
		if len(blocks) > 0 {
			current = blocks[len(blocks)-1]
		} else if i == maxPreamble {
			break
		}

		if current == nil || (!current.hasValues(r) && len(d.numbered) == 0) {
			if b, isData := d.openBlock(s, r); b != nil {
				if current == nil {
					d.preamble = append(d.preamble, preamble{s.rows[:i], s.from1904})
				} else {
					current.dropTitle()
				}

				blocks = append(blocks, b)
				current = b
				if !isData {
					continue
				}
			}
		}

		if current != nil && !current.takeUnits(r) {
			current.rows = append(current.rows, r)
		}
		if len(d.blocks)+len(blocks) > maxBlocks {
			return r.errorf("there are more than %d rows of headings, which is the limit", maxBlocks)
		}
	}

	if len(blocks) == 0 {
		d.others = append(d.others, s)
	}

	for _, b := range blocks {
		if err := d.check(b); err != nil {
			return err
		}
	}

	d.blocks = append(d.blocks, blocks...)
	return nil
}

// dropTitle takes back a last row that is the title of the next block.
func (b *block) dropTitle() {
	if last := len(b.rows) - 1; last >= 0 && !b.rows[last].hasNumbers() && len(b.rows[last].filled()) == 1 {
		b.rows = b.rows[:last]
	}
}

// takeUnits applies a row of units that stands right under the headings.
func (b *block) takeUnits(r row) bool {
	if len(b.rows) > 0 {
		return false
	}

	// Spaces leave no trace of the columns without a unit, which come first.
	shift := 0
	if b.spaced {
		shift = len(b.columns) - len(r.cells)
	}

	found := map[int]units{}
	for i, cell := range r.cells {
		u, ok := parseUnits(strings.Trim(cell, "[]()-"))
		i += shift
		if !ok || (u != units{} && (i < 0 || i >= len(b.columns) || b.columns[i].field == id)) {
			return false
		} else if u != (units{}) {
			found[i] = u
		}
	}

	for i, u := range found {
		b.columns[i].units = b.columns[i].units.or(u)
	}

	return len(found) > 0
}
