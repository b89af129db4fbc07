package approximate

import (
	"math"

	"deformation-monitor/epochs/internal/network"
)

// spread places up to limit queued points whose dilution is at most worst, and returns their cost.
func (f *frame) spread(limit int, worst float64) (total float64) {
	for ; len(f.queue) > 0 && limit > 0; f.queue = f.queue[1:] {
		p := f.queue[0]
		if f.isPlaced(p) {
			continue
		}

		delete(f.waiting, p)
		found, ok := locate(f.lociOf(p))
		if !ok {
			continue
		}

		// A trial takes poor fits too, since their cost is what it is after.
		inTrial := limit <= trialPoints
		fitsPoorly := found.cost > decisive && !inTrial
		if found.ambiguous || found.dilution > worst || fitsPoorly {
			f.waiting[p] = found
			continue
		}

		f.take(p, found.at)
		total += found.cost
		limit--
	}

	return total
}

func (f *frame) take(p int, at complex128) {
	delete(f.waiting, p)
	f.put(p, at)
	f.wake(p)
}

// grow places all that it can: the sound fixes first, and a doubtful one only when there is no other.
func (f *frame) grow() {
	const soundDilution = 2
	for {
		f.spread(math.MaxInt, soundDilution)

		taken := f.takeWaiting()
		if !taken {
			return
		}
	}
}

// best returns the waiting point of least dilution and cost among the ambiguous, or among the others.
func (f *frame) best(ambiguous bool, skip map[int]bool) (best int) {
	doubt := func(p int) float64 { return f.waiting[p].dilution * (1 + f.waiting[p].cost) }
	best = -1
	for p, found := range f.waiting {
		if found.ambiguous != ambiguous || skip[p] || f.isPlaced(p) {
			continue
		}

		// The lower index breaks a tie, so that the map's order does not matter.
		if best < 0 || doubt(p) < doubt(best) || (doubt(p) == doubt(best) && p < best) {
			best = p
		}
	}
	return best
}

// takeWaiting places one waiting point, and reports whether it could. An
// ambiguous point is taken only if trials tell its two positions apart.
func (f *frame) takeWaiting() bool {
	if p := f.best(false, nil); p >= 0 {
		f.take(p, f.waiting[p].at)
		return true
	}

	if len(f.placed) < 3 && len(f.bundles) == 0 {
		return false // distances from two points fit either side alike
	}

	const depth = 3
	undecided := map[int]bool{}
	for p := f.best(true, undecided); p >= 0; p = f.best(true, undecided) {
		found := f.waiting[p]
		lead := f.try(p, found.rival, depth) - f.try(p, found.at, depth)
		switch {
		case lead > 2*decisive:
			f.take(p, found.at)
			return true
		case lead < -2*decisive:
			f.take(p, found.rival)
			return true
		}

		undecided[p] = true
	}

	return false
}

// trialPoints is how many points a trial places before it branches or ends.
const trialPoints = 8

// try returns the cost of what follows from putting a point somewhere, and changes nothing.
func (f *frame) try(p int, at complex128, depth int) float64 {
	placed := len(f.placed)
	oriented := len(f.oriented)
	queue, waiting := f.queue, f.waiting

	f.queue = nil
	f.waiting = map[int]fix{}
	f.take(p, at)
	total := f.spread(trialPoints, math.Inf(1))
	if next := f.best(true, nil); next >= 0 && depth > 0 {
		found := f.waiting[next]
		total += found.cost + min(f.try(next, found.at, depth-1), f.try(next, found.rival, depth-1))
	}

	f.undo(placed, oriented)
	f.queue, f.waiting = queue, waiting
	return total
}

// growFrom starts the frame again from one side.
func (f *frame) growFrom(s seed) {
	const anyLength = 100
	f.undo(0, 0)
	clear(f.waiting)
	f.scaled = s.length > 0
	f.mirrorable = len(f.bundles) == 0
	if !f.scaled {
		s.length = anyLength
	}

	f.put(s.from, 0)
	f.put(s.to, asComplex(s.length))
	f.wakeAll()
	f.grow()
	if p := f.best(true, nil); len(f.placed) == 2 && p >= 0 {
		f.mirrorable = true
		f.take(p, f.waiting[p].at)
		f.grow()
	}

	if f.scaled {
		return
	}

	f.rescale()
	if f.scaled {
		f.wakeAll()
		f.grow()
	}
}

// rescale gives the frame the scale of the lengths measured within it, if there are any.
func (f *frame) rescale() {
	var ratios []float64
	for _, p := range f.placed {
		for _, l := range f.lengths[p] {
			if span := length(f.at[l.other] - f.at[p]); span > 0 {
				ratios = append(ratios, l.value/span)
			}
		}
	}

	f.scaled = len(ratios) > 0
	if f.scaled {
		scale := asComplex(network.Median(ratios))
		for _, p := range f.placed {
			f.at[p] *= scale
		}
	}
}
