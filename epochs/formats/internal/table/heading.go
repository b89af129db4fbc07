package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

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
	fromHeight
	toHeight
	lineLength
	// A table has a column for each kind of observation, or one value to a row with its kind and unit beside it.
	kind
	value
	unit
	sigmaUnit
	vectorNorth
	vectorEast
	// measured + k is the column of epochs.Kind k.
	measured
)

func fieldOf(k epochs.Kind) field { return measured + field(k) }

// numeric reports whether the field holds what the table is about.
func (f field) numeric() bool { return (f >= axisX && f <= east) || f == value || f >= vectorNorth }

// A vocabulary maps folded headings to fields. A word such as "ht" means one
// thing among points and another among observations.
type vocabulary map[string]field

const (
	ignoredWords = "ignore code note notes remark remarks comment comments description desc"
	dateWords    = "date datetime timestamp epoch datum data fecha"
	clockWords   = "time zeit uhrzeit heure hora"
)

var pointWords = vocabulary(index(map[field]string{
	ignored: ignoredWords,
	date:    dateWords,
	clock:   clockWords,
	id: "id point pt pnt name pointid pointname pointno pointnumber ptid ptno no nr number station stn target mark marker benchmark " +
		"prism punkt punktnr punktnummer pkt pktnr bod cislobodu punto ponto nom nombre numer",
	role:  "role status",
	fixed: "fix fixed known control",
	axisX: "x xcoord xcoordinate coordx",
	axisY: "y ycoord ycoordinate coordy",
	axisZ: "z zcoord zcoordinate coordz h height ht elevation elev el level rl altitude alt up u hohe hoehe vyska cota quota",
	north: "n north northing northings nord hochwert norte",
	east:  "e east easting eastings ost rechtswert est este",
}))

var observationWords = vocabulary(index(map[field]string{
	ignored:    ignoredWords + " id no nr face",
	date:       dateWords,
	clock:      clockWords,
	from:       "from frompoint fromid fromstation station stationid stn at standpoint occupied standpunkt von stanovisko",
	to:         "to topoint toid tostation target targetid point pointid fs foresight ziel zielpunkt nach cil",
	back:       "bs back backsight",
	set:        "set round setup group satz",
	fromHeight: "hi ih instrumentheight instheight stationheight fromheight fromdh",
	toHeight:   "ht th hr rh targetheight reflectorheight prismheight toheight todh",
	lineLength: "length len linelength sectionlength",
	kind:       "type kind obstype observationtype typ",
	value:      "value val observed observation obs measured measurement reading wert",
	unit:       "unit units",
	sigmaUnit:  "sigmaunit stdevunit sdunit",

	fieldOf(epochs.Direction):        "direction dir hz ha horizontaldirection horizontalangle hzangle richtung smer",
	fieldOf(epochs.Angle):            "angle ang winkel",
	fieldOf(epochs.Azimuth):          "azimuth az bearing azimut",
	fieldOf(epochs.Distance):         "distance dist hd hdist horizontaldistance strecke horizontalstrecke delka",
	fieldOf(epochs.SlopeDistance):    "slopedistance slope sd sdist sdistance slopedist schragstrecke schragdistanz",
	fieldOf(epochs.ZenithAngle):      "zenithangle zenith zangle za zen v vz va verticalangle zenit zenitwinkel",
	fieldOf(epochs.HeightDifference): "heightdifference dh deltah hdiff heightdiff levelling leveling hohenunterschied prevyseni",
	fieldOf(epochs.VectorX):          "dx deltax vectordx",
	fieldOf(epochs.VectorY):          "dy deltay vectordy",
	fieldOf(epochs.VectorZ):          "dz deltaz vectordz du dup",
	vectorNorth:                      "dn dnorth deltan",
	vectorEast:                       "de deast deltae",
}))

// sigmaWords mark a standard deviation, before or after the name of its value, or alone.
var sigmaWords = strings.Fields("s m sd sig sigma σ std stdev stddev stdv stderr standarddeviation standarderror rms err error accuracy precision")

// A column is what a heading says.
type column struct {
	heading string
	// name is the heading folded, without its unit.
	name  string
	field field
	// sigma marks the standard deviation of field. That of value serves any field without one of its own.
	sigma bool
	units units
	// badUnit is what stands in brackets, if it is no unit.
	badUnit string
}

var bracketed = regexp.MustCompile(`^(.*?) ?[\[(]([^\])]*)[\])]$`)

// column reads a heading such as "Easting", "sx [mm]" or "hz_gon".
func (v vocabulary) column(heading string) column {
	c := column{heading: heading, name: fold(heading)}
	name, note := heading, ""
	// A heading may also end in brackets that hold no unit, as "sigma(x)" does.
	if c.field, c.sigma = v.lookUp(name); c.field != unknown && !endsInUnit(heading) {
		return c
	}
	if m := bracketed.FindStringSubmatch(heading); m != nil {
		name, note = m[1], m[2]
	} else if i := strings.LastIndexAny(heading, " _/"); i > 0 {
		name, note = heading[:i], heading[i+1:]
		if _, ok := parseUnits(note); !ok {
			return c
		}
	}
	c.name = fold(name)
	c.field, c.sigma = v.lookUp(name)
	var ok bool
	if c.units, ok = parseUnits(note); ok {
		return c
	}
	if compass := v[fold(note)]; (c.field == axisX || c.field == axisY) && (compass == north || compass == east) {
		c.field = compass
	} else if c.field.numeric() || (c.field >= fromHeight && c.field <= lineLength) {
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

func (v vocabulary) lookUp(name string) (f field, sigma bool) {
	key := fold(name)
	if f, ok := v[key]; ok {
		return f, false
	}
	for _, word := range sigmaWords {
		if key == word && (len(word) > 1 || word == "σ") {
			return value, true
		}
		if rest, ok := strings.CutPrefix(key, word); ok && v[rest].numeric() {
			return v[rest], true
		}
		if rest, ok := strings.CutSuffix(key, word); ok && len(word) > 1 && v[rest].numeric() {
			return v[rest], true
		}
	}
	return unknown, false
}

// fold keeps a heading's letters and digits, in lower case and without accents.
func fold(s string) string {
	return strings.Map(func(r rune) rune {
		switch r = unicode.ToLower(r); {
		case r == 'δ':
			return 'd'
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			return r
		}
		return -1
	}, norm.NFD.String(s))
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
			all[i] = words.column(ours)
			all[i].heading, all[i].units = cmp.Or(heading, ours), all[i].units.or(stated)
		}
	}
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
			if cell[0] == '[' || cell[0] == '(' || pointWords[joined] != unknown || observationWords[joined] != unknown {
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
