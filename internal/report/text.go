package report

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// WriteText writes the facts, the aligned tables and the notes, but not the warnings.
func (d Document) WriteText(w io.Writer) error {
	var sections []string
	if len(d.Facts) > 0 {
		lines := make([][]Cell, len(d.Facts))
		for i, fact := range d.Facts {
			lines[i] = []Cell{textCell(fact.Label + ":"), textCell(fact.Text)}
		}
		sections = append(sections, align(lines))
	}

	for _, table := range d.Tables {
		if visible := table.Visible(); len(visible.Columns) > 0 {
			sections = append(sections, visible.text())
		}
	}

	if len(d.Notes) > 0 {
		var notes strings.Builder
		for _, note := range d.Notes {
			fmt.Fprintln(&notes, Printable(note))
		}
		sections = append(sections, notes.String())
	}

	out := bufio.NewWriter(w)
	_, _ = out.WriteString(strings.Join(sections, "\n")) // Flush reports the error.
	return out.Flush()
}

// Of a table with more than longTable rows, so many are shown at each end if it may be abridged.
const (
	longTable = 30
	shownEnds = 5
)

func (t Table) text() string {
	headings := make([]Cell, len(t.Columns))
	for c, column := range t.Columns {
		headings[c] = Cell{Shown: column.Heading, Numeric: t.IsNumeric(c)}
	}

	rows := t.Rows
	omitted := ""
	if t.Abridge && len(rows) > longTable {
		gap := make([]Cell, len(t.Columns))
		gap[0] = Cell{Shown: "…", Numeric: headings[0].Numeric}
		rows = slices.Concat(rows[:shownEnds], [][]Cell{gap}, rows[len(rows)-shownEnds:])
		omitted = fmt.Sprintf("--csv and --json list all %d rows.\n", len(t.Rows))
	}

	body := align(append([][]Cell{headings}, rows...)) + omitted
	if t.Title != "" {
		return Printable(t.Title) + "\n" + body
	}

	return body
}

// align pads the cells. text/tabwriter cannot set one column left and the next right.
func align(rows [][]Cell) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for c, cell := range row {
			widths[c] = max(widths[c], displayWidth(cell.Shown))
		}
	}

	var out strings.Builder
	for _, row := range rows {
		var line strings.Builder
		for c, cell := range row {
			shown := Printable(cell.Shown)
			padding := strings.Repeat(" ", widths[c]-displayWidth(cell.Shown))
			if cell.Numeric {
				line.WriteString(padding + shown + "  ")
			} else {
				line.WriteString(shown + padding + "  ")
			}
		}

		out.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}

	return out.String()
}

// displayWidth returns the columns that a text takes in a terminal.
func displayWidth(s string) (columns int) {
	for _, r := range s {
		if unicode.Is(unicode.Mn, r) {
			continue // An accent stands on the letter before it.
		}

		switch width.LookupRune(r).Kind() {
		case width.EastAsianWide, width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}
