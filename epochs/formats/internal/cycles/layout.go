package cycles

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
)

// Layouts describes the tables of a text or a workbook as [Split] would take them, even where that fails.
// It also returns the names of all the sheets.
func Layouts(data []byte, opts Options) (layouts []table.Layout, sheets []string) {
	if !table.IsWorkbook(data) {
		return textLayouts(data, opts), nil
	}

	grids, _ := table.WorkbookGrids(data, "") // Split tells of a damaged workbook.
	for _, g := range grids {
		if opts.Sheet == "" || strings.EqualFold(text.Clean(g.Name), text.Clean(opts.Sheet)) {
			layouts = append(layouts, sheetLayouts(g, opts)...)
		}
	}

	return layouts, namesOf(grids)
}

func textLayouts(data []byte, opts Options) []table.Layout {
	head := Head(data, opts.Encoding)
	for _, delimiter := range table.Delimiters() {
		g, _ := table.TextGrid(head, delimiter) // The rows above a fault can still be shown.
		if layouts := recordLayouts(g, head, opts); layouts != nil {
			return layouts
		}
	}

	return opts.Tables.Layouts([]byte(head))
}

func sheetLayouts(g table.Grid, opts Options) []table.Layout {
	top := asText(table.Grid{Name: g.Name, Rows: g.Rows[:min(len(g.Rows), 2*maxPreamble)]})
	if layouts := recordLayouts(g, string(top.content), opts); layouts != nil {
		return layouts
	}

	layouts := opts.Tables.Layouts(top.content)
	for i := range layouts {
		layouts[i].Sheet = g.Name
		layouts[i].Line = top.lines.Of(layouts[i].Line).Line
	}

	return layouts
}

// recordLayouts describes a diary or a register, and returns nil for any other grid. head is the start of its text.
func recordLayouts(g table.Grid, head string, opts Options) []table.Layout {
	if opts.Whole {
		return nil
	}
	if d := findDiary(g, opts.Dates); d != nil && d.holdsMarks(head, opts) {
		return []table.Layout{d.layout(opts)}
	}
	if !isRegister(g, opts.Dates) || isLog(draft{content: []byte(head)}, opts) {
		return nil
	}

	top := findDateRow(g, opts.Dates)
	g.Rows = g.Rows[:endOfBand(g, top, opts.Dates)]
	r, _ := newRegister(g, top, opts) // It is there even if the names are not found.
	if r == nil {
		// The columns are the same in any order of the dates.
		opts.Dates, _ = text.NewDates("dmy", "")
		r, _ = newRegister(g, top, opts)
	}
	if r == nil {
		return nil
	}

	return []table.Layout{r.layout()}
}

// layout shows the columns before the first cycle, and each quantity where it first comes.
func (r *register) layout() table.Layout {
	all := r.findQuantities()
	var chosen []*quantity
	if r.names >= 0 {
		chosen = r.chooseAmong(all)
	}

	layout := table.Layout{Sheet: r.sheet, Line: r.headings[0].Line, Shape: "register"}
	for column := range r.width {
		begins := func(q *quantity) bool { return q.first() == column }
		if column >= r.groups[0].columns[0] && column != r.names && !slices.ContainsFunc(all, begins) {
			continue
		}

		shown := r.columnLayout(column, r.heading(column), r.rows, chosen)
		if date := r.headings[0].At(column); date != shown.Heading {
			shown.Heading = strings.TrimSpace(date + " " + shown.Heading)
		}
		if column == r.names {
			shown.Meaning = "id"
		} else if i := slices.IndexFunc(all, begins); i >= 0 {
			r.addLatest(shown.Samples, all[i])
		}

		layout.Columns = append(layout.Columns, shown)
	}

	return layout
}

// addLatest puts the last cycle's value behind each sample, since the first cycle of displacements has only zeros.
func (r *register) addLatest(samples []string, q *quantity) {
	last := slices.Max(q.columns)
	for i := range samples {
		if cell := r.rows[i].At(last); cell != "" && last != q.first() {
			samples[i] = strings.TrimSpace(samples[i] + " … " + cell)
		}
	}
}

// layout shows the time and the first few marks.
func (d *diary) layout(opts Options) table.Layout {
	const mostColumns = 12

	r := d.newRegister(opts)
	var chosen []*quantity
	if d.findRows(r, opts.Dates) == nil {
		all, _ := d.findQuantities(r) // With an error there are none, and no column has a meaning.
		chosen = r.chooseAmong(all)
	}

	layout := table.Layout{Sheet: d.Name, Line: d.Rows[d.top].Line, Shape: "diary"}
	for i, column := range []int{d.date, d.clock} {
		if column >= 0 {
			shown := r.columnLayout(column, d.Rows[d.top].At(column), d.sample(), nil)
			shown.Meaning = []string{"date", "time"}[i]
			layout.Columns = append(layout.Columns, shown)
		}
	}

	for _, c := range d.columns[:min(len(d.columns), mostColumns)] {
		layout.Columns = append(layout.Columns, r.columnLayout(c.index, c.heading, d.sample(), chosen))
	}

	return layout
}

// chooseAmong returns the quantities that would make the epochs, or none if that is not clear.
func (r *register) chooseAmong(all []*quantity) []*quantity {
	if len(all) == 0 || len(all) > maxQuantities {
		return nil
	}

	chosen, _ := r.choose(slices.DeleteFunc(slices.Clone(all), func(q *quantity) bool { return !r.readValues(q) }))
	return chosen
}

// columnLayout knows a column by its number, since its heading may hold a date or a mark's name.
func (r *register) columnLayout(column int, heading string, rows []table.GridRow, chosen []*quantity) table.ColumnLayout {
	shown := table.ColumnLayout{Number: column + 1, Heading: heading, Key: cmp.Or(r.tables.KeyOf(column, heading), strconv.Itoa(column+1))}
	for _, row := range rows[:min(len(rows), table.SampleRows)] {
		shown.Samples = append(shown.Samples, row.At(column))
	}

	i := slices.IndexFunc(chosen, func(q *quantity) bool { return slices.Contains(q.columns, column) })
	if i < 0 {
		return shown
	}

	q := chosen[i]
	shown.Meaning = q.Name
	shown.Unit = table.LengthName(math.Abs(q.Metres))
	switch {
	case q.Metres < 0:
		shown.Meaning = "settlement"
	case q.Change:
		shown.Meaning = table.ChangeHeadings[q.Name]
	case q.isCoordinate():
		shown.Unit = cmp.Or(shown.Unit, "m")
	}

	return shown
}
