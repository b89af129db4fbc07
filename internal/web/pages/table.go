package pages

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"deformation-monitor/internal/report"
)

// pointTable is one page of the displacements, sorted and narrowed as the address asks.
type pointTable struct {
	Headings []heading
	Rows     []pointRow
	Pager    pager
}

type heading struct {
	report.Column
	Numeric bool
	// Order is "ascending" or "descending" for the column that sorts, and Link sorts by this one.
	Order string
	Link  address
}

type pointRow struct {
	*report.Displacement
	// Cells are those after the name.
	Cells []report.Cell
}

// newPointTable takes the comparison's own table, which has a row for each point, led by its name.
func newPointTable(c *report.Comparison, all report.Table, here address) (t pointTable) {
	all = all.Visible()
	rows, sought := make([]pointRow, 0, len(c.Points)), strings.ToLower(strings.TrimSpace(here.Get("find")))
	for i := range c.Points {
		if strings.Contains(strings.ToLower(c.Points[i].ID), sought) {
			rows = append(rows, pointRow{&c.Points[i], all.Rows[i][1:]})
		}
	}
	// A point that moved must not hide on a later page.
	order := here.Get("sort")
	if order == "" && len(rows) > pageSize {
		order = "-significant"
	}
	key, descending := strings.CutPrefix(order, "-")
	for n, column := range all.Columns {
		h := heading{Column: column, Numeric: all.IsNumeric(n), Link: here.With("sort", column.Key, "page", "")}
		if column.Key == key {
			sortRows(rows, n, key, descending)
			h.Order = map[bool]string{false: "ascending", true: "descending"}[descending]
		}
		// Lengths and verdicts are first sorted with the most telling at the top.
		if h.Order == "ascending" || (h.Order == "" && slices.Contains([]string{"horizontal_mm", "significant"}, column.Key)) {
			h.Link = h.Link.With("sort", "-"+column.Key)
		}
		t.Headings = append(t.Headings, h)
	}
	t.Pager = newPager(here, len(rows))
	t.Rows = rows[t.Pager.First()-1 : t.Pager.Last()]
	return t
}

// sortRows puts P2 before P10, and empty cells last in both directions.
func sortRows(rows []pointRow, column int, key string, descending bool) {
	names := collate.New(language.Und, collate.Numeric)
	value := func(row pointRow) float64 {
		v, _ := strconv.ParseFloat(row.Cells[column-1].Exact, 64) // Only the verdict is no number.
		return v
	}
	slices.SortStableFunc(rows, func(a, b pointRow) (order int) {
		switch {
		case column == 0:
			order = names.CompareString(a.ID, b.ID)
		case key == "significant":
			order = cmp.Or(cmp.Compare(a.Cells[column-1].Exact, b.Cells[column-1].Exact), cmp.Compare(a.Total, b.Total))
		case a.Cells[column-1].Exact == "" || b.Cells[column-1].Exact == "":
			return cmp.Compare(len(b.Cells[column-1].Exact), len(a.Cells[column-1].Exact))
		default:
			order = cmp.Compare(value(a), value(b))
		}
		if descending {
			return -order
		}
		return order
	})
}
