package gsi

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"deformation-monitor/epochs"

	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
)

const foot = 0.3048

// Unit codes.
const (
	unitNone        = '.'
	unitFeet        = '1' // to three decimals
	unitFineFeet    = '7' // to four
	unitGon         = '2'
	unitSexagesimal = '4' // dddmmsss, in tenths of a second once unpacked
)

// The metres or radians that the last digit stands for, by unit code.
var (
	lengthUnits = map[byte]float64{'0': 1e-3, '6': 1e-4, '8': 1e-5, unitFeet: foot * 1e-3, unitFineFeet: foot * 1e-4}
	angleUnits  = map[byte]float64{
		unitGon: precision.CC / 10, '3': precision.Degree * 1e-5, unitSexagesimal: precision.ArcSecond / 10, '5': math.Pi / 3200 * 1e-4,
	}
)

func (w word) isAngle() bool { return w.index == wordDirection || w.index == wordZenith }

func (w word) isLength() bool {
	i := w.index
	return (i >= wordSlope && i <= wordRise) || (i >= wordEast && i <= wordInstrument) || (i >= wordLoneReading && i <= wordSecondFore)
}

// isMissing reports whether dashes or dots stand in place of the value.
func (w word) isMissing() bool {
	return strings.Trim(w.data, "0-. ") == "" && strings.ContainsAny(w.data, "-.")
}

// decodeBlocks gives each length and angle its value.
func (r *reader) decodeBlocks() error {
	for _, b := range r.blocks {
		for _, w := range b.words {
			r.feet = r.feet || (w.isLength() && (w.unit == unitFeet || w.unit == unitFineFeet))
			r.gon = r.gon || (w.isAngle() && w.unit == unitGon)
		}
	}

	var unitless []int
	for _, b := range r.blocks {
		for i, w := range b.words {
			if (!w.isAngle() && !w.isLength()) || w.isMissing() {
				continue
			}

			value, err := r.decode(w)
			if err != nil {
				return b.errorf("word %d: %v", w.index, err)
			}
			if w.unit == unitNone {
				unitless = append(unitless, b.line)
			}

			b.words[i].value = value
		}
	}

	if r.feet {
		r.survey.Note(epochs.Remarkf("international-feet", "Feet are taken as international feet of %g m.", foot))
	}

	finding.RemarkOnLines(r.survey.Survey, unitless, "unit-assumed", "Lengths without a unit code are taken to have three decimals (%s).")
	return nil
}

func (r *reader) decode(w word) (float64, error) {
	// Any other length is a cut or edited word, whose digits have lost their place value.
	if !isDigits(w.data) || (len(w.data) != shortData && len(w.data) != longData) {
		return 0, fmt.Errorf("%.24q is not a value of 8 or 16 digits", w.data)
	}

	count, err := strconv.ParseInt(w.data, 10, 64)
	if err != nil {
		return 0, err
	}
	if w.isAngle() {
		return w.angle(count)
	}

	step, ok := r.lengthStep(w.unit)
	if !ok {
		return 0, fmt.Errorf("%c is not the unit code of a length (0, 6 or 8 for metres, 1 or 7 for feet)", w.unit)
	}

	return w.signed(float64(count) * step), nil
}

func (r *reader) lengthStep(unit byte) (float64, bool) {
	if unit == unitNone {
		return r.wholeUnit() / 1000, true
	}
	step, ok := lengthUnits[unit]
	return step, ok
}

// coarsestStep returns the most that the last digit of any of these lengths stands for.
func (r *reader) coarsestStep(indexes ...int) (coarsest float64) {
	for _, b := range r.blocks {
		for _, index := range indexes {
			step, _ := r.lengthStep(b.word(index).unit) // A word that is absent gives zero.
			coarsest = max(coarsest, step)
		}
	}
	return coarsest
}

// wholeUnit is the metre or the foot.
func (r *reader) wholeUnit() float64 {
	if r.feet {
		return foot
	}
	return 1
}

func (w word) angle(count int64) (float64, error) {
	step, ok := angleUnits[w.unit]
	if !ok {
		return 0, fmt.Errorf("%q is not the unit code of an angle (2 gon, 3 degrees, 4 degrees, minutes and seconds, 5 mil)", w.unit)
	}

	if w.unit == unitSexagesimal {
		degrees := count / 100000
		minutes := count / 1000 % 100
		tenths := count % 1000
		// Some instruments round up to 60.0 seconds without carrying.
		if minutes > 59 || tenths > 600 {
			return 0, fmt.Errorf("%s has more than 60 minutes or seconds", w.data)
		}
		count = (degrees*60+minutes)*600 + tenths
	}

	angle := float64(count) * step
	if angle > 2*math.Pi+step/2 {
		return 0, errors.New("the angle is more than a full circle")
	}

	return measure.OnCircle(w.signed(angle)), nil
}

func (w word) signed(v float64) float64 {
	if w.negative {
		return -v
	}
	return v
}

// typedLength reads a length typed into a code block: in metres or feet if it
// has a decimal mark, and otherwise as any other length.
func (r *reader) typedLength(w word) (float64, bool) {
	typed := strings.Replace(w.data, ",", ".", 1)
	digits := strings.Replace(typed, ".", "", 1)
	v, err := strconv.ParseFloat(typed, 64)
	if err != nil || !isDigits(digits) {
		return 0, false
	}
	if digits != w.data {
		return w.signed(v * r.wholeUnit()), true
	}

	step, ok := r.lengthStep(w.unit)
	return w.signed(v * step), ok
}
