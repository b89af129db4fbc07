package cycles

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/epochs/formats/internal/precision"

	"deformation-monitor/epochs"
)

// A derived column gives the change since the mark's first cycle, or since its last.
const (
	sinceFirst = false
	sinceLast  = true
)

// An agreement is the result of checking a derived column against the one that it may come from.
type agreement struct {
	// checked counts the cells in which either shows a change.
	checked int
	misses  []miss
}

// A miss is a cell, by its group and row, that should hold another value.
type miss struct {
	group, row int
	expected   float64
}

// holds reports whether three cells in four agree, which chance does not give.
func (a agreement) holds() bool { return a.checked > 0 && 4*len(a.misses) <= a.checked }

// agreement tests whether derived = factor × the change of source.
func (r *register) agreement(source, derived *quantity, fromLast bool, factor float64) (a agreement) {
	// Each of the three numbers may be rounded by half of its last place.
	tolerance := math.Abs(factor)*math.Pow10(-source.decimals) + math.Pow10(-derived.decimals)/2
	tolerance *= 1.001 // for binary fractions

	order := r.timeOrder()
	for i := range r.rows {
		base := math.NaN()
		for _, k := range order {
			v := source.at(k, i)
			expected := factor * (v - base)
			written := derived.at(k, i)
			if (fromLast && !math.IsNaN(v)) || math.IsNaN(base) {
				base = v
			}

			if math.IsNaN(expected+written) || max(math.Abs(expected), math.Abs(written)) <= tolerance/2 {
				continue
			}

			a.checked++
			if math.Abs(written-expected) > tolerance {
				a.misses = append(a.misses, miss{k, i, expected})
			}
		}
	}

	return a
}

// timeOrder lists the groups from the earliest, since a register may put the newest first.
func (r *register) timeOrder() (order []int) {
	for k := range r.groups {
		order = append(order, k)
	}

	if !slices.ContainsFunc(r.groups, func(g group) bool { return g.time.IsZero() }) {
		slices.SortStableFunc(order, func(a, b int) int { return r.groups[a].time.Compare(r.groups[b].time) })
	}

	return order
}

// checkDerived compares the heights with each column that is computed from them. It returns the columns
// that bear them out, and puts a doubt on each cycle in which a cell does not.
func (r *register) checkDerived(heights *quantity, others []*quantity, sheets []cycleSheet) (witnesses []*quantity) {
	const mostDoubts = 5 // for a cycle

	for _, q := range others {
		best := r.bestAgreement(heights, q)
		if !best.holds() {
			if q.Change && q.Name == heights.Name && best.checked > 0 {
				r.findings.Add(epochs.Remarkf("derived-column-unexplained",
					"The displacements in %s do not follow from the heights in this table, and were not used.", r.column(q.first())))
			}
			continue
		}

		witnesses = append(witnesses, q)
		for _, m := range best.misses {
			row, column := r.locate(q, m.group, m.row)
			if s := &sheets[m.group]; len(s.findings) < mostDoubts {
				s.findings.Add(epochs.Doubtf("derived-value-disagrees", "The heights of %s give a change of %.*f, but the table says %.*f (%s). The heights are used.",
					r.rows[m.row].At(r.names), max(q.decimals, 1), m.expected, max(q.decimals, 1), q.at(m.group, m.row), r.cell(row, column)))
			}
		}
	}

	return witnesses
}

// bestAgreement tries both kinds of change, with either sign.
func (r *register) bestAgreement(heights, q *quantity) (best agreement) {
	factor := cmp.Or(heights.Metres, 1) / cmp.Or(q.Metres, precision.MM)
	for _, fromLast := range []bool{sinceFirst, sinceLast} {
		for _, sign := range []float64{1, -1} {
			a := r.agreement(heights, q, fromLast, sign*factor)
			if best.checked == 0 || len(a.misses)*best.checked < len(best.misses)*a.checked {
				best = a
			}
		}
	}

	return best
}
