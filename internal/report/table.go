// Package report turns results into what people and programs read: the JSON
// objects in millimetres, aligned tables, CSV, plots and the HTML report.
package report

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"
)

// Result is anything that a command prints. Its own JSON form is what --json and the API give.
type Result interface {
	Document() Document
}

// Document is a result laid out for reading. Its first table is the CSV form.
type Document struct {
	Facts    []Fact
	Tables   []Table
	Notes    []string
	Warnings []string
}

// Fact is a labelled line above the tables.
type Fact struct {
	Label, Text string
}

// Table is rows of cells under named columns.
type Table struct {
	Title   string
	Columns []Column
	Rows    [][]Cell
}

// Column has a Key for CSV, which is also the JSON key, and a Heading for
// people. With no Heading it appears only in CSV.
type Column struct {
	Key, Heading string
}

// Cell is one value. The zero Cell is empty.
type Cell struct {
	// Shown is for people. Exact is for CSV, and is empty if that is the same.
	Shown, Exact string
	// Numeric cells align to the right.
	Numeric bool
	// isText marks what users wrote, which a spreadsheet must not interpret.
	isText bool
}

// textCell returns a cell of words or a name.
func textCell(s string) Cell { return Cell{Shown: s, isText: true} }

// integerCell returns a cell with a whole number.
func integerCell(n int) Cell { return Cell{Shown: strconv.Itoa(n), Numeric: true} }

// numberCell returns a cell shown with so many decimals. CSV gets two more.
func numberCell(v float64, decimals int) Cell {
	return Cell{Shown: fixed(v, decimals), Exact: fixed(v, decimals+2), Numeric: true}
}

// optionalCell is numberCell, or an empty cell for nil.
func optionalCell(v *float64, decimals int) Cell {
	if v == nil {
		return Cell{}
	}
	return numberCell(*v, decimals)
}

// bearingCell shows whole degrees below the full turn, which is 180 for an axis.
func bearingCell(bearing, turn float64) Cell {
	cell := numberCell(bearing, 0)
	cell.Shown = fixed(math.Mod(math.Round(bearing), turn), 0)
	return cell
}

// probabilityCell returns a cell with a p-value.
func probabilityCell(p float64) Cell {
	return Cell{Shown: probability(p), Exact: strconv.FormatFloat(p, 'g', 5, 64), Numeric: true}
}

// flagCell returns a cell that shows words, and is true or false in CSV.
func flagCell(value bool, words string) Cell {
	return Cell{Shown: words, Exact: strconv.FormatBool(value)}
}

// timeCell returns a cell with a time, or an empty one for the zero time.
func timeCell(t time.Time) Cell {
	if t.IsZero() {
		return Cell{}
	}
	return Cell{Shown: When(t), Exact: t.UTC().Format(time.RFC3339Nano)}
}

// When writes a time for people: a bare date at midnight, else with the UTC time of day.
func When(t time.Time) string {
	t = t.UTC()
	switch {
	case t.Equal(t.Truncate(24 * time.Hour)):
		return t.Format(time.DateOnly)
	case t.Second() == 0:
		return t.Format("2006-01-02 15:04 UTC")
	}
	return t.Format("2006-01-02 15:04:05 UTC")
}

// fixed never writes "-0.00".
func fixed(v float64, decimals int) string {
	if math.Abs(v) < 0.5*math.Pow10(-decimals) {
		v = 0
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

func probability(p float64) string {
	if p < 0.0001 {
		return "<0.0001"
	}
	return strconv.FormatFloat(p, 'f', 4, 64)
}

// Visible returns the table without its CSV-only columns and those that are empty throughout.
func (t Table) Visible() Table {
	return t.keep(func(c int) bool { return t.Columns[c].Heading != "" && t.used(c) })
}

func (t Table) used(column int) bool {
	for _, row := range t.Rows {
		if row[column].Shown != "" {
			return true
		}
	}
	return false
}

func (t Table) keep(wanted func(column int) bool) Table {
	kept := Table{Title: t.Title, Rows: make([][]Cell, len(t.Rows))}
	for c, column := range t.Columns {
		if !wanted(c) {
			continue
		}
		kept.Columns = append(kept.Columns, column)
		for r, row := range t.Rows {
			kept.Rows[r] = append(kept.Rows[r], row[c])
		}
	}

	return kept
}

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
		if len(table.Rows) > 0 {
			sections = append(sections, table.Visible().text())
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

func (t Table) text() string {
	headings := make([]Cell, len(t.Columns))
	for c, column := range t.Columns {
		headings[c] = Cell{Shown: column.Heading, Numeric: t.IsNumeric(c)}
	}

	body := align(append([][]Cell{headings}, t.Rows...))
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

func displayWidth(s string) (columns int) {
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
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
