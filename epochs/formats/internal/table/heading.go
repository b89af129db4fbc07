package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"deformation-monitor/epochs"
)

// A field is what a column holds.
type field uint8

const (
	unknown field = iota
	ignored
	date
	clock

	id
	role
	fixed
	axisX
	axisY
	axisZ
	north
	east

	from
	to
	back
	set
	face
	fromHeight
	toHeight
	lineLength
	setupCount
	prismConstant
	temperature
	pressure
	humidity
	// These three are the lengths of a field book's sights.
	sightLength
	backLength
	foreLength
	// A table has a column for each kind of observation, or one value to a row with its kind and unit beside it.
	kind
	value
	unit
	sigmaUnit
	vectorNorth
	vectorEast
	backReading
	sideReading
	foreReading
	// position has only a standard deviation: Helmert's point error, √(σx² + σy²).
	position
	// measured + k is the column of epochs.Kind k.
	measured
)

func fieldOf(k epochs.Kind) field { return measured + field(k) }

// numeric reports whether the field is a coordinate or a measurement.
func (f field) numeric() bool { return (f >= axisX && f <= east) || f == value || f >= vectorNorth }

// A column is what a heading says.
type column struct {
	heading string
	// name is the heading's key, without its unit.
	name  string
	field field
	// sigma marks the standard deviation of field. That of value serves any field without one of its own.
	sigma bool
	units units
	// badUnit is what stands in brackets, if it is no unit.
	badUnit string
	// note is what follows the name, whether it is a unit or not.
	note string
	// inParts marks an angle whose minutes and seconds stand in the next two columns, and isPart marks those.
	inParts, isPart bool
	// change marks a displacement that stands for a coordinate, and downwards one that is above zero when a point sinks.
	change, downwards bool
}

var bracketed = regexp.MustCompile(`^(.*?) ?[\[(]([^\])]*)[\])]$`)

// column reads a heading such as "Easting", "sx [mm]" or "hz_gon".
func (v vocabulary) column(heading string) column {
	c := column{heading: heading, name: v.key(heading)}

	// A heading may also end in brackets that hold no unit, as "sigma(x)" does.
	c.field, c.sigma = v.lookUp(c.name)
	if c.field != unknown && !endsInUnit(heading) {
		return c
	}

	name := heading
	var note string
	if m := bracketed.FindStringSubmatch(heading); m != nil {
		name, note = m[1], m[2]
	} else if i := strings.LastIndexAny(heading, " _/"); i > 0 {
		name = heading[:i]
		note = heading[i+1:]
		if _, ok := parseUnits(note); !ok && !v[v.key(name)].isGauge() {
			return c
		}
	}

	c.name = v.key(name)
	c.note = note
	c.field, c.sigma = v.lookUp(c.name)

	var ok bool
	c.units, ok = parseUnits(note)
	needsUnit := c.field.numeric() || c.field == fromHeight || c.field == toHeight || c.field == lineLength || c.field == prismConstant
	if !ok && needsUnit {
		c.badUnit = note
	}

	return c
}

// endsInUnit tells "x [m]" from "xm", which would be the mean error of x.
func endsInUnit(heading string) bool {
	heading = strings.TrimRight(heading, "])")
	i := strings.LastIndexAny(heading, " _/[(")
	u, ok := parseUnits(heading[i+1:])
	return i > 0 && ok && u != units{}
}

type columns []column

// columns reads a row of headings, through the user's own names for them.
func (r *Reader) columns(headings []string, words vocabulary) columns {
	const longest = 100
	all := make(columns, min(len(headings), maxHeadings))
	for i, heading := range headings[:len(all)] {
		if len(heading) > longest {
			heading = strings.ToValidUTF8(heading[:longest], "")
		}
		all[i] = words.column(heading)
		if ours, stated, ok := r.mapped(i, heading); ok {
			own := all[i]
			all[i] = words.column(ours)
			all[i].heading = cmp.Or(heading, ours)
			all[i].units = all[i].units.or(stated).or(own.units)
			if all[i].field.isGauge() {
				all[i].note = cmp.Or(all[i].note, own.note)
			}
		}
	}

	all.loosen(words)
	return all
}

// mapped returns the user's name for a column, and the unit that its own heading states.
func (r *Reader) mapped(i int, heading string) (ours string, stated units, ok bool) {
	name := heading
	if m := bracketed.FindStringSubmatch(heading); m != nil {
		name = m[1]
		stated, _ = parseUnits(m[2])
	}

	ours = r.numbered[i]
	if ours == "" && heading != "" {
		ours = cmp.Or(r.named[fold(heading)], r.named[fold(name)])
	}

	return ours, stated, ours != ""
}

// known lists the headings that mean something.
func (all columns) known() (headings []string) {
	for _, c := range all {
		if c.field > ignored {
			headings = append(headings, c.heading)
		}
	}
	return headings
}

// find returns the index of a field's column, or of that of its standard deviation, or -1.
func (all columns) find(f field, sigma bool) int {
	return slices.IndexFunc(all, func(c column) bool { return c.field == f && c.sigma == sigma })
}

// has reports whether any of the fields has a column.
func (all columns) has(fields ...field) bool {
	return slices.ContainsFunc(fields, func(f field) bool { return all.find(f, false) >= 0 })
}

func (all columns) hasSigmas() bool {
	return slices.ContainsFunc(all, func(c column) bool { return c.sigma })
}

func (c column) holdsValues() bool { return c.field.numeric() && !c.sigma }

// joinWords mends the headings that splitting at spaces has cut: "Point ID" and "x [m]".
func joinWords(cells []string) (headings []string) {
	for _, cell := range cells {
		last := len(headings) - 1
		if last >= 0 && cell != "" {
			joined := fold(headings[last] + cell)
			if cell[0] == '[' || cell[0] == '(' || pointWords[joined] != unknown || observationWords[joined] != unknown || bookWords[joined] != unknown {
				headings[last] += " " + cell
				continue
			}
		}

		headings = append(headings, cell)
	}

	if len(headings) > 0 && fold(headings[0]) == "" {
		return headings[1:] // a comment mark
	}

	return headings
}
