package linalg

import "slices"

// graph lists, for each unknown, the others with which it shares an element of a matrix.
type graph [][]int32

// cliqueGraph joins the unknowns that share a clique.
func cliqueGraph(n int, cliques [][]int) graph {
	within := newLists(n, func(add func(list, member int32)) {
		for c, clique := range cliques {
			for _, i := range clique {
				add(int32(i), int32(c))
			}
		}
	})

	g := make(graph, n)
	seen := make([]int, n)
	var list []int32
	for i := range g {
		list = list[:0]
		seen[i] = i + 1
		for _, c := range within[i] {
			for _, j := range cliques[c] {
				if seen[j] != i+1 {
					list = append(list, int32(j))
					seen[j] = i + 1
				}
			}
		}

		g[i] = slices.Clone(list)
	}

	return g
}

// graphOf joins the unknowns that share an element of a lower triangle.
func graphOf(lower *Rows) graph {
	return newLists(lower.Len(), func(add func(list, member int32)) {
		for i := range lower.Len() {
			for _, e := range lower.Row(i) {
				if e.Column != i {
					add(int32(i), int32(e.Column))
					add(int32(e.Column), int32(i))
				}
			}
		}
	})
}

// newLists returns n lists in one block of memory. It calls fill twice: to count, and to add.
func newLists(n int, fill func(add func(list, member int32))) [][]int32 {
	counts := make([]int32, n)
	total := 0
	fill(func(list, _ int32) {
		counts[list]++
		total++
	})

	memory := make([]int32, total)
	lists := make([][]int32, n)
	for i, count := range counts {
		lists[i] = memory[:0:count]
		memory = memory[count:]
	}

	fill(func(list, member int32) { lists[list] = append(lists[list], member) })
	return lists
}

// ungrouped marks an unknown that is in no group.
const ungrouped = -1

// orderGroups returns runs of unknowns in a fill-reducing order. Each group stays together and in its own order.
func (g graph) orderGroups(groups [][]int) (runs [][]int32) {
	owner := slices.Repeat([]int32{ungrouped}, len(g))
	for _, group := range groups {
		if len(group) == 0 {
			continue
		}

		run := make([]int32, len(group))
		for k, i := range group {
			run[k] = int32(i)
			owner[i] = int32(len(runs))
		}
		runs = append(runs, run)
	}

	for i, host := range g.hosts(g.quotient(runs, owner), owner) {
		switch {
		case owner[i] != ungrouped:
		case host != ungrouped:
			owner[i] = host
			runs[host] = slices.Insert(runs[host], 0, int32(i))
		default:
			owner[i] = int32(len(runs))
			runs = append(runs, []int32{int32(i)})
		}
	}

	ordered := make([][]int32, len(runs))
	for k, run := range minimumDegree(g.quotient(runs, owner)) {
		ordered[k] = runs[run]
	}
	return ordered
}

// quotient returns the graph between the runs.
func (g graph) quotient(runs [][]int32, owner []int32) graph {
	between := make(graph, len(runs))
	seen := make([]int, len(runs))
	var list []int32
	for r, run := range runs {
		list = list[:0]
		seen[r] = r + 1
		for _, i := range run {
			for _, j := range g[i] {
				if other := owner[j]; other != ungrouped && seen[other] != r+1 {
					list = append(list, other)
					seen[other] = r + 1
				}
			}
		}

		between[r] = slices.Clone(list)
	}

	return between
}

// hosts finds, for each unknown outside the groups, a group that already has all its neighbours.
// An orientation so joins its station. Alone it would go first, and tie all the station's targets to each other.
func (g graph) hosts(between graph, owner []int32) []int32 {
	hosts := slices.Repeat([]int32{ungrouped}, len(g))
	touchedBy := make([]int, len(between))
	var touched []int32

	for i, neighbours := range g {
		if owner[i] != ungrouped {
			continue
		}
		if slices.ContainsFunc(neighbours, func(j int32) bool { return owner[j] == ungrouped }) {
			continue
		}

		touched = touched[:0]
		for _, j := range neighbours {
			if run := owner[j]; touchedBy[run] != i+1 {
				touched = append(touched, run)
				touchedBy[run] = i + 1
			}
		}

		// With two neighbours it ties nothing together that a host would not.
		if len(touched) <= 2 {
			continue
		}

		hasAll := func(run int32) bool {
			lacking := len(touched) - 1
			if len(between[run]) < lacking {
				return false
			}

			for _, other := range between[run] {
				if touchedBy[other] == i+1 {
					lacking--
				}
			}
			return lacking == 0
		}

		// Of several, the one with the most neighbours is eliminated latest.
		for _, run := range touched {
			if (hosts[i] == ungrouped || len(between[run]) > len(between[hosts[i]])) && hasAll(run) {
				hosts[i] = run
			}
		}
	}

	return hosts
}
