package cycles

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/table"
)

// A quantity is a column that comes again in each cycle.
type quantity struct {
	table.Meaning
	heading string
	// columns has its column in each group, or -1 for a group that lacks it. In a diary it has that of each mark.
	columns []int
	// values has its number for each group and row, as written, or NaN.
	values [][]float64
	// decimals is the most that its numbers usually have.
	decimals int
}

// first is its column in the first cycle that has it.
func (q *quantity) first() int {
	return q.columns[slices.IndexFunc(q.columns, func(column int) bool { return column >= 0 })]
}

func (q *quantity) isCoordinate() bool {
	return slices.Contains([]string{"x", "y", "north", "east", "height"}, q.Name)
}

// findQuantities matches the columns of the groups: by their headings where those come again, and else by their order.
func (r *register) findQuantities() (all []*quantity) {
	byKey := map[string]*quantity{}
	for k, g := range r.groups {
		taken := map[string]int{}
		for n, column := range g.columns {
			// Under a single row of headings, the column with the date is the same in each cycle however it is worded.
			label := r.label(column)
			if len(r.headings) == 1 && r.headings[0].At(column) == r.headings[0].At(g.dated) {
				label = ""
			}

			taken[label]++
			key := fmt.Sprint(label, taken[label])
			if byKey[key] == nil {
				byKey[key] = r.continued(all, k, n)
			}
			if byKey[key] == nil {
				byKey[key] = &quantity{Meaning: r.meaning(column), heading: r.heading(column), columns: slices.Repeat([]int{-1}, len(r.groups))}
				all = append(all, byKey[key])
			}
			if len(all) > maxQuantities {
				return all
			}

			if m, _ := r.tables.Mapped(column, ""); k == 0 || m.Name != "ignore" {
				byKey[key].columns[k] = column
			}
		}
	}

	return slices.DeleteFunc(all, func(q *quantity) bool { return slices.Max(q.columns) < 0 })
}

// continued returns the quantity that goes on under a new heading in place n of group k, as
// "Initial level" does under "Level", or nil. It has that place in the group before, and no column in this one.
func (r *register) continued(all []*quantity, k, n int) *quantity {
	if k == 0 || n >= len(r.groups[k-1].columns) {
		return nil
	}

	above := r.groups[k-1].columns[n]
	i := slices.IndexFunc(all, func(q *quantity) bool { return q.columns[k-1] == above && q.columns[k] < 0 })
	if i < 0 || slices.ContainsFunc(r.groups[k].columns, func(column int) bool { return r.label(column) == r.label(above) }) {
		return nil
	}

	q := all[i]
	own := r.meaning(r.groups[k].columns[n])
	sameUnit := own.Metres == 0 || q.Metres == 0 || own.Metres == q.Metres
	switch {
	case !sameUnit:
		return nil
	case q.Name == "" && !own.Change:
		q.Name = own.Name
		q.Metres = cmp.Or(q.Metres, own.Metres)
	case own.Name != "" && (own.Name != q.Name || own.Change != q.Change):
		return nil
	}

	return q
}

// readValues parses a quantity's cells, and reports whether any is a number.
func (r *register) readValues(q *quantity) bool {
	var decimals []int
	q.values = make([][]float64, len(r.groups))
	for k := range r.groups {
		if r.dated == nil && q.columns[k] < 0 {
			continue
		}

		q.values[k] = make([]float64, len(r.rows))
		for i := range r.rows {
			row, column := r.locate(q, k, i)
			v, err := r.number(row.At(column))
			q.values[k][i] = v
			if err == nil && v != 0 && !math.IsNaN(v) {
				decimals = append(decimals, countPlaces(withoutNote(row.At(column)), v))
			}
		}
	}

	// A workbook drops the zeros at the end of a number, so the upper quartile is taken.
	slices.Sort(decimals)
	if len(decimals) > 0 {
		q.decimals = decimals[len(decimals)*3/4]
	}

	return len(decimals) > 0 || q.Name != ""
}

// countPlaces counts the decimals of a cell. Where it has more than any survey resolves, they
// are the noise of a formula, and those of its value v are counted.
func countPlaces(cell string, v float64) (places int) {
	const most, noise = 6, 1e-3

	if mark := strings.LastIndexAny(cell, ".,"); mark >= 0 && len(cell)-mark-1 <= most {
		return len(cell) - mark - 1
	}

	for ; places < most && math.Abs(v-math.Round(v)) > noise; places++ {
		v *= 10
	}

	return places
}

// number returns NaN for a cell that holds none, and an error too if it starts like one.
func (r *register) number(cell string) (float64, error) {
	if !startsAsNumber(cell) {
		return math.NaN(), nil
	}

	cell = withoutNote(cell)

	// A workbook's own numbers have a decimal point whatever its text cells have.
	mark := r.mark
	if r.sheet != "" && !strings.Contains(cell, ",") {
		mark = numeral.Point
	}

	v, err := numeral.Parse(cell, mark)
	if err != nil {
		return math.NaN(), err
	}

	return v, nil
}

// noted is a number with a footnote's star, or a few words in brackets.
var noted = regexp.MustCompile(`^(.*\d) ?(?:\*+\)?|\(\pL[\pL .-]{2,}\))$`)

func withoutNote(cell string) string {
	if !strings.HasSuffix(cell, "*") && !strings.HasSuffix(cell, ")") {
		return cell
	}
	return noted.ReplaceAllString(cell, "$1")
}

// at returns the number of a group and row, or NaN.
func (q *quantity) at(k, i int) float64 {
	if q.values[k] == nil {
		return math.NaN()
	}
	return q.values[k][i]
}
