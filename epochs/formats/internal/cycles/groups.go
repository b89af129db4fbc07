package cycles

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/epochs/formats/text"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/internal/prose"
)

// A group is the columns of one cycle.
type group struct {
	// time is zero if its heading lacks the date that the others have. dated is the column of that heading.
	time    time.Time
	dated   int
	columns []int
}

// findGroups gives each date the columns from its own up to the next date's.
func (r *register) findGroups(times []time.Time, dates text.Dates) {
	starts := r.findStarts(times, dates)
	shift := r.findShift(starts)

	var widths []int
	for k := 1; k < len(starts); k++ {
		widths = append(widths, starts[k]-starts[k-1])
	}

	byTime := map[time.Time]int{}
	for k, start := range starts {
		end := min(start-shift+r.lastWidth(start, widths), r.width)
		if k+1 < len(starts) {
			end = starts[k+1] - shift
		}

		// The settlements of all cycles may stand in a block of their own, under the same dates again.
		i, seen := byTime[times[start]]
		if !seen || times[start].IsZero() {
			i = len(r.groups)
			byTime[times[start]] = i
			r.groups = append(r.groups, group{time: times[start], dated: start})
		}

		for column := start - shift; column < end; column++ {
			r.groups[i].columns = append(r.groups[i].columns, column)
		}
	}
}

// findStarts returns the columns whose headings begin a cycle: those with a date, and those that are worded like them.
func (r *register) findStarts(times []time.Time, dates text.Dates) (starts []int) {
	cells := r.headings[0].Cells
	first := slices.IndexFunc(times, func(t time.Time) bool { return !t.IsZero() })

	for i, cell := range cells {
		merged := i > 0 && cell == cells[i-1]
		lacksDate := i > 0 && wordedAlike(cell, cells[first]) && !namesPeriod(cell, dates)
		if !merged && (!times[i].IsZero() || lacksDate) {
			starts = append(starts, i)
		}
	}

	return starts
}

// wordedAlike reports whether a heading has figures, and begins with the same word as the model or has none like it.
func wordedAlike(heading, model string) bool {
	a := wording(heading)
	b := wording(model)
	return strings.ContainsAny(heading, "0123456789") && !isNumber(heading) && slices.Equal(a[:min(len(a), 1)], b[:min(len(b), 1)])
}

// findShift returns how many columns each group has before the one with its date, as under "Cycle 1" | "10.01.2025".
// It goes by the headings, which are then the same before the first date as before the second.
func (r *register) findShift(starts []int) (shift int) {
	for shift+1 < min(starts[0]+1, starts[1]-starts[0]) {
		before := starts[0] - shift - 1
		words := r.label(before)
		if words == "" || words != r.label(starts[1]-shift-1) {
			break
		}
		shift++
	}

	return shift
}

// lastWidth is that of the last group, which must leave out the notes and names at the right.
// The first cycle may be narrower than the others, so a second one takes all that stands under its heading.
func (r *register) lastWidth(start int, widths []int) int {
	if len(widths) > 1 {
		return widths[len(widths)-1]
	}

	dates := r.headings[0]
	width := 1
	for start+width < r.width && r.label(start+width) != "" && (dates.At(start+width) == "" || dates.At(start+width) == dates.At(start)) {
		width++
	}

	return max(width, widths[0])
}

// heading is what the rows under the date say about a column, or else what its own cell among the dates says.
func (r *register) heading(column int) string {
	var parts []string
	for _, row := range r.headings[1:] {
		if cell := row.At(column); cell != "" && !slices.Contains(parts, cell) && len(wording(cell)) > 0 {
			parts = append(parts, cell)
		}
	}

	if len(parts) == 0 {
		return r.headings[0].At(column)
	}

	return strings.Join(parts, " ")
}

// label is a column's heading without its numbers, and so is the same in every cycle.
func (r *register) label(column int) string { return strings.Join(wording(r.heading(column)), " ") }

// meaning is what the user or the heading says of a column.
func (r *register) meaning(column int) table.Meaning {
	heading := r.heading(column)
	if m, ok := r.tables.Mapped(column, heading); ok {
		return m
	}
	if m := table.Mean(heading); m.Name != "" {
		return m
	}

	return table.Mean(r.label(column)) // as for "Height 10.01.2025"
}

// findNames finds the column that names the marks.
func (r *register) findNames() error {
	r.names = -1
	best := 0
	for column := range r.width {
		if score := r.scoreNames(column); score > best {
			r.names, best = column, score
		}
	}

	if r.names < 0 {
		return fmt.Errorf("%s: it has cycles across the page, but no column of names was found before them: name it, as in --column 1=id", r.place(r.headings[0]))
	}

	r.dropOtherRows()
	if len(r.rows) == 0 {
		return fmt.Errorf("%s: it has cycles across the page, but no marks under them", r.place(r.headings[0]))
	}

	return nil
}

// scoreNames says how much a column looks like that of the names. Zero rules it out.
func (r *register) scoreNames(column int) int {
	const (
		headedFurtherRight = 1 + iota
		runningNumber
		unheaded
		headed
		given
	)

	m := r.meaning(column)
	switch {
	case m.Given && m.Name == "id":
		return given
	case column >= r.groups[0].dated && m.Name == "id":
		return headedFurtherRight
	case column >= r.groups[0].dated || m.Given || (m.Name != "" && m.Name != "id"):
		return 0
	}

	var names []string
	rows := 0
	counts := true
	for _, row := range r.rows {
		if !hasNumber(row, r.groups[0].dated) {
			continue
		}

		rows++
		if name := row.At(column); name != "" {
			names = append(names, name)
			counts = counts && (name == strconv.Itoa(len(names)) || !isNumber(name)) && names[0] == "1"
		}
	}

	slices.Sort(names)
	switch {
	case 2*len(slices.Compact(names)) <= rows:
		return 0 // notes in the margin, or the names of buildings
	case counts:
		return runningNumber
	case m.Name == "id":
		return headed
	}

	return unheaded
}

// otherWords begin the labels of rows that sum up the marks or describe the cycle.
var otherWords = strings.Fields("total sum mean average avg max maximum min minimum range rate days day interval temperature temp " +
	"misclosure limit load cycle summe mittel mittelwert tage temperatur moyenne somme jours media promedio suma dias srednia prumer " +
	"итого сумма среднее средняя среднии макс максимум максимальная мин минимум минимальная скорость днеи дни сутки температура невязка цикл")

func isOtherLabel(label string) bool {
	words := table.Words(label)
	return len(words) > 0 && slices.Contains(otherWords, words[0]) && !hasFigures(label)
}

// dropOtherRows leaves the rows of marks.
func (r *register) dropOtherRows() {
	var others, unnamed []string
	r.rows = slices.DeleteFunc(r.rows, func(row table.GridRow) bool {
		name := row.At(r.names)
		switch {
		case !hasNumber(row, r.groups[0].columns[0]):
		case name == "":
			unnamed = append(unnamed, r.place(row))
		case isOtherLabel(name):
			others = append(others, strconv.Quote(name))
		default:
			return false
		}

		return true
	})

	if len(others) > 0 {
		r.findings.Add(epochs.Remarkf("summary-row-left-out", "Rows that are not marks were left out: %s.", prose.List(others)))
	}
	if len(unnamed) > 0 {
		r.findings.Add(epochs.Doubtf("unnamed-rows", "Rows with numbers but no name were left out: %s.", prose.List(unnamed)))
	}
}
