package gsi

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/internal/prose"
)

// node is a named point or, with a staff, one visit to a point of doubtful identity.
type node struct {
	name  string
	visit *staff
}

// reusedTurningPoints returns the foresights whose names do not identify a point.
func (r *reader) reusedTurningPoints(setups []*levelSetup) map[*staff]bool {
	heights, names, visits := separateVisits(setups)
	reused := reusedNames(heights, names, visits)
	turning := map[*staff]bool{}
	for _, name := range reused {
		for _, n := range visits[name] {
			turning[n.visit] = n.visit != nil
		}
	}

	if len(reused) > 0 {
		r.survey.Note(epochs.Remarkf("turning-points-reused",
			"Turning point numbers are used again at other heights (%s), so those points are left out and the lines summed through them.",
			prose.List(reused)))
	}

	var once []string
	for _, u := range setups {
		if nodes := visits[u.back.point]; len(nodes) == 1 && nodes[0].visit != nil {
			once = append(once, u.back.point)
		}
	}

	if len(once) > 0 {
		r.survey.Note(epochs.Remarkf("turning-points-kept",
			"Numbered points that a line passes through once are kept (%s); ignore them in comparisons if they are turning points and not marks.",
			prose.List(once)))
	}

	return turning
}

// reusedNames returns the names that stand for several points. A level numbers
// its turning points by itself and starts again at 1, yet benchmarks may bear
// numbers too, so the heights have to decide. Doubtful names follow the majority.
func reusedNames(heights *heightForest[node], names []string, visits map[string][]node) (reused []string) {
	const (
		samePoint  = 0.005 // m; visits this close in height differ only by a misclosure
		otherPoint = 0.1   // m; no misclosure is this large
	)

	spreads := make([]float64, len(names))
	votes := 0 // for the numbers being reused, less those against
	for i, name := range names {
		spreads[i] = spread(heights, visits[name])
		if spreads[i] > otherPoint {
			votes++
		} else if spreads[i] < samePoint {
			votes--
		}
	}

	// Where only a name links two parts, its visits have no spread to judge by.
	// Join the parts through it: a later name that then does not fit is a vote for reuse.
	for i, name := range names {
		if !measure.Known(spreads[i]) && votes <= 0 {
			for _, n := range visits[name][1:] {
				heights.join(visits[name][0], n, 0)
			}
			if spread(heights, visits[name]) > otherPoint {
				votes++
			}
		}
	}

	for i, name := range names {
		clearlySame := spreads[i] < samePoint
		if spreads[i] > otherPoint || (votes > 0 && !clearlySame) {
			reused = append(reused, name)
		}
	}

	return reused
}

// separateVisits links the points by their height differences, taking each
// numbered point that a line only passes through as a point of its own. It
// also returns the names that then have several nodes, and those nodes.
func separateVisits(setups []*levelSetup) (heights *heightForest[node], names []string, visits map[string][]node) {
	heights = &heightForest[node]{}
	visits = map[string][]node{}
	seen := map[node]bool{}
	note := func(n node) {
		if !seen[n] {
			seen[n] = true
			visits[n.name] = append(visits[n.name], n)
			if len(visits[n.name]) == 2 {
				names = append(names, n.name)
			}
		}
	}

	var passed *staff
	for i, u := range setups {
		from := node{u.back.point, passed}
		note(from)
		passed = nil
		numbered := u.fore != nil && isDigits(u.fore.point)
		if numbered && i+1 < len(setups) && setups[i+1].continues(u) {
			passed = u.fore
		}

		for _, s := range u.targets() {
			to := node{name: s.point}
			if s == passed {
				to.visit = s
			}
			note(to)
			heights.join(from, to, u.back.reading()-s.reading())
		}
	}

	return heights, names, visits
}

func (u *levelSetup) continues(before *levelSetup) bool {
	return !u.startsLine && u.back.point == before.fore.point
}

// spread returns the largest difference in height between a node and the first
// one that it is connected to. It is NaN if no two of them are connected.
func spread(heights *heightForest[node], nodes []node) float64 {
	largest := math.NaN()
	first := map[node]float64{}
	for _, n := range nodes {
		root, height := heights.find(n)
		if other, connected := first[root]; connected {
			largest = max(measure.Or(largest, 0), math.Abs(height-other))
		} else {
			first[root] = height
		}
	}

	return largest
}
