package cycles

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/table"
)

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
	isSettled := func(q *quantity) bool { return q.isCoordinate() && (q.Given || !q.Change) }
	if !slices.ContainsFunc(all, isSettled) && r.dated == nil {
		if err := r.guessHeights(all); err != nil {
			return nil, err
		}
	}

	slices.SortStableFunc(all, func(a, b *quantity) int { return cmp.Compare(rank(a), rank(b)) })
	for _, q := range all {
		i := slices.IndexFunc(chosen, func(other *quantity) bool { return other.Name == q.Name })
		switch {
		case q.Name == "" || q.Name == "id" || q.Name == "ignore":
		case q.Change && !q.Given && len(chosen) > 0 && chosen[0].isCoordinate() && !chosen[0].Change: // It is derived.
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
		r.takeTitle(all[0])
	}

	return nil
}

// takeTitle makes a displacement of a table's only quantity, if the title names one.
func (r *register) takeTitle(q *quantity) {
	if m := r.titleMeaning(); m.Change {
		m.Metres = cmp.Or(q.Metres, m.Metres)
		q.Meaning = m
	}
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

	return nil, fmt.Errorf("%s: %s and %s mean the same: leave one out, as in --column %d=ignore, or give each its own date if they are two cycles",
		r.place(r.headings[len(r.headings)-1]), r.column(a.first()), r.column(b.first()), b.first()+1)
}

func (r *register) errUnclear(all []*quantity) error {
	n := r.names + 2
	if len(all) > 0 {
		n = all[0].first() + 1
	}
	if r.dated != nil {
		return r.errUnclearMarks(n)
	}

	return fmt.Errorf("%s: it has cycles across the page, but it is not clear what their columns hold: name the first cycle's, "+
		"as in --column %d=id,%d=height for heights, or --column '%d=dz [mm]' for displacements that count upwards",
		r.place(r.headings[len(r.headings)-1]), r.names+1, n, n)
}

// settleUnit gives a displacement its unit and its sign, or refuses to guess them.
func (r *register) settleUnit(q *quantity) error {
	if !q.Change {
		return nil
	}

	place := r.place(r.headings[len(r.headings)-1])
	n := q.first() + 1
	q.Metres = cmp.Or(q.Metres, r.titleMeaning().Metres)

	switch {
	case table.IsStep(q.heading) && !q.Given:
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
	return table.ChangeHeadings[q.Name]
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
