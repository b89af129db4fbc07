package report

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// Result is anything that a command prints. Its own JSON form is what --json and the API give.
type Result interface {
	Document() Document
	// Noted returns its findings. It comes with the embedded Caveats.
	Noted() epochs.Findings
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
	// Abridge lets plain text show only the ends of a long table.
	Abridge bool
}

// Column has a Key for CSV, which is also the JSON key, and a Heading for
// people. With no Heading it appears only in CSV.
type Column struct {
	Key, Heading string
}

// Visible returns the table without its CSV-only columns and those that are empty throughout.
func (t Table) Visible() Table {
	return t.filterColumns(func(c int) bool { return t.Columns[c].Heading != "" && t.used(c) })
}

func (t Table) used(column int) bool {
	for _, row := range t.Rows {
		if row[column].Shown != "" {
			return true
		}
	}
	return false
}

func (t Table) filterColumns(wanted func(column int) bool) Table {
	kept := Table{Title: t.Title, Abridge: t.Abridge, Rows: make([][]Cell, len(t.Rows))}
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

// In returns the table with its times shown in a zone.
func (t Table) In(zone prose.Zone) Table {
	rows := make([][]Cell, len(t.Rows))
	for r, row := range t.Rows {
		rows[r] = slices.Clone(row)
		for c, cell := range row {
			rows[r][c].Shown = cell.ShownIn(zone)
			rows[r][c].isTime = false
		}
	}

	t.Rows = rows
	return t
}

// IsNumeric reports whether a column holds numbers, which align to the right.
func (t Table) IsNumeric(column int) bool {
	return slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[column].Numeric })
}

// List returns items, never nil, so that JSON shows an empty list and not null.
func List[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
