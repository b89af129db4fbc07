package pages

import (
	"cmp"
	"slices"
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
	ID string
	// Cells are those after the name.
	Cells []report.Cell
}

// measures are what the table's columns of numbers sort by.
var measures = map[string]func(*report.Displacement) *float64{
	"dx_mm":         func(p *report.Displacement) *float64 { return p.DX },
	"dy_mm":         func(p *report.Displacement) *float64 { return p.DY },
	"dz_mm":         func(p *report.Displacement) *float64 { return p.DZ },
	"sx_mm":         func(p *report.Displacement) *float64 { return p.SX },
	"sy_mm":         func(p *report.Displacement) *float64 { return p.SY },
	"sz_mm":         func(p *report.Displacement) *float64 { return p.SZ },
	"horizontal_mm": func(p *report.Displacement) *float64 { return p.Horizontal },
	"bearing_deg":   func(p *report.Displacement) *float64 { return p.Bearing },
	"detectable_mm": func(p *report.Displacement) *float64 { return p.Detectable },
	"evidence":      evidenceOf,
	"p_value":       func(p *report.Displacement) *float64 { return &p.PValue },
}

func evidenceOf(p *report.Displacement) *float64 {
	if p.Evidence == nil {
		return nil
	}
	return &p.Evidence.Length
}

// newPointTable also returns the comparison's document, cut down to the same rows.
func newPointTable(c *report.Comparison, here address) (t pointTable, d report.Document) {
	var found []*report.Displacement
	sought := strings.ToLower(strings.TrimSpace(here.Get("find")))
	for i := range c.Points {
		if strings.Contains(strings.ToLower(c.Points[i].ID), sought) {
			found = append(found, &c.Points[i])
		}
	}

	// A point that moved must not hide on a later page.
	order := here.Get("sort")
	if order == "" && len(found) > pageSize {
		order = "-significant"
	}

	key, descending := strings.CutPrefix(order, "-")
	sortPoints(found, key, descending)

	t.Pager = newPager(here, len(found))
	var shown []report.Displacement
	for _, p := range found[t.Pager.First()-1 : t.Pager.Last()] {
		shown = append(shown, *p)
	}

	d = c.Excerpt(shown)
	table := d.Tables[0].Visible()
	for i, row := range table.Rows {
		t.Rows = append(t.Rows, pointRow{shown[i].ID, row[1:]})
	}

	for n, column := range table.Columns {
		h := heading{Column: column, Numeric: table.IsNumeric(n)}
		next := column.Key
		switch {
		case column.Key == key && descending:
			h.Order = "descending"
		case column.Key == key:
			h.Order = "ascending"
			next = "-" + next
		case column.Key == "horizontal_mm" || column.Key == "significant":
			next = "-" + next // The largest movement is what one looks for.
		}

		h.Link = here.With("sort", next, "page", "")
		t.Headings = append(t.Headings, h)
	}

	return t, d
}

// sortPoints puts P2 before P10, and empty cells last in both directions.
func sortPoints(points []*report.Displacement, key string, descending bool) {
	names := collate.New(language.Und, collate.Numeric)
	measure := measures[key]
	sign := 1
	if descending {
		sign = -1
	}

	rank := func(condition bool) int {
		if condition {
			return 1
		}
		return 0
	}

	slices.SortStableFunc(points, func(a, b *report.Displacement) int {
		switch {
		case key == "id":
			return sign * names.CompareString(a.ID, b.ID)
		case key == "significant":
			return sign * cmp.Or(rank(a.Significant)-rank(b.Significant), cmp.Compare(a.Total, b.Total))
		case key == "since":
			return sign * a.Since.Compare(b.Since)
		case measure == nil:
			return 0
		case measure(a) == nil || measure(b) == nil:
			return rank(measure(a) == nil) - rank(measure(b) == nil)
		}
		return sign * cmp.Compare(*measure(a), *measure(b))
	})
}
