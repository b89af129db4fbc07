package levelling

import (
	"math"
	"regexp"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/internal/prose"
)

const (
	// SamePoint is how close in height, in metres, two visits lie that differ only by a misclosure.
	SamePoint = 0.005
	// OtherPoint is more than any misclosure.
	OtherPoint = 0.1
)

var countedName = regexp.MustCompile(`(?i)^(?:\d+|[tcw]p ?\d*)$`)

// IsCounted reports whether a name is of the kind that turning points get: a number, or one such as TP or CP2.
func IsCounted(name string) bool { return countedName.MatchString(name) }

// node is a named point or, with a staff, one visit to a point of doubtful identity.
type node struct {
	name  string
	visit *Staff
}

// reusedTurningPoints returns the foresights whose names do not identify a point.
func (r reducer) reusedTurningPoints(setups []*Setup) map[*Staff]bool {
	heights, names, visits := separateVisits(setups)
	reused := reusedNames(heights, names, visits)
	turning := map[*Staff]bool{}
	for _, name := range reused {
		for _, n := range visits[name] {
			turning[n.visit] = n.visit != nil
		}
	}

	for i, u := range setups[1:] {
		if before := setups[i]; u.Continues(before) && before.Fore.Unnamed {
			turning[before.Fore] = true
		}
	}

	if len(reused) > 0 {
		r.Note(epochs.Remarkf("turning-points-reused",
			"Turning point numbers are used again at other heights (%s), so those points are left out and the lines summed through them.",
			prose.List(reused)))
	}

	var once []string
	for _, u := range setups {
		if nodes := visits[u.Back.Point]; len(nodes) == 1 && nodes[0].visit != nil {
			once = append(once, u.Back.Point)
		}
	}

	if len(once) > 0 {
		r.Note(epochs.Remarkf("turning-points-kept",
			"Numbered points that a line passes through once are kept (%s); ignore them in comparisons if they are turning points and not marks.",
			prose.List(once)))
	}

	return turning
}

// reusedNames returns the names that stand for several points. A level numbers
// its turning points by itself and starts again at 1, yet benchmarks may bear
// numbers too, so the heights have to decide. Doubtful names follow the majority.
func reusedNames(heights *Forest[node], names []string, visits map[string][]node) (reused []string) {
	spreads := make([]float64, len(names))
	votes := 0 // for the numbers being reused, less those against
	for i, name := range names {
		spreads[i] = spread(heights, visits[name])
		if spreads[i] > OtherPoint {
			votes++
		} else if spreads[i] < SamePoint {
			votes--
		}
	}

	// Where only a name links two parts, its visits have no spread to judge by.
	// Join the parts through it: a later name that then does not fit is a vote for reuse.
	for i, name := range names {
		if !measure.Known(spreads[i]) && votes <= 0 {
			for _, n := range visits[name][1:] {
				heights.Join(visits[name][0], n, 0)
			}
			if spread(heights, visits[name]) > OtherPoint {
				votes++
			}
		}
	}

	for i, name := range names {
		clearlySame := spreads[i] < SamePoint
		if spreads[i] > OtherPoint || (votes > 0 && !clearlySame) {
			reused = append(reused, name)
		}
	}

	return reused
}

// separateVisits links the points by their height differences, taking each
// numbered point that a line only passes through as a point of its own. It
// also returns the names that then have several nodes, and those nodes.
func separateVisits(setups []*Setup) (heights *Forest[node], names []string, visits map[string][]node) {
	heights = &Forest[node]{}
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

	var passed *Staff
	for i, u := range setups {
		from := node{u.Back.Point, passed}
		note(from)
		passed = nil
		numbered := u.Fore != nil && IsCounted(u.Fore.Point)
		if numbered && i+1 < len(setups) && setups[i+1].Continues(u) {
			passed = u.Fore
		}

		for _, s := range u.Targets() {
			to := node{name: s.Point}
			if s == passed {
				to.visit = s
			}
			note(to)
			heights.Join(from, to, u.Back.Reading()-s.Reading())
		}
	}

	return heights, names, visits
}

// Continues reports whether the set-up looks back to the foresight of the one before, in the same line.
func (u *Setup) Continues(before *Setup) bool {
	return !u.StartsLine && before.Fore != nil && u.Back.Point == before.Fore.Point
}

// spread returns the largest difference in height between a node and the first
// one that it is connected to. It is NaN if no two of them are connected.
func spread(heights *Forest[node], nodes []node) float64 {
	largest := math.NaN()
	first := map[node]float64{}
	for _, n := range nodes {
		root, height := heights.Find(n)
		if other, connected := first[root]; connected {
			largest = max(measure.Or(largest, 0), math.Abs(height-other))
		} else {
			first[root] = height
		}
	}

	return largest
}
