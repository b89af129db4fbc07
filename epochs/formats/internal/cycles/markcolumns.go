package cycles

import (
	"regexp"
	"slices"
	"strings"

	"deformation-monitor/epochs/formats/internal/table"
)

// A markColumn is a diary's column of numbers. Its heading names a mark, and may name a quantity too.
type markColumn struct {
	index                   int
	heading, mark, quantity string
}

var (
	// loadWords name what is often noted beside the marks.
	loadWords = strings.Fields("water reservoir lake river tide groundwater air temperature temp rain rainfall pressure humidity " +
		"no nr number wasserstand pegel stauhohe уровень")
	// totalWords tell a displacement since the first cycle from one since the last.
	totalWords = strings.Fields("total cumulative since")
)

// isOther is true of a column such as "Days", "Mean" or "Water level".
func (c markColumn) isOther() bool {
	isLoad := slices.ContainsFunc(table.Words(c.mark), func(word string) bool { return slices.Contains(loadWords, word) })
	return c.mark == "" || isOtherLabel(c.mark) || (isLoad && !hasFigures(c.mark))
}

func hasFigures(s string) bool { return strings.ContainsAny(s, "0123456789") }

// findColumns takes as headings the fewest rows that tell all the columns of numbers apart.
func (d *diary) findColumns() bool {
	const mostRows = 4

	var indexes []int
	for _, row := range d.sample() {
		for i := max(d.date, d.clock) + 1; i < len(row.Cells); i++ {
			if isNumber(row.Cells[i]) && !slices.Contains(indexes, i) {
				indexes = append(indexes, i)
			}
		}
	}
	slices.Sort(indexes)

	parts := make([][]string, len(indexes))
	for d.top = d.first - 1; d.top >= max(0, d.first-mostRows) && len(indexes) > 1; d.top-- {
		row := d.Rows[d.top]
		if holdsHeights(row) {
			continue // such as the marks' first heights
		}
		if d.Spaced && len(row.Cells) != len(d.Rows[d.first].Cells) {
			return false
		}

		addHeadings(parts, indexes, row)
		if areDistinct(parts) {
			d.nameColumns(indexes, parts)
			return true
		}
	}

	return false
}

func holdsHeights(row table.GridRow) bool {
	const fewestDecimals = 3 // A mark may be called 1.10.
	return slices.ContainsFunc(row.Cells, func(cell string) bool {
		return isPlainNumber(cell) && len(cell)-strings.LastIndexAny(cell, ".,") > fewestDecimals
	})
}

// addHeadings puts a row's cells before the parts that the columns have. In a text,
// a merged cell leaves empty ones to its right, over the columns that have parts below it.
func addHeadings(parts [][]string, indexes []int, row table.GridRow) {
	for n, i := range indexes {
		for len(parts[n]) > 0 && row.At(i) == "" && i > indexes[0] {
			i--
		}
		if cell := row.At(i); cell != "" && !slices.Contains(parts[n], cell) {
			parts[n] = slices.Insert(parts[n], 0, cell)
		}
	}
}

// areDistinct reports whether most columns have headings, and no two the same.
func areDistinct(parts [][]string) bool {
	seen := map[string]bool{}
	for _, own := range parts {
		heading := strings.Join(own, "\n")
		if seen[heading] {
			return false
		}
		if heading != "" {
			seen[heading] = true
		}
	}

	return 2*len(seen) > len(parts)
}

func (d *diary) nameColumns(indexes []int, parts [][]string) {
	endings := map[string]int{}
	for n := range parts {
		own := withUnitJoined(parts[n])
		parts[n] = own
		if fields, _ := headingFields(strings.Join(own, " ")); len(fields) > 1 {
			endings[fields[len(fields)-1]]++
		}
	}

	for n, own := range parts {
		c := markColumn{index: indexes[n], heading: strings.Join(own, " ")}
		switch {
		case len(own) > 1 && table.Mean(own[0]).Name != "" && table.Mean(own[1]) == table.Meaning{}:
			c.quantity, c.mark = own[0], strings.Join(own[1:], " ")
		case len(own) > 1:
			c.mark, c.quantity = own[0], strings.Join(own[1:], " ")
		default:
			c.mark, c.quantity = partHeading(c.heading, endings)
		}

		d.columns = append(d.columns, c)
	}
}

// withUnitJoined puts a unit that has a row of its own in brackets behind the part above it.
func withUnitJoined(parts []string) []string {
	last := len(parts) - 1
	if last < 1 || len(table.Words(parts[last])) != 1 || table.Mean(parts[last]).Metres == 0 {
		return parts
	}

	parts[last-1] += " [" + strings.Trim(parts[last], "[]()") + "]"
	return parts[:last]
}

// axisSuffix finds the quantity in "P_1_dx".
var axisSuffix = regexp.MustCompile(`(?i)_(d?[xyzneh])\s*$`)

// headingFields returns the words of a heading as they are written, and apart from them its unit in brackets.
func headingFields(heading string) (fields []string, unit string) {
	if i := strings.LastIndexAny(heading, "[(,"); i > 0 && table.Mean(heading[i:]).Metres != 0 {
		unit = "[" + strings.Trim(heading[i:], "[](), ") + "]"
		heading = heading[:i]
	}
	return strings.Fields(axisSuffix.ReplaceAllString(heading, " $1")), unit
}

// partHeading parts "PL1 dx [mm]" into the mark and the quantity. endings counts the headings that end in each word.
func partHeading(heading string, endings map[string]int) (mark, quantity string) {
	fields, unit := headingFields(heading)

	var marks, quantities []string
	for i, field := range fields {
		m := table.Mean(field)
		isKnown := (m.Name != "" && m.Name != "id") || table.IsStep(field) || slices.Contains(totalWords, strings.ToLower(field))
		comesAgain := i == len(fields)-1 && endings[field] > 1
		isLetter := len(field) == 1 && !comesAgain // as in "Bolt E"
		if (isKnown || comesAgain) && !isLetter && !hasFigures(field) {
			quantities = append(quantities, field)
		} else {
			marks = append(marks, field)
		}
	}

	// "North wall" is a name, and "Height" is none.
	if len(marks) == 0 && len(fields) > 1 {
		return strings.Join(fields, " "), unit
	}

	return strings.Join(marks, " "), strings.TrimSpace(strings.Join(quantities, " ") + " " + unit)
}

// holdsMarks reports whether a diary is one, and not a log whose rows name their targets. head is the start of its text.
func (d *diary) holdsMarks(head string, opts Options) bool {
	if d.namesTargets(opts) || d.isHeadedByValues() {
		return false
	}

	sections := opts.Tables.Sections([]byte(head))
	if len(sections) == 0 {
		return true
	}

	// A diary passes for an ordinary table where a column that numbers its rows is taken for the points' names.
	isBare := func(c markColumn) bool { return c.mark == "" || table.IsValueHeading(c.heading) }
	return d.isNumbered() && !sections[0].Observations && !slices.ContainsFunc(d.columns, isBare)
}

// isHeadedByValues is true of columns such as "Hz" and "Slope distance". Marks called A to H have only a few such letters.
func (d *diary) isHeadedByValues() bool {
	letters, words := 0, 0
	for _, c := range d.columns {
		switch {
		case !table.IsValueHeading(c.heading):
		case len(c.heading) == 1:
			letters++
		default:
			words++
		}
	}

	return words > 1 || 2*(letters+words) > len(d.columns)
}

func (d *diary) isNumbered() bool {
	return d.date > 0 && slices.Contains([]string{"no", "nr", "number"}, strings.Join(table.Words(d.Rows[d.top].At(0)), ""))
}

// namesTargets reports whether a column names a target on each row, by its heading or by names that come round again.
func (d *diary) namesTargets(opts Options) bool {
	for column := range d.Rows[d.first].Cells {
		heading := d.Rows[d.top].At(column)
		m, given := opts.Tables.Mapped(column, heading)
		if !given {
			m = table.Mean(heading)
		}

		var cells []string
		for _, row := range d.sample() {
			if cell := row.At(column); cell != "" && !isPlainNumber(cell) {
				cells = append(cells, cell)
			}
		}

		counts := !slices.ContainsFunc(cells, func(cell string) bool { return !isNumber(cell) })
		isFull := 10*len(cells) > 9*len(d.sample())
		repeats := len(slices.Compact(slices.Sorted(slices.Values(cells)))) < len(cells)
		switch {
		case column == d.date || column == d.clock || m.Name == "ignore":
		case m.Name == "id" && (given || repeats || !counts || column > d.date):
			return true
		case isFull && !slices.ContainsFunc(cells, isNumber) && 2*len(slices.Compact(slices.Clone(cells))) > len(cells)+1:
			return true
		}
	}

	return false
}
