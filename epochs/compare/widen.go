package compare

import (
	"cmp"
	"slices"
)

// widen releases the best set together with its neighbours, and descends from
// there, for as long as that helps. A station that sees many moved targets
// looks the worst of all and is blamed first; once its targets are free too,
// it shows that it stood still and is taken back.
func (p *problem) widen() {
	// A second ring of neighbours closes the gap between the two ends of a stretch that moved as one.
	const mostRounds, mostForSecondRing = 8, 150
	for round, rings := 0, 1; round < mostRounds && rings <= 2; round++ {
		best := slices.MinFunc(p.found, func(a, b scored) int { return cmp.Compare(a.score, b.score) })
		wider := best.moved
		for ring := range rings {
			if len(wider) == 0 || (ring > 0 && len(wider) > mostForSecondRing) {
				return
			}
			wider = slices.Concat(wider, p.neighbours(wider))
		}

		if t := p.start.clone(); t.toggle(wider) {
			p.descend(t)
		}

		if p.least > best.score-1 {
			rings++
		}
	}
}

// neighbours returns the stable points that P ties most closely to the moved
// ones. P resembles the normal matrix, so those were observed together with them.
func (p *problem) neighbours(moved []int) []int {
	stable := complement(moved, len(p.points))
	closeness := make([]float64, len(p.points))
	t := p.start
	rows := p.start.rows(moved)

	for _, i := range stable {
		for row := t.offsets[i]; row < t.offsets[i+1]; row++ {
			for _, other := range rows {
				weight := t.t.At(row, other)
				closeness[i] += weight * weight / (t.scale[row] * t.scale[other])
			}
		}
	}

	slices.SortStableFunc(stable, func(a, b int) int { return cmp.Compare(closeness[b], closeness[a]) })
	// Enough must stay to give the others a firm datum.
	return stable[:min(len(stable)/2, 2*len(moved)+8)]
}
