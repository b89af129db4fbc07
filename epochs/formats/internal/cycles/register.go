package cycles

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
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
	// dated is set if the register is made from a diary. It holds the row of each group, and rows holds only the marks' names.
	dated []table.GridRow
	// names is the column of the marks' names.
	names    int
	findings epochs.Findings
}

// splitRegister makes a plain table of each cycle. A register may go on below under another row of dates.
func splitRegister(g table.Grid, opts Options) (*Record, error) {
	record := &Record{}
	var sheets []cycleSheet
	var reading string
	top := findDateRow(g, opts.Dates)
	if top < 0 {
		return nil, nil
	}

	for len(g.Rows) > 0 {
		end := endOfBand(g, top, opts.Dates)
		r, err := newRegister(table.Grid{Name: g.Name, Rows: g.Rows[:end], Spaced: g.Spaced}, top, opts)
		if err != nil {
			return nil, err
		}

		r.noteDisorder()
		found, how, err := r.read()
		switch {
		case err != nil:
			return nil, err
		case reading == "" || found[0].relative == sheets[0].relative:
			sheets = append(sheets, found...)
			record.Findings.Add(r.findings...)
		default:
			record.Findings.Add(epochs.Remarkf("table-left-out", "The table from %s on holds other quantities than the first, and was left out.", r.place(r.headings[0])))
		}

		reading = cmp.Or(reading, how)
		g.Rows = g.Rows[end:]
		top = 0
	}

	sheets = joinSheets(sheets)
	record.Count = len(sheets)
	record.Cycle = func(k int) Cycle { return sheets[k].cycle() }
	record.Summary = fmt.Sprintf("The table has %s across the page%s. %s", prose.Count(len(sheets), "cycle"), period(sheets), reading)
	return record, nil
}

// endOfBand returns the row at which the marks under the dates in row top end.
func endOfBand(g table.Grid, top int, dates text.Dates) int {
	end := top + 1
	for end < len(g.Rows) && !beginsBand(g, top, end, dates) {
		end++
	}
	return end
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
	r.rows = slices.DeleteFunc(slices.Clone(g.Rows[end:]), numbersColumns)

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

	r.findGroups(times, opts.Dates)
	r.noteRepeatedDate(times)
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

// locate returns the cell of a quantity for group k and mark i. Its column is -1 if there is none.
func (r *register) locate(q *quantity, k, i int) (row table.GridRow, column int) {
	if r.dated != nil {
		return r.dated[k], q.columns[i]
	}
	return r.rows[i], q.columns[k]
}

// dateRow returns the row that holds the date of group k.
func (r *register) dateRow(k int) table.GridRow {
	if r.dated != nil {
		return r.dated[k]
	}
	return r.headings[0]
}
