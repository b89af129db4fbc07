package cycles

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/prose"
)

// A diary is a register that is turned: it has a row for each date, and columns for each mark.
type diary struct {
	table.Grid
	// first is the first row with a date. clock is the column of the time of day, or -1.
	first, date, clock int
	// top is the first row of headings.
	top     int
	columns []markColumn
}

// findDiary returns nil unless each row of a grid has a date of its own, and several columns of numbers have headings.
func findDiary(g table.Grid, dates text.Dates) *diary {
	const mostBefore = 3 // columns, such as the cycle's number

	for i, row := range g.Rows[:min(len(g.Rows), maxPreamble)] {
		date := slices.IndexFunc(row.Cells[:min(len(row.Cells), mostBefore+1)], func(cell string) bool { return hasDate(cell, dates) })
		if i == 0 || date < 0 || !hasNumber(row, date+1) {
			continue
		}

		d := &diary{Grid: g, first: i, date: date, clock: -1}
		if timeOfDay.MatchString(row.At(date + 1)) {
			d.clock = date + 1
		}
		if d.datesDiffer(dates) && d.findColumns() {
			return d
		}

		if countDecimals(row) > 1 {
			break // The values have begun, and this is no title.
		}
	}

	return nil
}

func hasDate(cell string, dates text.Dates) bool {
	t, err := dateIn(cell, dates)
	return !t.IsZero() || err != nil
}

func (d *diary) stamp(row table.GridRow) string {
	return strings.TrimSpace(row.At(d.date) + " " + row.At(d.clock))
}

// sample returns the first rows of values.
func (d *diary) sample() []table.GridRow {
	return d.Rows[d.first:min(len(d.Rows), d.first+maxPreamble)]
}

// datesDiffer is false of a log with a row for each target, whose rows share their dates.
func (d *diary) datesDiffer(dates text.Dates) bool {
	stamps := map[string]bool{}
	rows := 0
	for _, row := range d.sample() {
		if hasNumber(row, d.date+1) {
			rows++
			stamps[d.stamp(row)] = true
		}
	}

	isDated := func(row table.GridRow) bool { return hasDate(row.At(d.date), dates) }
	return 2*len(stamps) > rows && slices.ContainsFunc(d.sample()[1:], isDated)
}

func (d *diary) newRegister(opts Options) *register {
	return &register{sheet: d.Name, tables: opts.Tables, title: d.Rows[:d.top], headings: d.Rows[d.top:d.first], names: d.date}
}

// split makes a plain table of each row.
func (d *diary) split(opts Options) (*Record, error) {
	r := d.newRegister(opts)
	if err := d.findRows(r, opts.Dates); err != nil {
		return nil, err
	}

	all, err := d.findQuantities(r)
	if err != nil {
		return nil, err
	}

	sheets, how, err := r.readQuantities(all)
	if err != nil {
		return nil, err
	}

	r.noteDisorder()
	sheets = joinSheets(sheets)
	return &Record{
		Count: len(sheets), Cycle: func(k int) Cycle { return sheets[k].cycle() }, Findings: r.findings,
		Summary: fmt.Sprintf("The table has a row for each of %s%s. %s", prose.Count(len(sheets), "cycle"), period(sheets), how),
	}, nil
}

// findRows gives the register a group for each row of values. One whose date cannot be read is a bad cycle.
func (d *diary) findRows(r *register, dates text.Dates) error {
	var stamps, cells []string
	for _, row := range d.Rows[d.first:] {
		label := strings.Join(row.Cells[:min(len(row.Cells), d.date+1)], " ")
		switch {
		case !hasNumber(row, max(d.date, d.clock)+1):
		case isOtherLabel(strings.TrimSpace(label)):
			r.findings.Add(epochs.Remarkf("summary-row-left-out", "The row %.40q (%s) was left out, as a summary of the others.", label, r.place(row)))
		case d.Spaced && len(row.Cells) != len(d.Rows[d.first].Cells):
			return fmt.Errorf("%s: it has more or fewer cells than the first row: write - for an empty one", r.place(row))
		default:
			r.dated = append(r.dated, row)
			stamps = append(stamps, d.stamp(row))
		}
	}

	if len(r.dated) > maxCycles || len(r.dated)*len(d.columns) > maxCells {
		return fmt.Errorf("it has more than %d rows or %d cells, which are the limits for a table with a row for each date", maxCycles, maxCells)
	}

	times, err := datesIn(stamps, dates)
	if err != nil {
		return fmt.Errorf("%s: %w", r.place(d.Rows[d.first]), err)
	}
	for _, t := range times {
		r.groups = append(r.groups, group{time: t, dated: d.date})
	}

	for _, row := range d.sample() {
		for _, c := range d.columns {
			cells = append(cells, row.At(c.index))
		}
	}

	r.mark = numeral.FindMark(cells)
	if len(r.dated) == 0 {
		return r.errUnclear(nil)
	}

	return nil
}

// findQuantities gives the register a row for each mark, and gathers the columns that say the same of each.
func (d *diary) findQuantities(r *register) (all []*quantity, err error) {
	var marks, others []string
	columns := slices.DeleteFunc(slices.Clone(d.columns), func(c markColumn) bool {
		m, _ := r.tables.Mapped(c.index, c.heading)
		if c.isOther() && !m.Given {
			others = append(others, strconv.Quote(c.heading))
		}
		return m.Name == "ignore" || (c.isOther() && !m.Given)
	})

	for _, c := range columns {
		if !slices.Contains(marks, c.mark) {
			marks = append(marks, c.mark)
			r.rows = append(r.rows, table.GridRow{Line: d.Rows[d.top].Line, Cells: slices.Repeat([]string{c.mark}, d.date+1)})
		}
	}

	for _, c := range columns {
		i := slices.Index(marks, c.mark)
		n := slices.IndexFunc(all, func(q *quantity) bool { return strings.EqualFold(q.heading, c.quantity) })
		if n < 0 {
			n = len(all)
			all = append(all, &quantity{Meaning: table.Mean(c.quantity), heading: c.quantity, columns: slices.Repeat([]int{-1}, len(marks))})
		}

		all[n].columns[i] = c.index
		if m, given := r.tables.Mapped(c.index, c.heading); given {
			all[n].Meaning = m
		}
	}

	if len(others) > 0 {
		r.findings.Add(epochs.Remarkf("columns-not-marks", "Columns that are not marks were left out: %s.", prose.List(others)))
	}
	if len(all) > maxQuantities || !d.saysWhatItHolds(r, all) {
		return nil, r.errUnclear(all)
	}

	return all, nil
}

// saysWhatItHolds is false of a table that could be one of loads. A "level" may be that of water.
func (d *diary) saysWhatItHolds(r *register, all []*quantity) bool {
	if len(all) == 1 && all[0].Name == "" {
		r.takeTitle(all[0])
		d.takeHeadingAbove(all[0])
	}

	return slices.ContainsFunc(all, func(q *quantity) bool {
		return q.isCoordinate() && (q.Given || !slices.Contains(wording(q.heading), "level"))
	})
}

// takeHeadingAbove goes by a heading such as "Height" that stands over the names of all the marks.
func (d *diary) takeHeadingAbove(q *quantity) {
	if d.top == 0 {
		return
	}

	heading := d.Rows[d.top-1].At(q.first())
	if m := table.Mean(heading); m.Name == "height" && !m.Change {
		m.Metres = cmp.Or(q.Metres, m.Metres)
		q.Meaning = m
		q.heading = heading
	}
}

// errUnclearMarks is errUnclear for a diary.
func (r *register) errUnclearMarks(n int) error {
	return fmt.Errorf("%s: it has a row for each date, but it is not clear what its columns hold. If they are marks, name the first mark's, "+
		"as in --column %d=height for heights, or --column '%d=dz [mm]' for displacements that count upwards. "+
		"If they are loads, use `monitor loads import SITE FILE`", r.place(r.headings[0]), n, n)
}
