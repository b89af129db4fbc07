package cycles

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/internal/prose"
)

// read returns the cycles that hold any value, and a sentence on how they were read.
func (r *register) read() (sheets []cycleSheet, how string, err error) {
	all := r.findQuantities()
	if len(all) > maxQuantities {
		return nil, "", fmt.Errorf("%s: its cycles have more than %d kinds of column, which is the limit", r.place(r.headings[0]), maxQuantities)
	}

	return r.readQuantities(all)
}

func (r *register) readQuantities(all []*quantity) (sheets []cycleSheet, how string, err error) {
	all = slices.DeleteFunc(all, func(q *quantity) bool { return !r.readValues(q) })
	chosen, err := r.choose(all)
	if err != nil {
		return nil, "", err
	}

	lead := chosen[slices.IndexFunc(chosen, (*quantity).isCoordinate)]
	r.dropPlaceholders(lead)
	startAtZero(chosen)

	for k := range r.groups {
		sheets = append(sheets, r.sheetOf(k, chosen, all))
	}

	var witnesses []*quantity
	if !lead.Change {
		others := slices.DeleteFunc(slices.Clone(all), func(q *quantity) bool { return slices.Contains(chosen, q) || q.Name == "ignore" })
		witnesses = r.checkDerived(lead, others, sheets)
	}

	r.noteRebuilt(lead, sheets)
	r.noteUndatedColumns(lead)
	sheets = r.dropEmpty(sheets)
	if len(sheets) == 0 {
		return nil, "", r.errUnclear(all)
	}

	return sheets, r.describe(chosen, witnesses), nil
}

// dropPlaceholders takes out what stands among heights and is none: a zero that a formula gives for a
// mark that was not measured, and rows such as temperatures, which mostly change by more than any mark.
func (r *register) dropPlaceholders(q *quantity) {
	const largestStep = 0.5 // m

	if q.Change {
		return
	}

	metres := cmp.Or(q.Metres, 1)
	for i, row := range r.rows {
		var own []float64
		for k := range q.values {
			if v := q.at(k, i); !math.IsNaN(v) && v != 0 {
				own = append(own, v*metres)
			}
		}

		var steps []float64
		for n := 1; n < len(own); n++ {
			steps = append(steps, math.Abs(own[n]-own[n-1]))
		}

		isWild := len(steps) > 1 && slices.Min(steps) > largestStep && !slices.ContainsFunc(own, func(v float64) bool { return countPlaces("", v) > 1 })
		isFarFromZero := len(own) > 0 && math.Abs(median(own)) > largestStep
		if isWild {
			r.findings.Add(epochs.Doubtf("row-not-a-mark", "The row %q (%s) was left out: its numbers are not those of a mark.", row.At(r.names), r.place(row)))
		}

		for k := range q.values {
			if q.values[k] != nil && (isWild || (isFarFromZero && q.values[k][i] == 0)) {
				q.values[k][i] = math.NaN()
			}
		}
	}
}

// startAtZero fills in the first cycle of displacements where it is left empty, since all count from it.
func startAtZero(chosen []*quantity) {
	for _, q := range chosen {
		if !q.Change || q.values[0] == nil || slices.ContainsFunc(q.values[0], func(v float64) bool { return !math.IsNaN(v) }) {
			continue
		}

		for i := range q.values[0] {
			q.values[0][i] = 0 * q.at(1, i) // NaN for a mark that begins later
		}
	}
}

// sheetOf gathers the marks of group k.
func (r *register) sheetOf(k int, chosen, all []*quantity) cycleSheet {
	g := r.groups[k]
	s := cycleSheet{time: g.time, heading: r.origin(r.dateRow(k)), place: r.cell(r.dateRow(k), g.dated), headings: []string{"point"}}
	switch {
	case !g.time.IsZero():
	case r.dated != nil:
		s.err = fmt.Errorf("%s: %.60q is no date that can be read", s.place, r.dated[k].At(g.dated))
	default:
		s.err = fmt.Errorf("%s: the heading %.60q has no date that can be read: give it one, or set --column %d=ignore",
			s.place, r.headings[0].At(g.dated), g.dated+1)
	}

	chosen = slices.DeleteFunc(slices.Clone(chosen), func(q *quantity) bool { return q.values[k] == nil })
	for _, q := range chosen {
		s.headings = append(s.headings, q.plainHeading())
		s.relative = s.relative || q.Change
	}

	if !slices.ContainsFunc(chosen, (*quantity).isCoordinate) {
		s.err = cmp.Or(s.err, r.checkUnread(k, all))
		return s
	}

	var absent, annotated []string
	for i, marked := range r.rows {
		name := cmp.Or(marked.At(r.namesIn(k, all)), marked.At(r.names))
		cells := []string{name}
		measured := false
		for _, q := range chosen {
			row, column := r.locate(q, k, i)
			if err := r.checkCell(q, k, i); err != nil {
				s.err = cmp.Or(s.err, fmt.Errorf("%s: %w", r.cell(row, column), err))
			}

			written := row.At(column)
			switch {
			case withoutNote(written) != written:
				annotated = append(annotated, fmt.Sprintf("%s (%.30q)", name, written))
			case q.isCoordinate() && !startsAsNumber(written) && len(table.Words(written)) > 0:
				absent = append(absent, fmt.Sprintf("%s (%.30q)", name, written))
			}

			cells = append(cells, q.plainValue(k, i))
			measured = measured || (q.isCoordinate() && !math.IsNaN(q.at(k, i)))
		}

		if measured {
			row, _ := r.locate(chosen[0], k, i)
			s.rows = append(s.rows, cells)
			s.lines = append(s.lines, r.origin(row))
		}
	}

	if len(absent) > 0 {
		s.findings.Add(epochs.Remarkf("marks-not-measured", "Marks with words in place of a value were left out: %s.", prose.List(absent)))
	}
	if len(annotated) > 0 {
		s.findings.Add(epochs.Remarkf("values-with-notes", "Values were read without their notes: %s.", prose.List(annotated)))
	}

	return s
}

func (r *register) checkCell(q *quantity, k, i int) error {
	row, column := r.locate(q, k, i)
	others := func() (cells []string) {
		for _, other := range slices.Concat(r.rows, r.dated) {
			if cell := other.At(column); other.Line != row.Line && isNumber(cell) && !q.Change {
				cells = append(cells, cell)
			}
		}
		return cells
	}

	_, err := r.number(row.At(column))
	return cmp.Or(err, row.CheckCell(column, others))
}

// checkUnread refuses a cycle that has numbers, but not under the heading that the others have.
func (r *register) checkUnread(k int, all []*quantity) error {
	for _, q := range all {
		if slices.ContainsFunc(q.values[k], func(v float64) bool { return !math.IsNaN(v) }) {
			return fmt.Errorf("%s: none of this cycle's columns is headed like those that are read in the others", r.cell(r.headings[0], r.groups[k].dated))
		}
	}
	return nil
}

// namesIn returns the column of names for group k, which may have one of its own.
func (r *register) namesIn(k int, all []*quantity) int {
	for _, q := range all {
		if r.dated == nil && q.columns[0] == r.names && q.columns[k] >= 0 {
			return q.columns[k]
		}
	}
	return r.names
}

// plainHeading leaves the unit of a standard deviation to the reader, if the register names none.
func (q *quantity) plainHeading() string {
	if q.Metres == 0 && !q.isCoordinate() {
		return q.Name
	}
	return q.Name + " [m]"
}

func (q *quantity) plainValue(k, i int) string {
	const finest = 1e9 // of a metre; this drops the noise of binary fractions

	v := q.at(k, i)
	if math.IsNaN(v) {
		return ""
	}

	// Adding zero turns −0 into 0.
	return strconv.FormatFloat(math.Round(v*cmp.Or(q.Metres, 1)*finest)/finest+0, 'f', -1, 64)
}

// noteUndatedColumns tells of columns that may be cycles, but stand under no date of their own.
func (r *register) noteUndatedColumns(lead *quantity) {
	label := r.label(lead.first())
	if lead.Change || label == "" || r.dated != nil {
		return
	}

	var undated []string
	for column := range r.width {
		if slices.Contains(lead.columns, column) || r.label(column) != label || r.meaning(column).Name == "ignore" {
			continue
		}

		if slices.ContainsFunc(r.rows, func(row table.GridRow) bool { return isNumber(row.At(column)) }) {
			undated = append(undated, r.column(column))
		}
	}

	if len(undated) > 0 {
		r.findings.Add(epochs.Doubtf("columns-undated", "Columns that are headed like a cycle's, but have no date of their own, were left out: %s.", prose.List(undated)))
	}
}

// dropEmpty leaves out the cycles that are planned and not yet measured.
func (r *register) dropEmpty(sheets []cycleSheet) []cycleSheet {
	var empty []string
	sheets = slices.DeleteFunc(sheets, func(s cycleSheet) bool {
		isEmpty := len(s.rows) == 0 && (s.err == nil || s.time.IsZero())
		if isEmpty && !s.time.IsZero() {
			empty = append(empty, prose.When(s.time))
		}
		return isEmpty
	})

	if len(empty) > 0 {
		r.findings.Add(epochs.Remarkf("cycles-empty", "Cycles with no values were left out: %s.", prose.List(empty)))
	}

	return sheets
}

// describe says what was read from where.
func (r *register) describe(chosen, witnesses []*quantity) string {
	parts := []string{"the names from " + r.column(r.names)}
	others := "in the other cycles"
	if r.dated != nil {
		parts[0] = "the names from " + r.place(r.headings[0])
		others = "for the other marks"
	}

	for _, q := range chosen {
		what := q.Name
		switch {
		case q.Metres < 0:
			what = "total settlement, counted downwards,"
		case q.Change && q.Name == "height":
			what = "total displacement, counted upwards,"
		case q.Change:
			what = "total displacement in " + q.Name
		}
		parts = append(parts, fmt.Sprintf("the %s from %s", what, r.column(q.first())))
	}

	how := fmt.Sprintf("It gives %s, and likewise %s.", prose.List(parts), others)
	if len(witnesses) > 0 {
		how += fmt.Sprintf(" The values were checked against the changes in %s.", r.column(witnesses[0].first()))
	}

	return how
}
