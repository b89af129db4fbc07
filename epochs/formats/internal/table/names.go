package table

import (
	"slices"
	"strconv"

	"deformation-monitor/epochs"
)

// chooseNames settles which of several columns names a block's points: the one
// whose names the observations use, or else the one that does not just count the rows.
func (d *document) chooseNames(b *block) {
	candidates := b.where(func(c column) bool { return c.field == id })
	if len(candidates) < 2 {
		return
	}

	if d.observed == nil {
		d.observed = d.observedNames()
	}

	scores := make([]int, len(candidates))
	for k, i := range candidates {
		for _, r := range b.rows {
			if d.observed[r.at(i)] {
				scores[k]++
			}
		}

		if scores[k] == 0 && (b.countsRows(i) || !b.isFilled(i)) {
			scores[k] = -1
		}
	}

	best := slices.Index(scores, slices.Max(scores))
	if slices.Contains(scores[best+1:], scores[best]) {
		return
	}

	chosen := candidates[best]
	for _, i := range slices.Delete(candidates, best, best+1) {
		b.columns[i].field = ignored
	}

	d.note(epochs.Remarkf("names-chosen", "The points are named by column %q; to use another, set %s.", b.columns[chosen].heading, b.hint("ignore", chosen)))
}

func (d *document) observedNames() map[string]bool {
	names := map[string]bool{}
	for _, b := range d.blocks {
		for _, r := range b.rows {
			names[b.text(r, from)] = true
			names[b.text(r, to)] = true
		}
	}

	delete(names, "")
	return names
}

// countsRows reports a column that numbers the rows from 0 or 1 on.
func (b *block) countsRows(i int) bool {
	next := 1
	for k, r := range slices.DeleteFunc(slices.Clone(b.rows), func(r row) bool { return !b.hasValues(r) }) {
		n, err := strconv.Atoi(r.at(i))
		if err != nil || (n != next && (k > 0 || n != 0)) {
			return false
		}
		next = n + 1
	}

	return true
}

func (b *block) isFilled(i int) bool {
	return slices.ContainsFunc(b.rows, func(r row) bool { return r.at(i) != "" })
}
