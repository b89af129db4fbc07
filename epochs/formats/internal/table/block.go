package table

import (
	"cmp"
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
	// book says that it is a levelling field book.
	book     bool
	spaced   bool
	from1904 bool
	mark     numeral.Mark
	// implied holds the names for which it has no column.
	implied map[field]string
	// lengthSigma is the unit of the standard deviations of lengths that name none, once it is settled.
	lengthSigma float64
	// These count the zenith angles that are credible as such, and those that are not.
	flatSights, steepSights int
}

// blockForms are tried in this order.
var blockForms = []struct {
	words              vocabulary
	observations, book bool
}{{words: observationWords, observations: true}, {words: bookWords, book: true}, {words: pointWords}}

// openBlock returns the block that a row opens, or nil. Where the user has
// numbered the columns, a row of data opens one too, and isData says so.
func (r *Reader) openBlock(s sheet, first row) (b *block, isData bool) {
	headings := first.cells
	switch {
	case first.hasNumbers() && len(r.numbered) > 0:
		isData = true
		headings = make([]string, len(first.cells))
	case first.hasNumbers() && !mayBeHeadings(first):
		return nil, false
	case s.spaced:
		headings = joinWords(headings)
	}

	for _, form := range blockForms {
		b := &block{
			columns: r.columns(headings, form.words), header: first,
			observations: form.observations, book: form.book, spaced: s.spaced, from1904: s.from1904,
		}
		if form.observations {
			b.findAngleParts()
		}

		b.findStaffReadings()
		r.findDisplacements(b)
		if b.complete() && r.fits(b, first, isData) {
			b.reinterpret()
			return b, isData
		}
	}

	return r.openUnnamed(s, first, headings, isData), isData
}

// mayBeHeadings lets a row with one number in it, such as a year, be headings
// if the rest are several words without digits.
func mayBeHeadings(r row) bool {
	const fewestWords = 4 // a row of data may have a name, a code and a remark
	words := slices.DeleteFunc(r.filled(), isNumber)
	numbers := len(r.filled()) - len(words)
	return len(words) >= fewestWords && numbers <= 1 && !strings.ContainsAny(strings.Join(words, ""), "0123456789")
}

// fits keeps a title from opening a block where the user has numbered the columns.
// The row must be data that reach the last of them, or have a known heading of its own.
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
	if b.book {
		return b.isWholeBook()
	}
	if b.observations {
		return b.has(from) && b.has(to) && (b.has(kind) || slices.ContainsFunc(b.columns, column.holdsValues)) && !b.holdsOnlyChanges()
	}
	return b.has(id) && slices.ContainsFunc(b.columns, column.holdsValues)
}

// reinterpret settles the headings whose meaning depends on their neighbours.
func (b *block) reinterpret() {
	b.reinterpretSD()
	b.reinterpretExport()

	// A running number or a station may stand beside the point's name.
	b.ignoreBesideName("no", "nr", "number", "numero", "p")
	b.ignoreBesideName("site", "monument", "station", "stn", "stationid", "stationname")
}

// reinterpretSD settles whether "sd" is a slope distance or a standard deviation.
func (b *block) reinterpretSD() {
	i := b.find(fieldOf(epochs.SlopeDistance), false)
	if i < 0 || !b.columns[i].isNamed("sd", "sdist", "sdistance") {
		return
	}

	c := &b.columns[i]
	completesSigmas := b.hasSigmas() && b.sigmaColumn(c.field) < 0 && !b.has(fieldOf(epochs.ZenithAngle))
	looksLikeSigma := c.units.length == precision.MM || completesSigmas

	switch {
	case c.isNamed("sd") && !b.hasAngles() && len(b.valueColumns()) > 1:
		c.field = value
		c.sigma = true
	case b.has(fieldOf(epochs.Distance)) && looksLikeSigma:
		c.field = fieldOf(epochs.Distance)
		c.sigma = true
	}
}

// ignoreBesideName ignores the columns with these headings if another column names the points.
func (b *block) ignoreBesideName(headings ...string) {
	isBetterName := func(c column) bool { return c.field == id && !c.isNamed(headings...) }
	if !slices.ContainsFunc(b.columns, isBetterName) {
		return
	}

	for i, c := range b.columns {
		if c.field == id && c.isNamed(headings...) {
			b.columns[i].field = ignored
		}
	}
}

func (all columns) hasAngles() bool {
	return slices.ContainsFunc(all, func(c column) bool { return c.field.angular() && !c.sigma })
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
	var current *block
	for i, r := range s.rows {
		if current == nil && i == maxPreamble {
			break
		}

		var opened *block
		var isData bool
		if current == nil || (!current.hasValues(r) && len(d.numbered) == 0) {
			opened, isData = d.openBlock(s, r)
		}

		if opened != nil {
			if current == nil {
				d.preamble = append(d.preamble, preamble{s.rows[:i], s.from1904})
			} else {
				current.dropTitle()
			}

			blocks = append(blocks, opened)
			current = opened
			if !isData {
				continue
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

	// Where spaces part the cells, the columns without a unit have none. They are taken to come first.
	shift := 0
	if b.spaced {
		shift = len(b.columns) - len(r.cells)
	}

	cells, hasParts := b.takePartSigns(r)
	found := map[int]units{}
	for i, cell := range cells {
		cell = strings.Trim(cell, "[]()-")
		if k := i + shift; k >= 0 && k < len(b.columns) && b.columns[k].field.isGauge() && !r.hasNumbers() {
			b.columns[k].note = cmp.Or(b.columns[k].note, cell)
			continue
		}

		u, ok := parseUnits(cell)
		if !ok {
			return false
		}
		if u == (units{}) {
			continue
		}

		i += shift
		if i < 0 || i >= len(b.columns) || b.columns[i].field == id {
			return false
		}
		found[i] = u
	}

	for i, u := range found {
		b.columns[i].units = b.columns[i].units.or(u)
	}

	return len(found) > 0 || hasParts
}
