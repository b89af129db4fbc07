package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// unsavedFormula stands in a cell whose formula was saved without its value.
const unsavedFormula = "(formula not calculated)"

// A numberFormat says what a workbook means by a number.
type numberFormat uint8

const (
	plainFormat numberFormat = iota
	// A dateFormat counts days from the workbook's beginning of time.
	dateFormat
	// A timeFormat shows a number of days as hours, minutes and seconds. Surveyors also use it for degrees.
	timeFormat
)

type formatsByStyle struct {
	book  *excelize.File
	known map[string]numberFormat
}

// of takes a style as a cell's attribute names it.
func (f formatsByStyle) of(style string) numberFormat {
	format, seen := f.known[style]
	if seen {
		return format
	}

	index, _ := strconv.Atoi(style) // A cell that names none has the first.
	if s, err := f.book.GetStyle(index); err == nil {
		format = formatOf(s)
	}

	f.known[style] = format
	return format
}

var (
	// literals are the parts of a format code that stand for no digit: text, escaped signs, colours and locales.
	literals    = regexp.MustCompile(`"[^"]*"|\\.|\[[^\]hms][^\]]*\]|\[magenta\]|general`)
	builtInTime = []int{18, 19, 20, 21, 32, 33, 45, 46, 47}
	builtInDate = []int{14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58}
)

func formatOf(s *excelize.Style) numberFormat {
	code := ""
	if s.CustomNumFmt != nil {
		code = literals.ReplaceAllString(strings.ToLower(*s.CustomNumFmt), "")
	}

	switch {
	case strings.ContainsAny(code, "yd") || slices.Contains(builtInDate, s.NumFmt):
		return dateFormat
	case strings.ContainsAny(code, "hs") || slices.Contains(builtInTime, s.NumFmt):
		return timeFormat
	}

	return plainFormat
}

// apply gives the marked cells the text that says what they mean, and repeats merged cells down their rows.
func (s *sheet) apply(m markup, budget *int) error {
	for _, c := range m.cells {
		if k, found := s.findRow(c.line); found && c.column < len(s.rows[k].cells) {
			s.rows[k].mark(c)
		}
	}

	for _, merged := range m.merges {
		// Headings that are merged downwards stand once.
		k, found := s.findRow(merged.first)
		if !found || s.rows[k].at(merged.column) == "" || !s.rows[k].holdsData() {
			continue
		}

		for j := k + 1; j < len(s.rows) && s.rows[j].line <= merged.last; j++ {
			*budget -= 1 + max(0, merged.column-len(s.rows[j].cells))
			if *budget < 0 {
				return errManyCells
			}
			s.rows[j].repeat(s.rows[k], merged.column)
		}
	}

	return nil
}

func (s *sheet) findRow(line int) (int, bool) {
	return slices.BinarySearchFunc(s.rows, line, func(r row, line int) int { return cmp.Compare(r.line, line) })
}

func (r row) holdsData() bool { return r.hasNumbers() || slices.ContainsFunc(r.cells, isDMS) }

// repeat fills a cell from a row above. A row without other values stays without.
func (r *row) repeat(above row, i int) {
	if r.at(i) != "" || !r.holdsData() {
		return
	}

	missing := make([]string, max(0, i+1-len(r.cells)))
	r.cells = append(r.cells, missing...)
	r.shown = append(r.shown, missing...)
	r.cells[i] = above.cells[i]
	r.shown[i] = above.shown[i]
}

func (r row) mark(c markedCell) {
	// More days than this, shown as hours, are a date with its time of day, and no angle.
	const maxDays = 400.0 / 24

	days, err := strconv.ParseFloat(r.cells[c.column], 64)
	switch {
	case c.unsaved:
		r.cells[c.column] = unsavedFormula
		r.shown[c.column] = unsavedFormula
	case err != nil:
	case c.format == timeFormat && math.Abs(days) < maxDays:
		r.cells[c.column] = sexagesimal(24 * days)
	case !shownAsDate.MatchString(r.shown[c.column]):
		r.shown[c.column] = spellDays(days, false)
	}
}

// sexagesimal writes hours or degrees as 57:32:28.4.
func sexagesimal(whole float64) string {
	sign := ""
	if whole < 0 {
		sign = "-"
	}

	thousandths := int(math.Round(math.Abs(whole) * 3600e3))
	seconds := thousandths / 1000
	fraction := strings.TrimRight(fmt.Sprintf(".%03d", thousandths%1000), ".0")
	return fmt.Sprintf("%s%02d:%02d:%02d%s", sign, seconds/3600, seconds/60%60, seconds%60, fraction)
}

// checkFormulas refuses a formula without a value in a column that is read.
func (b *block) checkFormulas() error {
	for _, r := range b.rows {
		for i, c := range b.columns {
			if c.field > ignored && i < len(r.cells) && r.cells[i] == unsavedFormula {
				return r.errorf("column %q holds a formula that was saved without its value: open the workbook in a spreadsheet, and save it again", c.heading)
			}
		}
	}
	return nil
}
