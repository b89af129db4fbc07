package cycles

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
)

// isRegister reports whether a grid has dates across the page with numbers under them.
func isRegister(g table.Grid, dates text.Dates) bool { return findDateRow(g, dates) >= 0 }

// findDateRow returns the row with the most dates that head columns of numbers, or -1. Of equals it takes the first.
func findDateRow(g table.Grid, dates text.Dates) int {
	best, most := -1, 1
	for i, r := range g.Rows[:min(len(g.Rows), maxPreamble)] {
		if count := countCycles(g, i, dates); count > most {
			best, most = i, count
		}
		if best >= 0 && countDecimals(r) >= most {
			break // The marks have begun.
		}
	}

	return best
}

func countDecimals(r table.GridRow) (count int) {
	for _, cell := range r.Cells {
		if isPlainNumber(cell) {
			count++
		}
	}
	return count
}

// countCycles counts the different dates in a row, if it can be the heading of a register.
func countCycles(g table.Grid, i int, dates text.Dates) int {
	const searched = 200 // cells; enough to know a register by

	r := g.Rows[i]
	times, _ := datesIn(r.Cells[:min(len(r.Cells), searched)], dates) // An ambiguous date is a date too.

	var columns []int
	for k, t := range times {
		if !t.IsZero() && !slices.ContainsFunc(times[:k], t.Equal) {
			columns = append(columns, k)
		}
	}

	below := g.Rows[i+1 : min(len(g.Rows), i+maxPreamble)]
	switch {
	case len(columns) < 2 || countDecimals(r) > 0 || !slices.ContainsFunc(below, func(r table.GridRow) bool { return hasNumber(r, columns[0]) }):
		return 0
	case g.Spaced && len(below[len(below)-1].Cells) != len(r.Cells):
		return 0
	case len(columns) == 2 && !headAlike(below[0], columns[0], columns[1]):
		return 0 // a title that names two dates, above an ordinary table
	}

	return len(columns)
}

// hasNumber reports whether a row has a number in that column or to its right.
func hasNumber(r table.GridRow, from int) bool {
	return slices.ContainsFunc(r.Cells[min(from, len(r.Cells)):], isNumber)
}

func isNumber(cell string) bool {
	if !startsAsNumber(cell) {
		return false
	}

	_, pointErr := numeral.Parse(cell, numeral.Point)
	if pointErr == nil {
		return true
	}

	_, commaErr := numeral.Parse(cell, numeral.Comma)
	return commaErr == nil
}

func startsAsNumber(cell string) bool {
	rest := strings.TrimLeft(cell, "+-−–.,")
	first, _ := utf8.DecodeRuneInString(rest)
	return unicode.IsDigit(first)
}

// headAlike reports whether the cells under two dates are both numbers, or begin with the same word.
func headAlike(below table.GridRow, i, j int) bool {
	a, b := wording(below.At(i)), wording(below.At(j))
	return len(a) == 0 || len(b) == 0 || a[0] == b[0]
}

// wording returns the words of a heading without its numbers.
func wording(heading string) []string {
	return table.Words(strings.Map(func(r rune) rune {
		if r >= '0' && r <= '9' {
			return ' '
		}
		return r
	}, heading))
}
