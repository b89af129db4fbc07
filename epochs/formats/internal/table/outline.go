package table

import (
	"cmp"
	"slices"
	"strings"
)

// A Section is a row of headings with the title above it and the rows below, as found without reading any value.
type Section struct {
	// Title is the line on which it begins, and Heading that of its headings.
	Title, Heading int
	// Caption is the text of the lines between them.
	Caption      string
	Observations bool
	// Targets holds the station, the target and the variant of each row.
	Targets []Entry
}

// Sections outlines a decoded text. It returns none if the text cannot be read as a table.
func (r *Reader) Sections(content []byte) (sections []Section) {
	sheets, err := r.readText(content)
	if err != nil {
		return nil
	}

	s := sheets[0]
	var current *block
	var title []row
	for i, next := range s.rows {
		if current == nil && i == maxPreamble {
			break
		}

		isData := current != nil && current.hasValues(next)
		if !isData && (current == nil || len(r.numbered) == 0) && len(sections) < maxBlocks {
			var b *block
			if b, isData = r.openBlock(s, next); b != nil {
				current = b
				sections = append(sections, newSection(title, b))
				title = nil
				if !isData {
					continue
				}
			}
		}

		if current == nil || !isData {
			title = append(title, next)
			continue
		}

		last := &sections[len(sections)-1]
		last.Targets = append(last.Targets, (&Log{reader: r, block: current}).entry(next))
		title = nil
	}

	return sections
}

func newSection(title []row, b *block) Section {
	s := Section{Title: b.header.line, Heading: b.header.line, Observations: b.observations}

	var words []string
	for _, r := range title {
		s.Title = min(s.Title, r.line)
		words = append(words, r.filled()...)
	}

	s.Caption = strings.Join(words, " ")
	return s
}

// A Meaning is what a heading says in a table whose cycles stand side by side.
type Meaning struct {
	// Name is "id", "ignore", a coordinate as in "north" or "height", its standard deviation as in "sigma north",
	// or empty if the heading is not understood.
	Name string
	// Change marks a displacement. Settlement marks one that may count downwards.
	Change, Settlement bool
	// Metres is the size of its unit, or zero if it names none.
	Metres float64
	// Given says that the user has mapped the column.
	Given bool
}

var (
	fieldNames = map[field]string{
		ignored: "ignore", id: "id", axisX: "x", axisY: "y", axisZ: "height", north: "north", east: "east", position: "mp", value: "",
	}

	settlementWords = "settlement settlements subsidence setzung setzungen senkung tassement asentamiento asiento cedimento recalque " +
		"osiadanie osiadania sedani pokles zetting осадка осадки просадка осідання"
	planWords   = strings.Fields("horizontal horizontale horizontales lateral radial tangential longitudinal transverse plan 2d 3d горизонтальное горизонтальные")
	changeWords = index(map[string]string{
		"height": "dz dh du heave uplift hebung displacement movement verschiebung deplacement desplazamiento " +
			"spostamento przemieszczenie posun смещение " + settlementWords,
		"x": "dx", "y": "dy", "north": "dn", "east": "de",
	})
)

// Mapped returns the meaning that the user has given to a column, by its number from 0 or by its heading.
func (r *Reader) Mapped(i int, heading string) (m Meaning, ok bool) {
	bracketed := withBrackets(heading)
	ours, stated, ok := r.mapped(i, bracketed)
	if !ok {
		return m, false
	}

	m = Mean(ours)
	m.Metres = cmp.Or(m.Metres, stated.length, unitAmong(heading))
	m.Given = true
	return m, true
}

// Mean reads a heading such as "Level, m" or "Total settlement (mm)".
func Mean(heading string) Meaning {
	c := pointWords.column(withBrackets(heading))
	m := Meaning{Name: fieldNames[c.field], Metres: cmp.Or(c.units.length, unitAmong(heading))}
	if c.sigma && c.field != position {
		m.Name = strings.TrimSpace("sigma " + m.Name)
	}
	if c.field != unknown {
		return m
	}

	for _, word := range Words(heading) {
		if name := changeWords[word]; name != "" && (m.Name == "" || name != "height") {
			m.Name = name
			m.Change = true
			m.Settlement = slices.Contains(strings.Fields(settlementWords), word)
		}
	}

	// "Displacement north" names its axis apart.
	for _, word := range Words(heading) {
		if f := pointWords[word]; m.Change && f >= axisX && f <= east {
			m.Name = fieldNames[f]
		}
	}

	// A displacement in plan that names no axis must not pass for a height.
	if m.Name == "height" && slices.ContainsFunc(Words(heading), func(word string) bool { return slices.Contains(planWords, word) }) {
		return Meaning{Metres: m.Metres}
	}

	return m
}

// Words returns the words of a heading, in lower case and without accents.
func Words(heading string) (words []string) {
	for word := range strings.FieldsFuncSeq(heading, func(r rune) bool { return fold(string(r)) == "" }) {
		words = append(words, fold(word))
	}
	return words
}

var cyrillicUnits = strings.NewReplacer("м", "m", "с", "c")

// unitAmong returns the unit of length that is the last such word of a heading, or zero.
func unitAmong(heading string) (metres float64) {
	for _, word := range Words(heading) {
		metres = cmp.Or(unitNames[cyrillicUnits.Replace(word)].length, metres)
	}
	return metres
}

// withBrackets turns "Level, m" into "Level [m]".
func withBrackets(heading string) string {
	name, unit, found := strings.Cut(heading, ", ")
	if !found || unitAmong(unit) == 0 {
		return heading
	}
	return name + " [" + cyrillicUnits.Replace(unit) + "]"
}

// IsValueHeading reports whether a heading names a coordinate or a measurement, and nothing more.
func IsValueHeading(heading string) bool {
	return pointWords.column(heading).holdsValues() || observationWords.column(heading).holdsValues()
}
