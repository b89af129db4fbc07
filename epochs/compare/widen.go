package compare

import (
	"cmp"
	"slices"
)

const (
	maxWideningRounds = 8
	// A second ring of neighbours closes the gap between the two ends of a stretch
	// that moved as one. It is too costly for a large set.
	maxRings         = 2
	maxForSecondRing = 150
	// A round that lowers the score by less than this has not helped.
	minWideningGain = 1
)

// widen releases the best set together with its neighbours, and descends from
// there, for as long as that helps. A station that sees many moved targets
// looks the worst of all and is blamed first; once its targets are free too,
// it shows that it stood still and is taken back.
func (p *problem) widen() {
	rings := 1
	for round := 0; round < maxWideningRounds && rings <= maxRings; round++ {
		best := slices.MinFunc(p.found, byScore)
		wider := best.moved
		for ring := range rings {
			if len(wider) == 0 || (ring > 0 && len(wider) > maxForSecondRing) {
				return
			}
			wider = slices.Concat(wider, p.neighbours(wider))
		}

		p.descendFrom(wider)
		if p.least > best.score-minWideningGain {
			rings++
		}
	}
}

// neighbours returns the stable points that are tied most closely to the moved ones.
func (p *problem) neighbours(moved []int) []int {
	stable := complement(moved, len(p.points))
	closeness := p.start.closeness(moved, stable)
	slices.SortStableFunc(stable, func(a, b int) int { return cmp.Compare(closeness[b], closeness[a]) })

	// A ring has about twice as many points as it surrounds, but half must stay to give a firm datum.
	return stable[:min(len(stable)/2, 2*len(moved)+8)]
}

// closeness sums, for each stable point, the squared correlations of its weights with those of the moved ones.
// P resembles the normal matrix, so a sparse tableau takes them from there.
func (t *tableau) closeness(moved, stable []int) []float64 {
	closeness := make([]float64, len(t.points))
	if t.source != nil {
		isMoved := make([]bool, len(t.points))
		for _, i := range moved {
			isMoved[i] = true
		}

		for _, link := range t.source.links() {
			if isMoved[link.A] != isMoved[link.B] {
				closeness[link.A] += link.Strength * link.Strength
				closeness[link.B] += link.Strength * link.Strength
			}
		}
		return closeness
	}

	rows := t.rows(moved)
	for _, i := range stable {
		for row := t.offsets[i]; row < t.offsets[i+1]; row++ {
			for _, other := range rows {
				weight := t.t.At(row, other)
				closeness[i] += weight * weight / (t.scale[row] * t.scale[other])
			}
		}
	}

	return closeness
}
