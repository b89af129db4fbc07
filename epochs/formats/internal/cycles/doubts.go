package cycles

import (
	"cmp"
	"math"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// noteDisorder doubts a date that is out of order, as it is when its year is mistyped.
func (r *register) noteDisorder() {
	var dated []int
	for k, g := range r.groups {
		if !g.time.IsZero() {
			dated = append(dated, k)
		}
	}

	direction := func(n int) int { return r.groups[dated[n]].time.Compare(r.groups[dated[n-1]].time) }
	usual := 0
	for n := 1; n < len(dated); n++ {
		usual += direction(n)
	}

	for n := 1; n < len(dated); n++ {
		if direction(n)*usual < 0 {
			before, after := r.groups[dated[n-1]], r.groups[dated[n]]
			r.findings.Add(epochs.Doubtf("dates-out-of-order", "The cycle of %s (%s) follows that of %s. If either date is mistyped, correct it: the epochs are put in the order of their dates.",
				prose.When(after.time), r.cell(r.dateRow(dated[n]), after.dated), prose.When(before.time)))
			return
		}
	}
}

// noteRepeatedDate doubts a date that heads a kind of column more often than most dates do,
// as it does when a heading was copied and not corrected. Its columns all count as one cycle.
func (r *register) noteRepeatedDate(times []time.Time) {
	columns := map[string]map[time.Time][]int{}
	for column, t := range times {
		if m, _ := r.tables.Mapped(column, ""); t.IsZero() || m.Name == "ignore" {
			continue
		}

		label := r.label(column)
		if columns[label] == nil {
			columns[label] = map[time.Time][]int{}
		}
		columns[label][t] = append(columns[label][t], column)
	}

	for column, t := range times {
		byDate := columns[r.label(column)]
		own := byDate[t]
		if len(own) < 2 || own[0] != column {
			continue
		}

		fewer := 0
		for _, other := range byDate {
			if len(other) < len(own) {
				fewer++
			}
		}

		if 2*fewer > len(byDate) {
			r.findings.Add(epochs.Doubtf("date-repeated", "The date %s heads both %s and %s, which were taken as one cycle. If they are two, correct the date or add the times of day.",
				prose.When(t), r.column(column), r.column(own[len(own)-1])))
			return
		}
	}
}

// noteRebuilt doubts a mark that comes back after a gap, and is then much further off than its own rate explains.
func (r *register) noteRebuilt(q *quantity, sheets []cycleSheet) {
	const (
		leastJump = 0.02 // m; a new bolt is seldom set nearer to the old one
		margin    = 3    // times what the mark's largest step would give over the gap
	)

	order := r.timeOrder()
	metres := math.Abs(cmp.Or(q.Metres, 1))
	for i, row := range r.rows {
		last, step := -1, 0.0
		for n, k := range order {
			if math.IsNaN(q.at(k, i)) {
				continue
			}

			if last >= 0 {
				change := math.Abs(q.at(k, i)-q.at(order[last], i)) * metres
				if n == last+1 {
					step = max(step, change)
				} else if change > max(leastJump, margin*step*float64(n-last)) {
					sheets[k].findings.Add(epochs.Doubtf("mark-may-be-rebuilt",
						"After a gap, %s is %.0f mm from where it was. If the mark was rebuilt, set rezero for it to %s in the site's configuration.",
						row.At(r.names), change*1000, r.groups[k].time.Format(time.DateOnly)))
				}
			}

			last = n
		}
	}
}
