package formats

import (
	"slices"
	"strings"

	"deformation-monitor/epochs/formats/internal/cycles"
)

// A Layout says how a file is understood, so that a person can check that and correct the [Options].
type Layout struct {
	// Format is as in [File], or empty for a file that no reader takes.
	Format string `json:"format"`
	// Sheets names all the visible sheets of a workbook.
	Sheets []string `json:"sheets,omitempty"`
	// Tables holds the first few tables that differ in their headings.
	Tables []TableLayout `json:"tables,omitempty"`
}

// A TableLayout says how one table of a file is understood.
type TableLayout struct {
	Sheet string `json:"sheet,omitempty"`
	// Line is that of its headings.
	Line int `json:"line"`
	// Shape is "register" for cycles across the page, "diary" for a row for each date and columns for each mark,
	// and otherwise "rows". Of the first two, only the first cycle or the first marks are among the columns.
	Shape   string         `json:"shape"`
	Columns []ColumnLayout `json:"columns"`
}

// A ColumnLayout says how one column is understood.
type ColumnLayout struct {
	// Number counts from 1.
	Number  int    `json:"number"`
	Heading string `json:"heading"`
	// Key is the one under which Options.Columns gives it another meaning.
	Key string `json:"key"`
	// Meaning is a known heading, such as "north" or "slope distance". It is empty for a column that is not used.
	Meaning string `json:"meaning"`
	// Unit is the one in which it is read. It is empty if there is none, or if only the cells can tell.
	Unit string `json:"unit"`
	// Samples are its first cells. In a register, each is followed by that of the last cycle, as in "0 … 2.5".
	Samples []string `json:"samples"`
}

// mostTables is enough for the points, the observations and the levelling of one survey.
const mostTables = 4

// Describe says how a file is understood. It goes as far as it can with a file that [Read] or [Split]
// refuses, and fails only for options that are not valid.
func Describe(data []byte, opts Options) (Layout, error) {
	settings, err := opts.splitting()
	if err != nil {
		return Layout{}, err
	}

	r, _ := detect(data, opts)
	layout := Layout{Format: r.format}
	if r.format != "table" {
		return layout, nil
	}

	tables, sheets := cycles.Layouts(data, settings)
	layout.Sheets = sheets
	for _, found := range tables {
		t := TableLayout{Sheet: found.Sheet, Line: found.Line, Shape: found.Shape}
		for _, c := range found.Columns {
			t.Columns = append(t.Columns, ColumnLayout(c))
		}

		if len(layout.Tables) < mostTables && !slices.ContainsFunc(layout.Tables, t.HeadedLike) {
			layout.Tables = append(layout.Tables, t)
		}
	}

	return layout, nil
}

// HeadedLike reports whether two tables have the same headings, so that a correction of one holds for the other.
func (t TableLayout) HeadedLike(other TableLayout) bool {
	return slices.EqualFunc(t.Columns, other.Columns, func(a, b ColumnLayout) bool { return a.Key == b.Key && a.Meaning == b.Meaning })
}

// detect finds a file's reader from its start.
func detect(data []byte, opts Options) (r reader, found bool) {
	in := input{data: data, opts: opts}
	if r, ok := findReader(in, true); ok {
		return r, true
	}

	in.head = strings.TrimSpace(cycles.Head(data, opts.Encoding))
	if in.head == "" || checkForeign(data) != nil || checkForeignText([]byte(in.head), opts) != nil {
		return reader{}, false
	}

	in.data = []byte(in.head)
	return findReader(in, false)
}
