package approximate

import (
	"math"
	"math/cmplx"
	"slices"

	"deformation-monitor/epochs/internal/network"
)

// A frame is a plane system in which points are placed one by one.
type frame struct {
	*graph
	at    []complex128 // NaN until placed
	turns []float64    // of each circle's zero; NaN until oriented
	// placed and oriented are in order, so that a trial can be undone.
	placed, oriented []int
	// scaled says that lengths apply. mirrorable says that the frame's
	// handedness was chosen arbitrarily, so that angles do not.
	scaled, mirrorable bool

	queue   []int
	waiting map[int]fix // too weak or ambiguous to take while better ones may come
	loci    []locus
}

func newFrame(g *graph) *frame {
	return &frame{
		graph: g, waiting: map[int]fix{},
		at:    slices.Repeat([]complex128{cmplx.NaN()}, len(g.own)),
		turns: slices.Repeat([]float64{math.NaN()}, len(g.bundles)+1),
	}
}

func (f *frame) isPlaced(p int) bool { return !math.IsNaN(real(f.at[p])) }

func (f *frame) turn(b int) (float64, bool) {
	turn := f.turns[f.bundles[b].circle]
	return turn, !math.IsNaN(turn) && !f.mirrorable
}

func (f *frame) put(p int, at complex128) {
	f.at[p] = at
	f.placed = append(f.placed, p)
}

func (f *frame) setTurn(circle int, turn float64) {
	f.turns[circle] = turn
	f.oriented = append(f.oriented, circle)
}

// undo goes back to when so many points were placed and so many circles oriented.
func (f *frame) undo(placed, oriented int) {
	for _, p := range f.placed[placed:] {
		f.at[p] = cmplx.NaN()
	}
	for _, circle := range f.oriented[oriented:] {
		f.turns[circle] = math.NaN()
	}
	f.placed = f.placed[:placed]
	f.oriented = f.oriented[:oriented]
}

// wake orients what a newly placed point allows, and queues the points that it may help to place.
func (f *frame) wake(p int) {
	for _, b := range f.own[p] {
		f.orient(b)
	}
	for _, sight := range f.seenBy[p] {
		f.orient(sight.other)
	}
	f.queue = append(f.queue, f.neighbours[p]...)
}

func (f *frame) wakeAll() {
	for _, p := range f.placed {
		f.wake(p)
	}
}

// orient turns a bundle at a placed station onto its placed targets. It prefers
// sights that were also read the other way, which do not depend on positions
// and so keep errors from growing from station to station.
func (f *frame) orient(b int) {
	bundle := &f.bundles[b]
	if _, done := f.turn(b); done || f.mirrorable || !f.isPlaced(bundle.station) {
		return
	}

	var all, reciprocal []float64
	var sum complex128
	for _, r := range bundle.rays {
		if !f.isPlaced(r.other) {
			continue
		}

		all = append(all, cmplx.Phase(f.at[r.other]-f.at[bundle.station])-r.value)
		for _, back := range f.own[r.other] {
			turn, oriented := f.turn(back)
			if reading, ok := find(f.bundles[back].rays, bundle.station); ok && oriented {
				reciprocal = append(reciprocal, turn+reading+math.Pi-r.value)
			}
		}
	}

	if len(all) == 0 {
		return
	}

	turn := network.MedianAngle(all)
	reciprocal = slices.DeleteFunc(reciprocal, func(t float64) bool { return math.Abs(network.Wrap(t-turn)) > roughShare })
	for _, r := range bundle.rays {
		if !f.isPlaced(r.other) {
			f.queue = append(f.queue, r.other)
			continue
		}

		// v is the sight, turned so that it would be real if it fitted exactly.
		v := (f.at[r.other] - f.at[bundle.station]) * cmplx.Rect(1, -r.value-turn)
		if math.Abs(imag(v)) < roughShare*real(v) {
			sum += v * asComplex(real(v)) // a long sight orients better than a short one
		}
	}

	turn += cmplx.Phase(sum)
	if len(reciprocal) > 0 {
		turn = network.MedianAngle(reciprocal)
	}

	f.setTurn(bundle.circle, turn)
}

// lociOf lists the lines of position of a point, with those of one sight together.
func (f *frame) lociOf(p int) []locus {
	const most = 24 // more add time, and little to a starting position
	loci := f.loci[:0]
	for _, other := range f.neighbours[p] {
		if !f.isPlaced(other) || len(loci) >= most {
			continue
		}
		if value, ok := find(f.lengths[p], other); ok && f.scaled {
			loci = append(loci, locus{form: circle, a: f.at[other], value: value})
		}
		loci = f.appendRays(loci, other, p, f.at[other], 0)
		loci = f.appendRays(loci, p, other, f.at[other], math.Pi)
	}

	for _, b := range f.own[p] {
		previous := link{other: -1}
		for _, r := range f.bundles[b].rays {
			if !f.isPlaced(r.other) || f.mirrorable || len(loci) >= 2*most {
				continue
			}
			if previous.other >= 0 && f.at[previous.other] != f.at[r.other] {
				loci = append(loci, locus{arc, f.at[previous.other], f.at[r.other], r.value - previous.value})
			}
			previous = r
		}
	}

	f.loci = loci
	return loci
}

// appendRays adds the oriented rays from a station to a target, as leaving start.
func (f *frame) appendRays(loci []locus, station, target int, start complex128, extraTurn float64) []locus {
	for _, b := range f.own[station] {
		if turn, oriented := f.turn(b); oriented {
			if reading, ok := find(f.bundles[b].rays, target); ok {
				loci = append(loci, locus{form: ray, a: start, value: turn + reading + extraTurn})
			}
		}
	}
	return loci
}

// hasMirrorPosition reports whether a placed point would fit as well on the other side of
// its two neighbours. A frame that started from it cannot have noticed.
func (f *frame) hasMirrorPosition(p int) bool {
	if len(f.neighbours[p]) != 2 {
		return false
	}
	found, ok := locate(f.lociOf(p))
	return ok && found.ambiguous
}
