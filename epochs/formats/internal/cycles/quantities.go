package cycles

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/table"
)

const millimetre = 0.001

// A quantity is a column that comes again in each cycle.
type quantity struct {
	table.Meaning
	heading string
	// columns has its column in each group, or -1 for a group that lacks it.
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
	counts := map[string]int{}
	for _, g := range r.groups {
		for _, column := range g.columns {
			counts[r.label(column)]++
		}
	}

	byKey := map[string]*quantity{}
	for k, g := range r.groups {
		taken := map[string]int{}
		for n, column := range g.columns {
			key := r.label(column)
			if isOwn := len(r.headings) > 1 || r.headings[0].At(column) != r.headings[0].At(g.dated); !isOwn || len(g.columns) == 1 && len(r.headings) == 1 {
				key = ""
			}

			taken[key]++
			key = fmt.Sprint(key, taken[key])
			q := byKey[key]
			if q == nil && counts[r.label(column)] == 1 && k > 0 && n < len(r.groups[k-1].columns) {
				q = r.continued(all, k, n)
			}
			if q == nil {
				q = &quantity{Meaning: r.meaning(column), heading: r.heading(column), columns: slices.Repeat([]int{-1}, len(r.groups))}
				byKey[key] = q
				all = append(all, q)
			}

			q.columns[k] = column
		}
	}

	return all
}

// continued returns the quantity that stands in place n of the group before k, if group k has no column headed like it.
func (r *register) continued(all []*quantity, k, n int) *quantity {
	above := r.groups[k-1].columns[n]
	own := r.meaning(r.groups[k].columns[n])
	headedSo := slices.ContainsFunc(r.groups[k].columns, func(column int) bool { return r.label(column) == r.label(above) })

	for _, q := range all {
		agrees := own.Name == "" || (own.Name == q.Name && own.Change == q.Change)
		if q.columns[k-1] == above && q.columns[k] < 0 && !headedSo && agrees {
			return q
		}
	}

	return nil
}

// readValues parses a quantity's cells, and reports whether any is a number.
func (r *register) readValues(q *quantity) bool {
	var decimals []int
	q.values = make([][]float64, len(q.columns))
	for k, column := range q.columns {
		if column < 0 {
			continue
		}

		q.values[k] = make([]float64, len(r.rows))
		for i, row := range r.rows {
			v, err := r.number(row.At(column))
			q.values[k][i] = v
			if err == nil && v != 0 && !math.IsNaN(v) {
				decimals = append(decimals, countPlaces(v))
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

// countPlaces counts the decimals of a number, up to those that no survey resolves.
func countPlaces(v float64) (places int) {
	const most, noise = 6, 1e-3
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

// at returns the number of a group and row, or NaN.
func (q *quantity) at(k, i int) float64 {
	if q.values[k] == nil {
		return math.NaN()
	}
	return q.values[k][i]
}

// usual returns the median size of a quantity's numbers, and that of their steps from one cycle to the next.
func (q *quantity) usual() (size, step float64) {
	sizes, steps := []float64{0}, []float64{0}
	for k, values := range q.values {
		for i, v := range values {
			if math.IsNaN(v) {
				continue
			}

			sizes = append(sizes, math.Abs(v))
			if k > 0 && !math.IsNaN(q.at(k-1, i)) {
				steps = append(steps, math.Abs(v-q.at(k-1, i)))
			}
		}
	}

	return median(sizes), median(steps)
}

// looksLikeHeights is true of numbers in metres that resolve millimetres and change far less than they measure.
func (q *quantity) looksLikeHeights() bool {
	const (
		fewestDecimals = 3
		largestStep    = 0.05 // m
		largestHeight  = 9000
		leastRatio     = 20
	)

	size, step := q.usual()
	inMetres := q.Metres == 0 || q.Metres == 1
	return q.Name == "" && inMetres && q.decimals >= fewestDecimals && step < largestStep && size > leastRatio*step && size < largestHeight
}

// choose returns the quantities that make the epochs: coordinates, or else displacements, with their standard deviations.
func (r *register) choose(all []*quantity) (chosen []*quantity, err error) {
	// One column that the user names must not be displaced by another that only has a known heading.
	slices.SortStableFunc(all, func(a, b *quantity) int { return cmp.Compare(rank(a), rank(b)) })
	userChose := slices.ContainsFunc(all, func(q *quantity) bool { return q.Given && q.isCoordinate() })

	hasPositions := slices.ContainsFunc(all, func(q *quantity) bool { return q.isCoordinate() && !q.Change })
	if !userChose && !hasPositions {
		if err := r.guessHeights(all); err != nil {
			return nil, err
		}
		slices.SortStableFunc(all, func(a, b *quantity) int { return cmp.Compare(rank(a), rank(b)) })
	}

	for _, q := range all {
		i := slices.IndexFunc(chosen, func(other *quantity) bool { return other.Name == q.Name })
		switch {
		case q.Name == "" || q.Name == "id" || q.Name == "ignore":
		case q.Change && !q.Given && len(chosen) > 0 && !chosen[0].Change:
		case i < 0:
			chosen = append(chosen, q)
		case rank(chosen[i]) == rank(q):
			chosen[i], err = r.either(chosen[i], q)
			if err != nil {
				return nil, err
			}
		}
	}

	if !slices.ContainsFunc(chosen, (*quantity).isCoordinate) {
		return nil, r.errUnclear(all)
	}

	for _, q := range chosen {
		if err := r.settleUnit(q); err != nil {
			return nil, err
		}
	}

	return chosen, nil
}

// rank puts first what the user has named, then positions, and then the rest.
func rank(q *quantity) int {
	switch {
	case q.Given && q.isCoordinate():
		return 0
	case q.isCoordinate() && !q.Change:
		return 1
	}

	return 2
}

// guessHeights finds the heights under headings that are not understood. A cycle's only column may also be a displacement.
func (r *register) guessHeights(all []*quantity) error {
	heights := slices.DeleteFunc(slices.Clone(all), func(q *quantity) bool { return !q.looksLikeHeights() })
	switch {
	case len(heights) > 1:
		return r.errUnclear(all)
	case len(heights) == 1:
		heights[0].Name = "height"
		r.findings.Add(epochs.Remarkf("heights-by-their-numbers",
			"No heading says which column holds the heights, so %s was taken by its numbers; --column names another.", r.column(heights[0].first())))
	case len(all) == 1 && all[0].Name == "":
		if m := r.titleMeaning(); m.Change {
			m.Metres = cmp.Or(all[0].Metres, m.Metres)
			all[0].Meaning = m
		}
	}

	return nil
}

// titleMeaning is what the title and the corner of the table say, as in "Settlements in mm".
func (r *register) titleMeaning() table.Meaning {
	words := []string{r.sheet}
	for _, row := range r.title {
		words = append(words, row.Cells...)
	}

	words = append(words, r.heading(r.names))
	return table.Mean(strings.Join(wording(strings.Join(words, " ")), " "))
}

// either chooses between two columns of one meaning. Of two displacements, the total is the one that sums up the other.
func (r *register) either(a, b *quantity) (*quantity, error) {
	switch {
	case a.Change && r.agreement(a, b, sinceLast, 1).holds():
		return a, nil
	case a.Change && r.agreement(b, a, sinceLast, 1).holds():
		return b, nil
	}

	return nil, fmt.Errorf("%s: %s and %s mean the same: leave one out, as in --column %d=ignore",
		r.place(r.headings[len(r.headings)-1]), r.column(a.first()), r.column(b.first()), b.first()+1)
}

func (r *register) errUnclear(all []*quantity) error {
	n := r.groups[0].columns[0] + 1
	if len(all) > 0 {
		n = all[0].first() + 1
	}

	return fmt.Errorf("%s: it has cycles across the page, but it is not clear what their columns hold: name the first cycle's, "+
		"as in --column %d=id,%d=height for heights, or --column '%d=dz [mm]' for displacements that count upwards",
		r.place(r.headings[len(r.headings)-1]), r.names+1, n, n)
}

// stepWords mark a displacement since the cycle before.
var stepWords = strings.Fields("previous prev last increment incremental current partial period vorherigen текущая предыдущего")

// settleUnit gives a displacement its unit and its sign, or refuses to guess them.
func (r *register) settleUnit(q *quantity) error {
	if !q.Change {
		return nil
	}

	place := r.place(r.headings[len(r.headings)-1])
	n := q.first() + 1
	q.Metres = cmp.Or(q.Metres, r.titleMeaning().Metres)
	isStep := slices.ContainsFunc(wording(q.heading), func(word string) bool { return slices.Contains(stepWords, word) })

	switch {
	case isStep && !q.Given:
		return fmt.Errorf("%s: %s seems to count from the cycle before, and a record needs heights or displacements since the first cycle: "+
			"if it holds those, set --column '%d=dz [mm]'", place, r.column(n-1), n)
	case q.Metres == 0:
		return fmt.Errorf("%s: the displacements in %s have no unit: set it, as in --column '%d=%s [mm]'", place, r.column(n-1), n, changeWord(q))
	case q.Settlement && q.Given:
		q.Metres = -q.Metres
	case q.Settlement && q.sum() > 0:
		return fmt.Errorf("%s: the settlements in %s are mostly above zero, which may mean down or up: "+
			"set --column %d=settlement if they count downwards, or --column %d=dz if upwards", place, r.column(n-1), n, n)
	}

	return nil
}

// changeWord is the heading with which the user can name a displacement.
func changeWord(q *quantity) string {
	if q.Settlement && (q.Given || q.sum() > 0) {
		return "settlement"
	}
	return map[string]string{"height": "dz", "x": "dx", "y": "dy", "north": "dn", "east": "de"}[q.Name]
}

func (q *quantity) sum() (sum float64) {
	for _, values := range q.values {
		for _, v := range values {
			if !math.IsNaN(v) {
				sum += v
			}
		}
	}
	return sum
}
