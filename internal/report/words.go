package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"deformation-monitor/epochs"
)

// Decimal writes a number with so many decimals. It never writes "-0.00".
func Decimal(v float64, decimals int) string {
	if math.Abs(v) < 0.5*math.Pow10(-decimals) {
		v = 0
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

// smallestPValue is the least that four decimals can show.
const smallestPValue = 0.0001

func probability(p float64) string {
	if p < smallestPValue {
		return "<" + Decimal(smallestPValue, 4)
	}
	return Decimal(p, 4)
}

// Printable turns control characters into spaces, so that users' text cannot steer a terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// pValueWords writes a p-value for a sentence.
func pValueWords(p float64) string {
	if p < smallestPValue {
		return "p < " + Decimal(smallestPValue, 4)
	}
	return "p = " + Decimal(p, 4)
}

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

// labels names observations with their lines.
func labels(observations []epochs.Observation) []string {
	names := make([]string, len(observations))
	for i, o := range observations {
		names[i] = o.String()
		if o.Line > 0 {
			names[i] += fmt.Sprintf(" (line %d)", o.Line)
		}
	}
	return names
}

// joinFirst joins the first names, and counts the rest.
func joinFirst(names []string, most int, separator string) string {
	if len(names) <= most+1 {
		return strings.Join(names, separator)
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], separator), len(names)-most)
}
