package table

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"deformation-monitor/epochs"
)

// A vocabulary maps folded headings to fields. A word such as "ht" means one
// thing among points and another among observations.
type vocabulary map[string]field

const (
	ignoredWords = "ignore code note notes remark remarks comment comments description desc featurecode pointcode pointclass pointrole"
	dateWords    = "date datetime timestamp epoch datum data fecha surveydate"
	clockWords   = "time zeit uhrzeit heure hora"
	nameWords    = "id point pt pnt name pointid pointname pointno pointnumber ptid ptno no nr number station stn target mark marker benchmark " +
		"prism punkt punktnr punktnummer pkt pktnr bod cislobodu punto ponto nom nombre numer " +
		"p ptname stationid stationname targetid prismid monument site punktname nrpunktu numero matricule"
	heightWords = "z zcoord zcoordinate coordz h height ht elevation elev el level rl altitude alt up u hohe hoehe vyska cota quota reducedlevel hauteur wysokosc"

	// Angles with these names may count from the zenith or from the horizon.
	eitherAngleWords = "v vz va vangle verticalangle verticalcircle vertikalwinkel"
	elevationWords   = "elevationangle inclination hohenwinkel"
)

var pointWords = vocabulary(index(map[field]string{
	ignored:  ignoredWords + " d",
	date:     dateWords,
	clock:    clockWords,
	id:       nameWords,
	role:     "role status",
	fixed:    "fix fixed known control",
	axisX:    "x xcoord xcoordinate coordx",
	axisY:    "y ycoord ycoordinate coordy",
	axisZ:    heightWords,
	north:    "n north northing northings nord hochwert norte",
	east:     "e east easting eastings ost rechtswert est este",
	position: "mp σp positionerror pointerror hrms drms",
}))

var observationWords = vocabulary(index(map[field]string{
	ignored:       ignoredWords + " id no nr",
	face:          "face lage",
	date:          dateWords,
	clock:         clockWords,
	from:          "from frompoint startpoint stationname fromid fromstation station stationid stn at standpoint occupied standpunkt von stanovisko",
	to:            "to endpoint targetname pointname topoint toid tostation target targetid point pointid fs foresight ziel zielpunkt nach cil",
	back:          "bs back backsight",
	set:           "set round setup group satz",
	fromHeight:    "hi ih instrumentheight instheight stationheight fromheight fromdh",
	toHeight:      "ht th hr rh targetheight reflectorheight prismheight toheight todh",
	lineLength:    "length len linelength sectionlength",
	setupCount:    "setups nsetups nosetups noofsetups numberofsetups ndh stations nstations numberofstations standpunkte aufstellungen",
	prismConstant: "prismconstant prismconst prismoffset reflectorconstant additiveconstant additionconstant addconst prismenkonstante",
	temperature:   "temperature temp t airtemperature airtemp drytemperature temperatur",
	pressure:      "pressure press p airpressure atmosphericpressure baro luftdruck druck",
	humidity:      "humidity hum relativehumidity relhumidity luftfeuchte feuchte",
	kind:          "type kind obstype observationtype typ",
	value:         "value val observed observation obs measured measurement reading wert",
	unit:          "unit units",
	sigmaUnit:     "sigmaunit stdevunit sdunit",

	fieldOf(epochs.Direction):        "direction dir hz ha hangle hzreading horizontalcircle horizontaldirection horizontalangle hzangle richtung smer",
	fieldOf(epochs.Angle):            "angle ang winkel",
	fieldOf(epochs.Azimuth):          "azimuth az bearing azimut",
	fieldOf(epochs.Distance):         "distance dist hd hdist hdistance hzdistance horizontaldistance strecke horizontalstrecke delka",
	fieldOf(epochs.SlopeDistance):    "slopedistance slope sd sdist sdistance slopedist schragstrecke schragdistanz",
	fieldOf(epochs.ZenithAngle):      "zenithangle zenith zangle za zen zenit zenitwinkel zenithdistance " + eitherAngleWords + " " + elevationWords,
	fieldOf(epochs.HeightDifference): "heightdifference dh deltah hdiff heightdiff elevationdifference deltaheight deltaelevation levelling leveling hohenunterschied prevyseni",
	fieldOf(epochs.VectorX):          "dx deltax vectordx",
	fieldOf(epochs.VectorY):          "dy deltay vectordy",
	fieldOf(epochs.VectorZ):          "dz deltaz vectordz du dup",
	vectorNorth:                      "dn dnorth deltan",
	vectorEast:                       "de deast deltae",
}))

// sigmaWords mark a standard deviation, before or after the name of its value, or alone.
var sigmaWords = strings.Fields("s m sd sig sigma σ std stdev stddev stdv stddeviation stderr standarddeviation standarderror rms err error accuracy precision prec ecarttype")

// errorNames name what a point's error is of, as in "SD horizontal" and "VRMS", but never a value.
var errorNames = index(map[string]string{"mp": "horizontal hz plan position pos 2d", "z": "vertical vt v"})

// qualifiers say nothing about what a column holds, as in "Grid Northing".
var qualifiers = strings.Fields("grid local adjusted adj final ortho orthometric coord coordinate measured observed")

var abbreviations = index(map[string]string{
	"height": "ht hgt hght", "elevation": "elev", "distance": "dist", "difference": "diff", "angle": "ang",
	"instrument": "inst instr", "reflector": "refl rod", "target": "tgt", "horizontal": "hor horiz", "vertical": "vert",
})

// key returns the form of a name that is looked up: folded, and if that is not
// known, with its abbreviations spelt out and without the words that add nothing.
func (v vocabulary) key(name string) string {
	folded := fold(name)
	if f, _ := v.lookUp(folded); f != unknown {
		return folded
	}

	var words []string
	for word := range strings.FieldsFuncSeq(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		word = fold(word)
		if !slices.Contains(qualifiers, word) {
			words = append(words, cmp.Or(abbreviations[word], word))
		}
	}

	// One word may explain the other, as in "X (east)" and "Height (Z)".
	if len(words) == 2 {
		for i, word := range words {
			f := v[word]
			other := v[words[1-i]]
			explainsAxis := (f == north || f == east) && (other == axisX || other == axisY)
			if f > ignored && (f == other || explainsAxis) {
				return word
			}
		}
	}

	return strings.Join(words, "")
}

// knows reports whether a heading and its unit are understood.
func (v vocabulary) knows(heading string) bool {
	c := v.column(heading)
	return c.field != unknown && c.badUnit == ""
}

// lookUp returns the field that a key names, and whether it names that field's standard deviation.
func (v vocabulary) lookUp(key string) (f field, sigma bool) {
	if f, ok := v[key]; ok {
		return f, f == position
	}

	for _, word := range sigmaWords {
		if key == word && (len(word) > 1 || word == "σ") {
			return value, true
		}

		if rest, ok := strings.CutPrefix(key, word); ok && v.quantity(rest) != unknown {
			return v.quantity(rest), true
		}
		if rest, ok := strings.CutSuffix(key, word); ok && len(word) > 1 && v.quantity(rest) != unknown {
			return v.quantity(rest), true
		}
	}

	return unknown, false
}

// quantity returns the field that a standard deviation names. That of a vector's dx may be just sx.
func (v vocabulary) quantity(key string) field {
	if f := v[key]; f.numeric() {
		return f
	}
	if name, ok := errorNames[key]; ok {
		return v[name]
	}

	if len(key) == 1 && strings.ContainsAny(key, "xyzneu") {
		return v["d"+key]
	}

	return unknown
}

// fold keeps a heading's letters and digits, in lower case and without accents.
func fold(s string) string {
	return strings.Map(func(r rune) rune {
		r = unicode.ToLower(r)
		switch {
		case r == 'δ':
			return 'd'
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			return r
		}
		return -1
	}, norm.NFD.String(s))
}
