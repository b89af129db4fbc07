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
	// minGain is the least fall in score that is more than rounding.
	minGain = 1e-6
	// maxStepsPerPoint ends a descent that rounding keeps going.
	maxStepsPerPoint = 10
	// noPoint stands for the second point in a step of one.
	noPoint = -1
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

func byScore(a, b scored) int { return cmp.Compare(a.score, b.score) }

// solve returns the best set of moved points, and a rival if there is one. A
// rival contradicts the best both ways; one that only adds or drops a doubtful
// point says no more than that point's p-value.
func (p *problem) solve() (best, rival []int) {
	p.least = math.Inf(1)
	p.descend(p.start.clone())

	anyMovement := len(p.found[0].moved) > 0 || p.test(p.start.misfit, p.start.redundancy).Significant
	if len(p.points) <= exactLimit {
		p.enumerate()
	} else if anyMovement {
		p.restart()
		p.widen()
	}

	slices.SortStableFunc(p.found, byScore)
	best = p.found[0].moved
	for _, other := range p.found[1:] {
		contrary := !subset(best, other.moved) && !subset(other.moved, best)
		if contrary && other.score <= p.least+nearTie {
			return best, other.moved
		}
	}

	return best, nil
}

// consider keeps a set of moved points if it may be the best or its rival.
func (p *problem) consider(moved []int, score float64) {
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

func (s step) points() []int {
	if s.j == noPoint {
		return []int{s.i}
	}
	return []int{s.i, s.j}
}

// tryStep replaces best by the step of points i and j, if that is better.
func (p *problem) tryStep(t *tableau, i, j int, best *step) {
	change, possible := t.effect(i, j)
	for _, point := range [2]int{i, j} {
		if point == noPoint {
			continue
		}

		if t.moved[point] {
			change -= p.penalty[point]
		} else {
			change += p.penalty[point]
		}
	}

	if possible && change < best.change {
		*best = step{i, j, change}
	}
}

// descend takes the best step of one point, or failing that of two, until none improves the score.
func (p *problem) descend(t *tableau) {
	swap := step{change: math.Inf(1)}
	for range maxStepsPerPoint * len(p.points) {
		best := step{change: -minGain}
		for i := range p.points {
			p.tryStep(t, i, noPoint, &best)
		}

		if best.change == -minGain {
			best, swap = p.bestDoubleSteps(t)
		}
		if best.change >= -minGain {
			break
		}

		taken := t.toggle(best.points())
		if !taken {
			break
		}

		swap.change = math.Inf(1)
	}

	moved := t.movedPoints()
	score := t.misfit + p.penalties(moved)
	p.consider(moved, score)

	// The best swap that was not taken may be a rival.
	if swap.change <= nearTie {
		p.consider(symmetricDifference(moved, []int{swap.j, swap.i}), score+swap.change)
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

// A restart costs about as much as an inversion, so large networks get fewer:
// restartBudget divided by the number of coordinates.
const (
	maxRestarts   = 8
	restartBudget = 3000
)

// descendFrom descends from the given set of moved points, if the rest can hold the datum.
func (p *problem) descendFrom(moved []int) {
	t := p.start.clone()
	released := t.toggle(moved)
	if released {
		p.descend(t)
	}
}

// restart descends again from sets that congruent pairs suggest. They find the
// stable points where most have moved, or a block has.
func (p *problem) restart() {
	starts := min(maxRestarts, max(1, restartBudget/len(p.d)))
	var tried [][]int
	for _, moved := range p.seeds() {
		// Sets that differ in under a tenth of the points lead to the same place.
		near := func(other []int) bool { return len(symmetricDifference(moved, other)) <= len(p.points)/10 }
		known := slices.ContainsFunc(tried, near) || slices.ContainsFunc(p.found, func(s scored) bool { return near(s.moved) })
		hopeless := p.penalties(moved) > 2*p.least
		if known || hopeless {
			continue
		}

		p.descendFrom(moved)
		tried = append(tried, moved)
		if len(tried) == starts {
			return
		}
	}
}

// The moved points could be the ones that stood still if they are enough to show
// a shape, are a fair share of all, and clearly kept that shape.
const (
	minBlockPoints     = 3
	minBlockShare      = 0.25
	minBlockRedundancy = 2
	minBlockPValue     = 0.01
)

// movedAsOne reports whether the moved points are many and congruent among themselves.
func (p *problem) movedAsOne(moved []int) bool {
	if len(moved) < minBlockPoints || float64(len(moved)) < minBlockShare*float64(len(p.points)) {
		return false
	}

	t := p.start.clone()
	released := t.toggle(complement(moved, len(p.points)))
	if !released || t.redundancy < minBlockRedundancy {
		return false
	}

	return p.test(t.misfit, t.redundancy).PValue > minBlockPValue
}
