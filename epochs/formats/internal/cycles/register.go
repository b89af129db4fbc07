package cycles

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/origin"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/prose"
)

// maxPreamble is how far down a register its row of dates may be.
const maxPreamble = 100

// A register is a table with a row for each mark, and a group of columns for each cycle.
type register struct {
	sheet  string
	tables *table.Reader
	mark   numeral.Mark

	// title is the rows above the dates, and headings are the row of dates and those below it that hold no marks.
	title, headings []table.GridRow
	rows            []table.GridRow
	width           int

	groups []group
	// names is the column of the marks' names.
	names    int
	findings epochs.Findings
}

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
	return rest != "" && rest[0] >= '0' && rest[0] <= '9'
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

// splitRegister makes a plain table of each cycle. A register may go on below under another row of dates.
func splitRegister(g table.Grid, opts Options) (*Record, error) {
	record := &Record{}
	var sheets []cycleSheet
	var reading string
	for top := findDateRow(g, opts.Dates); top >= 0; {
		end := top + 1
		for end < len(g.Rows) && !beginsBand(g, top, end, opts.Dates) {
			end++
		}

		r, err := newRegister(table.Grid{Name: g.Name, Rows: g.Rows[:end], Spaced: g.Spaced}, top, opts)
		if err != nil {
			return nil, err
		}

		found, how, err := r.read()
		switch {
		case err != nil:
			return nil, err
		case reading == "" || found[0].sameKind(sheets[0]):
			sheets = append(sheets, found...)
			record.Findings.Add(r.findings...)
		default:
			record.Findings.Add(epochs.Remarkf("table-left-out", "The table from %s on holds other quantities than the first, and was left out.", r.place(r.headings[0])))
		}

		if reading == "" {
			reading = how
		}

		g.Rows = g.Rows[end:]
		top = min(len(g.Rows), 1) - 1
	}

	sheets = joinSheets(sheets)
	record.Count = len(sheets)
	record.Cycle = func(k int) Cycle { return sheets[k].cycle() }
	record.Summary = fmt.Sprintf("The table has %s across the page%s. %s", prose.Count(len(sheets), "cycle"), period(sheets), reading)
	return record, nil
}

// beginsBand reports whether row i is another row of dates, below the marks of that in row top.
func beginsBand(g table.Grid, top, i int, dates text.Dates) bool {
	const mostHeadings = 2 // rows, such as the first and the last day of each cycle
	return i >= top+mostHeadings && countDecimals(g.Rows[i]) == 0 && countCycles(g, i, dates) >= 2
}

func period(sheets []cycleSheet) string {
	dated := slices.DeleteFunc(slices.Clone(sheets), func(s cycleSheet) bool { return s.time.IsZero() })
	if len(dated) == 0 {
		return ""
	}
	return fmt.Sprintf(", from %s to %s", prose.When(dated[0].time), prose.When(dated[len(dated)-1].time))
}

// newRegister finds the headings, the groups of columns and the marks.
func newRegister(g table.Grid, top int, opts Options) (*register, error) {
	r := &register{sheet: g.Name, tables: opts.Tables, title: g.Rows[:top], headings: g.Rows[top : top+1]}
	times, err := datesIn(g.Rows[top].Cells, opts.Dates)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.place(g.Rows[top]), err)
	}

	first := slices.IndexFunc(times, func(t time.Time) bool { return !t.IsZero() })
	end := top + 1
	for end < len(g.Rows) && isHeadingRow(g.Rows[end], first, end-top) {
		end++
	}

	r.headings = g.Rows[top:end]
	r.rows = slices.DeleteFunc(slices.Clone(g.Rows[end:]), func(row table.GridRow) bool { return numbersColumns(row) })

	var cells []string
	for _, row := range g.Rows[top:] {
		r.width = max(r.width, len(row.Cells))
		if g.Spaced && len(row.Cells) != len(g.Rows[top].Cells) && hasNumber(row, 1) {
			return nil, fmt.Errorf("%s: it has %d cells under %d headings: write - for an empty one", r.place(row), len(row.Cells), len(g.Rows[top].Cells))
		}
	}

	const sample = 2000
	for _, row := range r.rows {
		cells = append(cells, row.Cells[min(first, len(row.Cells)):]...)
		if len(cells) > sample {
			break
		}
	}

	r.mark = numeral.FindMark(cells)
	if len(r.rows)*r.width > maxCells {
		return nil, fmt.Errorf("it has more than %d cells, which is the limit for cycles across the page", maxCells)
	}

	r.findGroups(times)
	return r, r.findNames()
}

// isHeadingRow reports whether a row under the dates, at that depth, still describes the columns from first on.
func isHeadingRow(row table.GridRow, first, depth int) bool {
	const deepest = 5
	if depth > deepest || hasNumber(row, first) {
		return false
	}

	return slices.ContainsFunc(row.Cells[min(first, len(row.Cells)):], func(cell string) bool { return cell != "" })
}

// numbersColumns reports whether a row only counts the columns: 1, 2, 3 and so on.
func numbersColumns(row table.GridRow) bool {
	const fewest = 4
	count := 0
	for _, cell := range row.Cells {
		if cell == "" {
			continue
		}

		count++
		if cell != strconv.Itoa(count) {
			return false
		}
	}

	return count >= fewest
}

func (r *register) origin(row table.GridRow) origin.Place {
	return origin.Place{Sheet: r.sheet, Line: row.Line}
}

func (r *register) place(row table.GridRow) string { return linesPlace(r.origin(row), r.origin(row)) }

// cell names a cell as its user finds it.
func (r *register) cell(row table.GridRow, column int) string {
	if r.sheet == "" {
		return fmt.Sprintf("line %d, column %d", row.Line, column+1)
	}
	return fmt.Sprintf("sheet %q, cell %s%d", r.sheet, columnLetters(column), row.Line)
}

// column names a column by the number that --column takes, and in a workbook by its letters too.
func (r *register) column(column int) string {
	if r.sheet == "" {
		return fmt.Sprintf("column %d", column+1)
	}
	return fmt.Sprintf("column %d (%s)", column+1, columnLetters(column))
}

func columnLetters(column int) string {
	const letters = 26
	last := string(rune('A' + column%letters))
	if column < letters {
		return last
	}
	return columnLetters(column/letters-1) + last
}
