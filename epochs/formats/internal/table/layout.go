package table

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"deformation-monitor/epochs"
)

// SampleRows is how many rows of a table its layout shows.
const SampleRows = 4

// A Layout says how one table is understood. formats.TableLayout describes it.
type Layout struct {
	Sheet   string
	Line    int
	Shape   string
	Columns []ColumnLayout
}

// A ColumnLayout says how one column is understood. formats.ColumnLayout describes it.
type ColumnLayout struct {
	Number        int
	Heading, Key  string
	Meaning, Unit string
	Samples       []string
}

// Layouts describes the tables in a decoded text, as far as they are understood. If none is, it describes what comes nearest.
func (r *Reader) Layouts(content []byte) (layouts []Layout) {
	sheets, _ := r.readText(content) // The rows above a fault can still be shown.
	if len(sheets) == 0 {
		return nil
	}

	d := r.newDocument()
	if err := d.addSheet(sheets[0]); err != nil {
		return nil
	}
	if len(d.blocks) == 0 {
		return r.nearestLayout(sheets[0])
	}

	// These steps settle some meanings. Their errors are for Read to tell.
	for _, b := range d.blocks {
		_ = d.check(b)
	}
	_ = d.carryFeet()

	for _, b := range d.blocks {
		layouts = append(layouts, r.layoutOf(b))
	}

	return layouts
}

// nearestLayout takes the first row of numbers as data, and the widest row above it as its headings.
func (r *Reader) nearestLayout(s sheet) []Layout {
	first := slices.IndexFunc(s.rows, func(row row) bool { return len(row.filled()) > 1 && row.hasNumbers() })
	if first < 0 {
		return nil
	}

	b := &block{header: s.rows[first], rows: s.rows[first:], spaced: s.spaced}
	widest := len(b.header.filled()) / 2
	for _, above := range s.rows[:first] {
		if len(above.filled()) > widest {
			b.header = above
			widest = len(above.filled())
		}
	}

	for _, words := range []vocabulary{pointWords, observationWords} {
		read := r.columns(b.writtenHeadings(), words)
		if b.columns == nil || len(read.known()) > len(b.known()) {
			b.columns = read
		}
	}

	return []Layout{r.layoutOf(b)}
}

// writtenHeadings returns the file's own headings, which are empty if the block opens with a row of data.
func (b *block) writtenHeadings() []string {
	switch {
	case len(b.rows) > 0 && b.rows[0].line == b.header.line:
		return make([]string, len(b.header.cells))
	case b.spaced:
		return joinWords(b.header.cells)
	}
	return b.header.cells
}

func (r *Reader) layoutOf(b *block) Layout {
	written := make(columns, len(b.columns))
	for i, heading := range b.writtenHeadings() {
		if i < len(written) {
			written[i].heading = heading
		}
	}

	layout := Layout{Line: b.header.line, Shape: "rows"}
	for i, c := range b.columns {
		heading := written[i].heading
		shown := ColumnLayout{Number: i + 1, Heading: heading, Key: cmp.Or(r.KeyOf(i, heading), written.handle(i)), Meaning: c.meaning(), Unit: r.unitOf(b, c)}
		for _, row := range b.rows[:min(len(b.rows), SampleRows)] {
			shown.Samples = append(shown.Samples, row.at(i))
		}

		if heading != "" || b.isFilled(i) {
			layout.Columns = append(layout.Columns, shown)
		}
	}

	return layout
}

// KeyOf returns the user's own key for a column, by its number from 0 or by its heading, or "" if it is not mapped.
func (r *Reader) KeyOf(i int, heading string) string {
	if r.numbered[i] != "" {
		return strconv.Itoa(i + 1)
	}

	name, _ := splitUnit(withBrackets(heading))
	for _, wanted := range []string{heading, name} {
		for _, key := range slices.Sorted(maps.Keys(r.opts.Columns)) {
			if heading != "" && !isNumber(key) && fold(key) == fold(wanted) {
				return key
			}
		}
	}

	return ""
}

// usualHeadings holds a known heading for each field.
var usualHeadings = map[field]string{
	ignored: "ignore", date: "date", clock: "time",
	id: "id", role: "role", fixed: "fixed", axisX: "x", axisY: "y", axisZ: "height", north: "north", east: "east", position: "mp",
	from: "from", to: "to", back: "backsight", set: "set", face: "face", fromHeight: "instrument height", toHeight: "target height",
	lineLength: "length", setupCount: "setups", prismConstant: "prism constant",
	temperature: "temperature", pressure: "pressure", humidity: "humidity",
	sightLength: "sight length", backLength: "back distance", foreLength: "fore distance",
	kind: "type", value: "reading", unit: "unit", sigmaUnit: "sigma unit", vectorNorth: "dn", vectorEast: "de",
	backReading: "backsight", sideReading: "intermediate", foreReading: "foresight",

	fieldOf(epochs.Direction): "direction", fieldOf(epochs.Angle): "angle", fieldOf(epochs.Azimuth): "azimuth",
	fieldOf(epochs.Distance): "distance", fieldOf(epochs.SlopeDistance): "slope distance", fieldOf(epochs.ZenithAngle): "zenith",
	fieldOf(epochs.HeightDifference): "height difference",
	fieldOf(epochs.VectorX):          "dx", fieldOf(epochs.VectorY): "dy", fieldOf(epochs.VectorZ): "dz",
}

// ChangeHeadings holds the known heading of a displacement, by that of its coordinate.
var ChangeHeadings = map[string]string{"height": "dz", "x": "dx", "y": "dy", "north": "dn", "east": "de"}

// meaning returns a known heading that means the same as the column, or "" if it is not understood.
func (c column) meaning() string {
	heading := usualHeadings[c.field]
	switch {
	case c.isPart:
		return "part of the angle"
	case c.downwards:
		return "settlement"
	case c.change:
		return ChangeHeadings[heading]
	case c.sigma && c.field == value:
		return "sigma"
	case c.sigma && c.field != position:
		return "sigma " + heading
	case c.field == fieldOf(epochs.ZenithAngle) && slices.Contains(Words(elevationWords), c.name):
		return "elevation angle"
	case c.field == fieldOf(epochs.HeightDifference) && c.isNamed(foresightNames...):
		return "foresight"
	}

	return heading
}

// unitOf names the unit in which a column is read, or returns "" if only its cells or their size can tell.
func (r *Reader) unitOf(b *block, c column) string {
	u := c.units
	switch {
	case c.field.isGauge():
		return c.note
	case c.badUnit != "":
		return ""
	case c.inParts:
		return "dms"
	case c.sigma:
		u = u.or(r.sigmaUnits)
	case c.holdsValues() && c.field != value && !b.has(unit):
		u = u.or(r.angleUnit).or(units{length: 1})
	}

	if c.field.angular() || u.length == 0 && c.field == value {
		return unitName(units{angle: u.angle, packed: u.packed})
	}
	return LengthName(u.length)
}

// LengthName names a unit of so many metres, or returns "".
func LengthName(metres float64) string { return unitName(units{length: metres}) }

func unitName(u units) string {
	for _, name := range Words("m mm cm km ft usft gon mgon cc deg dms arcsec rad mrad") {
		if unitNames[name] == u {
			return name
		}
	}
	return ""
}
