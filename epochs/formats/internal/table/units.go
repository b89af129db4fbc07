package table

import (
	"strings"

	"deformation-monitor/epochs/formats/internal/precision"
)

// units holds a unit of length and one of angle, in metres and radians. One
// column may need both, and zero means that none is named.
type units struct {
	length, angle float64
	// packed angles are degrees, minutes and seconds in one number: 57.3228 is 57°32′28″.
	packed bool
}

func (u units) or(other units) units {
	if u.length == 0 {
		u.length = other.length
	}
	if u.angle == 0 {
		u.angle = other.angle
		u.packed = other.packed
	}
	return u
}

var unitNames = index(map[units]string{
	{length: 1}:                             "m metre metres meter meters",
	{length: precision.MM}:                  "mm millimetre millimetres millimeter millimeters",
	{length: 0.01}:                          "cm",
	{length: 1000}:                          "km",
	{length: 0.3048}:                        "ft feet foot ift internationalfoot",
	{length: 1200.0 / 3937}:                 "usft ftus sft usfeet ussurveyfoot ussurveyfeet",
	{angle: precision.Gon}:                  "gon gons g grad grads",
	{angle: precision.Gon / 1000}:           "mgon",
	{angle: precision.CC}:                   "cc",
	{angle: precision.Degree}:               "deg degree degrees dd °",
	{angle: precision.Degree, packed: true}: `dms d.ms d-m-s dd.mmss ddd.mmss °'" °′″`,
	{angle: precision.ArcSecond}:            `arcsec sec s ss " ″ ''`,
	{angle: 1}:                              "rad radian radians",
	{angle: 1e-3}:                           "mrad",
})

// index turns lists of words, parted by spaces, into a map from each word.
func index[T comparable](lists map[T]string) map[string]T {
	byWord := map[string]T{}
	for value, list := range lists {
		for word := range strings.FieldsSeq(list) {
			byWord[word] = value
		}
	}
	return byWord
}

// parseUnits reads a unit, or one of each kind as in "mm/cc". The empty text names none.
func parseUnits(s string) (u units, ok bool) {
	for name := range strings.FieldsFuncSeq(strings.ToLower(s), func(r rune) bool { return strings.ContainsRune("/,;|", r) }) {
		name = strings.TrimPrefix(strings.TrimSpace(name), "in ")
		named, ok := unitNames[strings.ReplaceAll(name, " ", "")]
		secondOfKind := (named.length != 0 && u.length != 0) || (named.angle != 0 && u.angle != 0)
		if !ok || secondOfKind {
			return units{}, false
		}
		u = u.or(named)
	}
	return u, true
}
