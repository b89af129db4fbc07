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
	// best is the sparse tableau at which the best descent ended, since that is costly to make again.
	best *tableau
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

// A restart costs about as much as an inversion, so large networks get fewer:
// restartBudget divided by the number of coordinates.
const (
	maxRestarts   = 8
	restartBudget = 3000
)

// descendFrom descends from the given set of moved points, if the rest can hold the datum.
func (p *problem) descendFrom(moved []int) {
	// A small set is first thinned out by itself, which often spares making a sparse tableau.
	if p.start.source != nil && len(moved) <= p.start.partSize() {
		points := slices.Sorted(slices.Values(moved))
		part := p.start.densePart(points)
		if !part.toggle(complement(nil, len(points))) {
			return
		}

		descent{part, pick(p.penalty, points)}.run()
		moved = pick(points, part.movedPoints())
		if p.isBest(moved) {
			return
		}
	}

	t := p.start.clone()
	released := t.toggle(moved)
	if released {
		p.descend(t)
	}
}

// isBest reports whether an earlier descent ended at this sorted set, and none at a better one.
func (p *problem) isBest(moved []int) bool {
	return len(p.found) > 0 && slices.Equal(moved, slices.MinFunc(p.found, byScore).moved)
}

// restart descends again from sets that congruent pairs suggest. They find the
// stable points where most have moved, or a block has.
func (p *problem) restart() {
	if p.isSettled() {
		return
	}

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

// A search is settled if it blames at most this share of so many points or more, and the rest fit this well.
const (
	settledShare  = 0.05
	settledPoints = 500
	settledPValue = 0.001
)

// isSettled reports whether no seed can do better. One that differs enough to be tried must
// blame more points, and only noise is left for those to explain.
func (p *problem) isSettled() bool {
	best := slices.MinFunc(p.found, byScore)
	if len(p.points) < settledPoints || float64(len(best.moved)) > settledShare*float64(len(p.points)) {
		return false
	}

	left := p.test(best.score-p.penalties(best.moved), p.start.redundancy-len(p.start.rows(best.moved)))
	return left.PValue > settledPValue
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
