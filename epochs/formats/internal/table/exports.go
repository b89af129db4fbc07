package table

import (
	"cmp"
	"slices"
	"strings"
)

// Monitoring programs export far more columns than a survey needs, under headings of their own.
// This file reads those headings. Its rules hold only for a table with a time on its rows.

var (
	// looseWords may stand beside a known heading, as in "Raw Hz" and "Measurement Time".
	looseWords = strings.Fields("raw corrected uncorrected reduced current measurement observation obs reading target of")

	looseHeadings = index(map[string]string{
		"target": "name prism prismname prismid pt ptid pointno pointnumber mark marker monitoringpoint " +
			"punkt punktnr punktnummer punktname pktnr prisma prisme cible punto",
		"from":      "instrument instrumentname instrumentid totalstation tps",
		"direction": "hzwinkel horizontalwinkel horizontalrichtung anglehorizontal angulohorizontal",
		"v":         "vwinkel anglevertical anglezenithal angulovertical",
		"slope":     "distanceinclinee distanciainclinada distanzainclinata schragentfernung",
	})

	// stepWords mark a displacement since the cycle before.
	stepWords = strings.Fields("previous prev last increment incremental current partial period vorherigen текущая предыдущего")
)

// IsStep reports whether a heading is that of a displacement since the cycle before.
func IsStep(heading string) bool {
	return slices.ContainsFunc(Words(heading), func(word string) bool { return slices.Contains(stepWords, word) })
}

func (v vocabulary) isOfObservations() bool { return v["from"] == from }

// looseColumn reads a heading without its loose words.
func (v vocabulary) looseColumn(heading string) column {
	name, unit := splitUnit(heading)
	words := slices.DeleteFunc(Words(name), func(word string) bool { return slices.Contains(looseWords, word) })
	name = cmp.Or(looseHeadings[strings.Join(words, "")], strings.Join(words, " "))
	if unit != "" {
		name += " [" + unit + "]"
	}

	c := v.column(name)
	c.heading = heading
	return c
}

// loosen gives the fields that a log lacks to the columns that are not understood as they are written.
// It never turns a table of coordinates into one of observations, or the reverse.
func (all columns) loosen(words vocabulary) {
	mayBeTime := func(c column) bool { return strings.Contains(c.name, "time") || strings.Contains(c.name, "date") }
	if !all.has(date, clock) && slices.ContainsFunc(all, mayBeTime) {
		all.adopt(words, func(c column) bool { return c.field == date || c.field == clock })
	}
	if !all.has(date, clock) || !all.has(unknown) {
		return
	}

	switch {
	case words.isOfObservations() && !all.as(pointWords).hasPlan():
		// A corrected distance is better than the raw one beside it.
		all.adopt(words, func(c column) bool { return c.field >= measured && !c.isRaw() })
		all.adopt(words, func(c column) bool { return c.field >= measured })
		all.adopt(words, func(c column) bool { return (c.field == from || c.field == to) && all.hasAngles() })
	case !words.isOfObservations() && !slices.ContainsFunc(all, column.holdsValues) && !all.as(observationWords).hasAngles():
		all.adopt(words, func(c column) bool { return c.field >= axisX && c.field <= east })
	}
}

func (all columns) adopt(words vocabulary, wanted func(column) bool) {
	for i, c := range all {
		if c.field != unknown || c.heading == "" {
			continue
		}

		loose := words.looseColumn(c.heading)
		if wanted(loose) && !loose.sigma && !all.has(loose.field) {
			all[i] = loose
		}
	}
}

func (c column) isRaw() bool {
	return slices.ContainsFunc(Words(c.heading), func(word string) bool { return word == "raw" || word == "uncorrected" })
}

// as reads the same headings in another vocabulary.
func (all columns) as(words vocabulary) (others columns) {
	for _, c := range all {
		if c.field != ignored {
			others = append(others, words.column(c.heading))
		}
	}
	return others
}

func (all columns) hasPlan() bool { return all.has(axisX, north) && all.has(axisY, east) }

// holdsOnlyChanges is true of a log of named points whose dx, dy and dz are computed from the coordinates beside them.
func (b *block) holdsOnlyChanges() bool {
	if !b.has(date, clock) || b.has(kind) || b.hasAngles() {
		return false
	}

	points := b.as(pointWords)
	return points.hasPlan() && pointWords[b.columns[b.find(to, false)].name] == id
}

// findDisplacements takes the displacements of a log without coordinates as coordinates about a false zero.
// A settlement may count either way, so the user must name it.
func (r *Reader) findDisplacements(b *block) {
	if b.observations || b.book || !b.has(date, clock) || !b.has(id) || slices.ContainsFunc(b.columns, column.holdsValues) {
		return
	}
	if b.as(observationWords).hasAngles() {
		return // They are computed from the observations beside them.
	}

	for i, c := range b.columns {
		m, given := r.Mapped(i, c.heading)
		if !given {
			m = Mean(c.heading)
		}

		if m.Change && m.Metres != 0 && (given || (!m.Settlement && !IsStep(c.heading))) {
			b.columns[i] = column{heading: c.heading, field: pointWords[m.Name], units: units{length: m.Metres}, change: true, downwards: m.Settlement}
		}
	}
}

// reinterpretExport ignores the columns that do not mean in a log what they mean elsewhere.
func (b *block) reinterpretExport() {
	if !b.has(date, clock) {
		return
	}

	hasNamed := func(names ...string) bool {
		return slices.ContainsFunc(b.columns, func(c column) bool { return c.isNamed(names...) })
	}
	hasTwin := func(c column) bool {
		return len(b.where(func(other column) bool { return other.field == c.field })) > 1
	}

	for i, c := range b.columns {
		owner := strings.TrimSuffix(c.name, "height")
		isCoordinate := (c.field == fromHeight || c.field == toHeight) && hasNamed(owner+"easting", owner+"east", owner+"x")
		isCounter := c.field == date && c.isNamed("epoch") && hasTwin(c)
		isSlope := !b.observations && c.isNamed("sd") && b.as(observationWords).hasAngles()
		if isCoordinate || isCounter || isSlope {
			b.columns[i].field = ignored
			b.columns[i].sigma = false
		}
	}
}
