package compare

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
)

const (
	// exactLimit is the most candidates for which every subset is searched.
	exactLimit = 16
	// nearTie is the difference in score within which two splits are rivals:
	// the worse is still a tenth as likely as the better.
	nearTie = 2 * math.Ln10
)

// problem is the search for the set M of moved candidates with the least score:
// the misfit left when M may move, plus a penalty h·F(1 − alpha/n; h, f) for
// each point in it. A point is thus blamed only if it passes that test.
type problem struct {
	*pairing
	start   *tableau
	penalty []float64
	// The candidates, their displacements and covariance serve to find seeds.
	points []epochs.Point
	d      []float64
	c      mat.Symmetric

	// found holds the splits met that may be best or its rival.
	found []scored
	least float64
}

type scored struct {
	moved []int
	score float64
}

// solve returns the best set of moved points, and a rival if there is one. A
// rival contradicts the best both ways; one that only adds or drops a doubtful
// point says no more than that point's p-value.
func (p *problem) solve() (best, rival []int) {
	p.least = math.Inf(1)
	p.descend(p.start.clone())
	switch {
	case len(p.points) <= exactLimit:
		p.enumerate()
	case len(p.found[0].moved) > 0 || p.test(p.start.misfit, p.start.redundancy).Significant:
		p.restart()
		p.widen()
	}

	slices.SortStableFunc(p.found, func(a, b scored) int { return cmp.Compare(a.score, b.score) })
	best = p.found[0].moved
	for _, other := range p.found[1:] {
		if other.score <= p.least+nearTie && !subset(best, other.moved) && !subset(other.moved, best) {
			return best, other.moved
		}
	}

	return best, nil
}

func (p *problem) note(moved []int, score float64) {
	if score <= p.least+nearTie {
		p.found = append(p.found, scored{slices.Sorted(slices.Values(moved)), score})
		p.least = min(p.least, score)
	}
}

func (p *problem) penalties(moved []int) (sum float64) {
	for _, i := range moved {
		sum += p.penalty[i]
	}
	return sum
}

// step is a change of one or two points, and what it adds to the score.
type step struct {
	i, j   int
	change float64
}

func (p *problem) tryStep(t *tableau, i, j int, best *step) {
	change, possible := t.effect(i, j)
	for _, point := range [2]int{i, j} {
		if point >= 0 && t.moved[point] {
			change -= p.penalty[point]
		} else if point >= 0 {
			change += p.penalty[point]
		}
	}

	if possible && change < best.change {
		*best = step{i, j, change}
	}
}

// descend takes the best step of one point, or failing that of two, until none improves the score.
func (p *problem) descend(t *tableau) {
	const gain = -1e-6
	swap := step{change: math.Inf(1)}
	for range 10 * len(p.points) {
		best := step{change: gain}
		for i := range p.points {
			p.tryStep(t, i, -1, &best)
		}

		if best.change == gain {
			best, swap = p.bestDoubleSteps(t)
		}
		if best.change >= gain || !t.toggle(slices.DeleteFunc([]int{best.i, best.j}, func(i int) bool { return i < 0 })) {
			break
		}

		swap.change = math.Inf(1)
	}

	moved := t.movedPoints()
	score := t.misfit + p.penalties(moved)
	p.note(moved, score)
	if swap.change <= nearTie {
		p.note(symmetricDifference(moved, []int{swap.j, swap.i}), score+swap.change)
	}
}

// bestDoubleSteps returns the best step of two points, and the best that swaps a moved for a stable one.
func (p *problem) bestDoubleSteps(t *tableau) (best, swap step) {
	best.change = math.Inf(1)
	swap.change = math.Inf(1)
	for i := range p.points {
		for j := range i {
			if t.moved[i] == t.moved[j] {
				p.tryStep(t, i, j, &best)
			} else {
				p.tryStep(t, i, j, &swap)
			}
		}
	}

	if swap.change < best.change {
		best = swap
	}

	return best, swap
}

// restart descends again from sets that congruent pairs suggest. They find the
// stable points where most have moved, or a block has.
func (p *problem) restart() {
	// A start costs about as much as an inversion, so large networks get fewer.
	starts := min(8, max(1, 3000/len(p.d)))
	var tried [][]int
	for _, moved := range p.seeds() {
		// Sets that differ in under a tenth of the points lead to the same place.
		near := func(other []int) bool { return len(symmetricDifference(moved, other)) <= len(p.points)/10 }
		if p.penalties(moved) > 2*p.least || slices.ContainsFunc(tried, near) ||
			slices.ContainsFunc(p.found, func(s scored) bool { return near(s.moved) }) {
			continue
		}

		if t := p.start.clone(); t.toggle(moved) {
			p.descend(t)
		}

		tried = append(tried, moved)
		if len(tried) == starts {
			return
		}
	}
}

// movedAsOne reports whether the moved points, being at least three and a
// quarter of all, are congruent among themselves.
func (p *problem) movedAsOne(moved []int) bool {
	if len(moved) < 3 || 4*len(moved) < len(p.points) {
		return false
	}
	t := p.start.clone()
	return t.toggle(complement(moved, len(p.points))) && t.redundancy >= 2 && p.test(t.misfit, t.redundancy).PValue > 0.01
}
