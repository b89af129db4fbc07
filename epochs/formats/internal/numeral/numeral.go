// Package numeral reads numbers and sexagesimal angles in the many ways that people write them.
package numeral

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"deformation-monitor/epochs/formats/text"
)

// Mark is the decimal mark that a file uses.
type Mark byte

// The decimal marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

var (
	// signsAndSpaces replaces typographic signs and spaces, and Fortran's exponent letter.
	signsAndSpaces = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "D", "e", "d", "e")
	// plainNumber has at most one mark; groupedNumber has its thousands set apart.
	plainNumber   = regexp.MustCompile(`^[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?$`)
	groupedNumber = regexp.MustCompile(`^([+-]?[1-9]\d{0,2}(?:(?:[ ']\d{3})+|(?:,\d{3})+|(?:\.\d{3})+))(?:([.,])(\d*))?$`)
)

// Parse reads a finite number written with either decimal mark, with or
// without its thousands set apart. The file's mark matters only for a number
// such as 1,234, which is refused in a file of decimal points.
func Parse(s string, mark Mark) (float64, error) {
	spelt, found, certain := s, mark, true
	if !isPlain(s, mark) {
		spelt, found, certain = respell(s)
	}
	if !certain && found != mark {
		return 0, fmt.Errorf("%.40q could be thousands or a decimal, since the file's decimal mark is %q: write it with that mark", s, rune(mark))
	}

	v, err := strconv.ParseFloat(spelt, 64)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a number", s)
	}

	return v, nil
}

// isPlain reports whether strconv can judge s as it stands, which is much faster.
func isPlain(s string, mark Mark) bool {
	points := 0
	for i := range len(s) {
		switch c := s[i]; {
		case c == '.' && mark == Point:
			points++
		case (c < '0' || c > '9') && c != '-' && c != '+' && c != 'e' && c != 'E':
			return false
		}
	}

	return points < 2
}

// respell returns s as strconv spells it, or "" if it is no number. It also
// returns the decimal mark in s, and whether that could not be a thousands mark.
func respell(s string) (spelt string, mark Mark, certain bool) {
	s = strings.TrimSpace(signsAndSpaces.Replace(s))
	grouped := groupedNumber.FindStringSubmatch(s)
	if plainNumber.MatchString(s) {
		if i := strings.IndexAny(s, ".,"); i >= 0 {
			mark = Mark(s[i])
		}
		return strings.Replace(s, ",", ".", 1), mark, grouped == nil
	}

	if grouped == nil {
		return "", 0, true
	}

	whole := grouped[1]
	separator := grouped[2]
	fraction := grouped[3]
	if separator != "" {
		if strings.Contains(whole, separator) {
			return "", 0, true
		}
		mark = Mark(separator[0])
	}

	whole = strings.Map(func(r rune) rune {
		if strings.ContainsRune(" ',.", r) {
			return -1
		}
		return r
	}, whole)

	return whole + "." + fraction, mark, true
}

// FindMark returns the decimal mark that most of the numbers among cells use.
func FindMark(cells []string) Mark {
	// One number that is certain outvotes all those, such as 1,234, that are not.
	votes := map[Mark]int{}
	for _, cell := range cells {
		_, mark, certain := respell(cell)
		if certain {
			votes[mark] += len(cells)
		} else {
			votes[mark]++
		}
	}

	if votes[Comma] > votes[Point] {
		return Comma
	}

	return Point
}

var sexagesimal = regexp.MustCompile(
	`^([+−-]?)(\d{1,3}) ?(?:[-: °ºd]) ?(\d{1,2}) ?(?:[-: '′’m]) ?(\d{1,2}(?:[.,]\d*)?) ?(?:"|″|”|''|s)?$`)

// ParseDMS reads degrees, minutes and seconds, as 57-32-28.4, 57 32 28,4 or
// 57°32'28.4", and returns radians. ok is false if s has another form.
func ParseDMS(s string) (radians float64, ok bool, err error) {
	if !strings.ContainsAny(strings.TrimLeft(s, " -"), "-: °ºd") {
		return 0, false, nil
	}

	m := sexagesimal.FindStringSubmatch(text.Clean(s))
	if m == nil {
		return 0, false, nil
	}

	var part [3]float64
	for i := range part {
		part[i], err = strconv.ParseFloat(strings.Replace(m[2+i], ",", ".", 1), 64)
		if err != nil {
			return 0, true, err
		}
	}

	// Rounding can print 59.996 seconds as 60.00.
	degrees, minutes, seconds := part[0], part[1], part[2]
	if minutes >= 60 || seconds > 60 {
		return 0, true, fmt.Errorf("%.40q has 60 or more minutes or seconds", s)
	}

	radians = (degrees + minutes/60 + seconds/3600) * math.Pi / 180
	if sign := m[1]; sign != "" && sign != "+" {
		radians = -radians
	}

	return radians, true, nil
}

// UnpackDMS turns ddd.mmss into radians by way of its digits, which binary fractions would blur.
func UnpackDMS(v float64) (float64, error) {
	whole, digits, _ := strings.Cut(strconv.FormatFloat(v, 'f', 10, 64), ".")
	radians, ok, err := ParseDMS(whole + "-" + digits[:2] + "-" + digits[2:4] + "." + digits[4:])
	if !ok || err != nil {
		return 0, fmt.Errorf("%g is not degrees, minutes and seconds written as ddd.mmss", v)
	}
	return radians, nil
}

// Step returns what the last digit of a number stands for.
func Step(s string) float64 {
	i := strings.LastIndexAny(s, ".,")
	if i < 0 {
		return 1
	}
	return math.Pow10(i + 1 - len(s))
}
