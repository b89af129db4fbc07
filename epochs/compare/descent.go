package compare

import (
	"cmp"
	"math"
	"slices"
)

// descend takes the best step of one point, or failing that of two, until none improves the score.
func (p *problem) descend(t *tableau) {
	if t.source != nil {
		p.descendByParts(t)
		return
	}

	swap := descent{t, p.penalty}.run()
	p.arrive(t.movedPoints(), t.misfit, swap)
}

// arrive notes where a descent ended. The best swap that it did not take may be a rival.
func (p *problem) arrive(moved []int, misfit float64, swap step) {
	score := misfit + p.penalties(moved)
	p.consider(moved, score)
	if swap.change <= nearTie {
		p.consider(symmetricDifference(moved, []int{swap.j, swap.i}), score+swap.change)
	}
}

// descendByParts descends in a sparse tableau. It takes the points that are nearest to a step, descends
// among them in a dense tableau, and repeats that until they no longer change. Each step is exact. It uses up t.
func (p *problem) descendByParts(t *tableau) {
	size := t.partSize()
	for range maxStepsPerPoint * (1 + len(p.points)/size) {
		active := descent{t, p.penalty}.promising(size)
		part := t.densePart(active)
		swap := descent{part, pick(p.penalty, active)}.run()

		var changed []int
		for k, i := range active {
			if part.moved[k] != t.moved[i] {
				changed = append(changed, i)
			}
		}

		if len(changed) == 0 {
			swap.i, swap.j = active[swap.i], active[swap.j]
			p.arrive(t.movedPoints(), t.misfit, swap)
			if p.isBest(t.movedPoints()) {
				p.best = t
			}
			return
		}

		moved := slices.Sorted(slices.Values(symmetricDifference(t.movedPoints(), changed)))
		if p.isBest(moved) {
			return
		}

		// The old factor may be large, and is not needed for the new one.
		t.t = nil
		if !t.toggle(changed) {
			break
		}
	}

	p.arrive(t.movedPoints(), t.misfit, noStep)
}

// partSize is the number of points whose dense descent costs about as much as making the sparse tableau anew.
func (t *tableau) partSize() int {
	const leastPart = 60
	return max(leastPart, t.source.mostDense*len(t.points)/len(t.u)*2/3)
}

// step is a change of one or two points, and what it adds to the score.
type step struct {
	i, j   int
	change float64
}

var noStep = step{change: math.Inf(1)}

func (s step) points() []int {
	if s.j == noPoint {
		return []int{s.i}
	}
	return []int{s.i, s.j}
}

// descent is a tableau, with the penalty of each of its points.
type descent struct {
	*tableau
	penalty []float64
}

// run descends in a dense tableau, and returns the best swap at the end.
func (d descent) run() (swap step) {
	swap = noStep
	for range maxStepsPerPoint * len(d.points) {
		best := step{change: -minGain}
		for i := range d.points {
			d.try(i, noPoint, &best)
		}

		if best.change == -minGain {
			best, swap = d.bestDoubleSteps()
		}
		if best.change >= -minGain {
			break
		}

		taken := d.toggle(best.points())
		if !taken {
			break
		}

		swap = noStep
	}

	return swap
}

// try replaces best by the step of points i and j, if that is better.
func (d descent) try(i, j int, best *step) {
	change, possible := d.effect(i, j)
	change += d.penaltyChange(i)
	if j != noPoint {
		change += d.penaltyChange(j)
	}

	if possible && change < best.change {
		*best = step{i, j, change}
	}
}

func (d descent) penaltyChange(i int) float64 {
	if d.moved[i] {
		return -d.penalty[i]
	}
	return d.penalty[i]
}

// bestDoubleSteps returns the best step of two points, and the best that swaps a moved for a stable one.
func (d descent) bestDoubleSteps() (best, swap step) {
	best, swap = noStep, noStep
	for i := range d.points {
		for j := range i {
			if d.moved[i] == d.moved[j] {
				d.try(i, j, &best)
			} else {
				d.try(i, j, &swap)
			}
		}
	}

	if swap.change < best.change {
		best = swap
	}

	return best, swap
}

// promising returns, in order, so many of the points of a sparse tableau. Those come first whose own step
// lowers the score. The others are ranked by the best that a step alone or with a linked point might do.
func (d descent) promising(count int) []int {
	effects := make([]float64, len(d.points))
	alone := make([]float64, len(d.points))
	for i := range d.points {
		effect, possible := d.effect(i, noPoint)
		effects[i] = effect
		alone[i] = effect + d.penaltyChange(i)
		if !possible {
			alone[i] = math.Inf(1)
		}
	}

	prospects := slices.Clone(alone)
	for _, link := range d.source.links() {
		i, j := link.A, link.B
		if alone[i] < 0 || alone[j] < 0 {
			continue
		}

		change := max(0, leastJointEffect(effects[i], effects[j], link.Strength)+d.penaltyChange(i)+d.penaltyChange(j))
		prospects[i] = min(prospects[i], change)
		prospects[j] = min(prospects[j], change)
	}

	points := complement(nil, len(d.points))
	slices.SortFunc(points, func(a, b int) int {
		return cmp.Or(cmp.Compare(prospects[a], prospects[b]), cmp.Compare(alone[a], alone[b]), a-b)
	})
	return slices.Sorted(slices.Values(points[:min(count, len(points))]))
}

// leastJointEffect bounds what two points add to the misfit together, from what each adds alone and their correlation ρ.
func leastJointEffect(a, b, rho float64) float64 {
	// A perfect link would make every pair promising.
	const strongest = 0.99
	rho = min(rho, strongest)
	spare := 1 - rho*rho
	cross := 2 * rho * math.Sqrt(math.Abs(a*b))

	switch {
	case a <= 0 && b <= 0: // Both are released.
		return (a + b - cross) / spare
	case a > 0 && b > 0: // Both are taken back.
		return max(a+b-cross, 0) / spare
	default:
		return (a+b)*spare - cross*math.Sqrt(spare)
	}
}
