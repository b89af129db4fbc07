package pages

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// number returns a field's number. It returns zero if the field is empty, or has to be refused.
func (f *form) number(name string) float64 {
	if f.text(name) == "" {
		return 0
	}

	value, err := strconv.ParseFloat(withDecimalPoint(f.text(name)), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		f.refuse(name, "write a number such as 2.5 or 2,5, with no unit and no mark between thousands")
		return 0
	}

	if !f.commasAreClear(name, f.text(name)) {
		return 0
	}

	return value
}

var (
	numberWithComma = regexp.MustCompile(`\d+,\d+`)
	likeThousands   = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}$`)
)

// commasAreClear refuses a field in which every comma could also mark the thousands, as in 1,500.
// One number such as 2,5 or 1000,125 shows that they are all decimal commas.
func (f *form) commasAreClear(name, text string) bool {
	numbers := numberWithComma.FindAllString(text, -1)
	decimal := func(number string) bool { return !likeThousands.MatchString(number) }
	if len(numbers) == 0 || slices.ContainsFunc(numbers, decimal) {
		return true
	}

	whole, rest, _ := strings.Cut(numbers[0], ",")
	f.refuse(name, "the comma in %s can be read in two ways; write %s.%s or %s%s", numbers[0], whole, rest, whole, rest)
	return false
}

// withDecimalPoint rewrites a decimal comma, and the minus sign that comes with text copied from a document.
var withDecimalPoint = strings.NewReplacer(",", ".", "−", "-").Replace

// numberText is what a numberField shows for a value. Zero stands for one that is not set.
func numberText(value float64) string {
	if value == 0 {
		return ""
	}
	return decimalText(value)
}

// decimalText has all the digits that are needed to read the value back, and no exponent.
func decimalText(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
