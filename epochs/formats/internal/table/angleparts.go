package table

import (
	"math"
	"regexp"

	"deformation-monitor/epochs/formats/internal/precision"
)

// partSigns match the ends of the headings of an angle's degrees, minutes and seconds, as in HzD, "Hz min" and "V [″]".
var partSigns = [3]*regexp.Regexp{
	regexp.MustCompile(`(?i)[ _.(\[]*(?:degrees?|deg|grad|dd?|°|º)[ .)\]]*$`),
	regexp.MustCompile(`(?i)[ _.(\[]*(?:minutes?|min|mm?|'|′|’)[ .)\]]*$`),
	regexp.MustCompile(`(?i)[ _.(\[]*(?:seconds?|sec|sek|ss?|"|″|”|'')[ .)\]]*$`),
}

// stemOf returns what stands before the sign of a part. ok is false if there is no such sign.
func stemOf(heading string, part int) (stem string, ok bool) {
	at := partSigns[part].FindStringIndex(heading)
	if at == nil {
		return heading, false
	}
	return heading[:at[0]], true
}

// findAngleParts finds the angles whose minutes and seconds have the two columns after their own.
func (b *block) findAngleParts() {
	for i := 0; i+2 < len(b.columns); i++ {
		c := b.columns[i]
		stem, _ := stemOf(c.heading, 0)
		if !c.field.angular() {
			c = observationWords.column(stem)
		}

		isPart := func(part int) bool {
			own, ok := stemOf(b.columns[i+part].heading, part)
			return ok && (fold(own) == "" || fold(own) == fold(stem))
		}

		if c.field.angular() && !c.sigma && b.columns[i].field != ignored && isPart(1) && isPart(2) {
			c.heading = b.columns[i].heading
			b.columns[i] = c
			b.splitAngle(i)
		}
	}
}

// takePartSigns does the same by a row of signs under a heading that spans three columns. It returns the row without those signs.
func (b *block) takePartSigns(r row) (rest []string, found bool) {
	rest = append(rest, r.cells...)
	for i := 0; i+2 < len(r.cells) && i < len(b.columns); i++ {
		isSign := func(part int) bool {
			stem, ok := stemOf(r.cells[i+part], part)
			return ok && stem == ""
		}

		if b.columns[i].field.angular() && isSign(0) && isSign(1) && isSign(2) {
			b.columns = append(b.columns, make(columns, max(0, i+3-len(b.columns)))...)
			b.splitAngle(i)
			clear(rest[i : i+3])
			found = true
		}
	}

	return rest, found
}

func (b *block) splitAngle(i int) {
	b.columns[i].inParts = true
	b.columns[i].units = units{angle: precision.Degree}
	for k := i + 1; k <= i+2; k++ {
		b.columns[k] = column{heading: b.columns[k].heading, field: ignored, isPart: true}
	}
}

// angleInParts reads the degrees in cell i, with the minutes and seconds after it.
func (b *block) angleInParts(r row, i int) (float64, error) {
	var parts [3]float64
	for k := range parts {
		v, given, err := b.number(r, i+k)
		if err != nil {
			return 0, err
		}

		// Rounding can print 59.996 seconds as 60.00.
		fits := [3]bool{math.Abs(v) <= 360 && v == math.Trunc(v), v >= 0 && v < 60 && v == math.Trunc(v), v >= 0 && v <= 60}
		if !given || !fits[k] {
			return 0, r.errorf("column %q and the two after it must hold whole degrees, whole minutes and seconds", b.columns[i].heading)
		}
		parts[k] = v
	}

	// The sign of −0° 30′ stands with its degrees.
	degrees := math.Copysign(math.Abs(parts[0])+parts[1]/60+parts[2]/3600, parts[0])
	return degrees * precision.Degree, nil
}

// isStrayPart is true of a column of an angle's minutes or seconds that does not stand beside the rest of it.
func (c column) isStrayPart() bool {
	for part := 1; part < len(partSigns); part++ {
		if stem, ok := stemOf(c.heading, part); ok && c.field == unknown && observationWords.column(stem).field.angular() {
			return true
		}
	}
	return false
}
