package approximate

import (
	"math"
	"math/cmplx"
	"slices"

	"deformation-monitor/epochs/internal/network"
)

// A move takes positions from one frame into another.
type move func(complex128) complex128

func (f *frame) common(other *frame) []int {
	return slices.DeleteFunc(slices.Clone(f.placed), func(p int) bool { return !other.isPlaced(p) })
}

// fitOnto returns the move into the other frame, if their common points, or one of them and north, settle it.
func (f *frame) fitOnto(other *frame) (move, bool) {
	common := f.common(other)
	if len(common) < 2 {
		if len(common) == 0 || !f.scaled || f.mirrorable || math.IsNaN(f.turns[north]) {
			return nil, false
		}
		return f.layOnto(other)
	}

	direct, misfit := f.similarity(other, common, unflipped)
	if !f.mirrorable {
		return direct, !math.IsNaN(misfit)
	}

	mirror, mirrorMisfit := f.similarity(other, common, cmplx.Conj)
	if f.mirrors(other) {
		return mirror, true
	}

	return direct, f.clearlyLess(misfit, mirrorMisfit, common)
}

func unflipped(c complex128) complex128 { return c }

// mirrors reports whether the frame fits the other clearly better as a mirror image.
func (f *frame) mirrors(other *frame) bool {
	common := f.common(other)
	if len(common) < 3 {
		return false
	}
	_, misfit := f.similarity(other, common, unflipped)
	_, mirrorMisfit := f.similarity(other, common, cmplx.Conj)
	return f.clearlyLess(mirrorMisfit, misfit, common)
}

// clearlyLess reports whether the other misfit is many times this one, and more than noise.
func (f *frame) clearlyLess(misfit, other float64, common []int) bool {
	const times = 10
	return other > times*misfit+fitShare*length(f.at[common[0]]-f.at[common[1]])
}

// layOnto places the frame where the other has too few points to say how: on
// its one point if there is one, and turned to north if that is known.
func (f *frame) layOnto(other *frame) (move, bool) {
	var from, to complex128
	if common := f.common(other); len(common) > 0 {
		from = f.at[common[0]]
		to = other.at[common[0]]
	} else if len(other.placed) > 0 {
		return nil, false
	}

	turn := complex128(1)
	if !math.IsNaN(f.turns[north]) {
		turn = cmplx.Rect(1, -f.turns[north])
	}

	return func(c complex128) complex128 { return to + turn*(c-from) }, true
}

// similarity fits the common points by least squares, again without those that
// fit far worse than the rest, and returns the mean misfit of all.
func (f *frame) similarity(other *frame, common []int, flip move) (fitted move, misfit float64) {
	const (
		passes       = 4
		fewestToTrim = 4   // among fewer points, none can be told to be wrong
		mostMedians  = 2.5 // a point that misses by more is left out of the next pass
	)

	used := slices.Clone(common)
	miss := func(p int) float64 { return length(fitted(f.at[p]) - other.at[p]) }
	for range passes {
		var from, to, product complex128
		var spread float64
		for _, p := range used {
			from += flip(f.at[p]) / asComplex(float64(len(used)))
			to += other.at[p] / asComplex(float64(len(used)))
		}

		for _, p := range used {
			u := flip(f.at[p]) - from
			product += (other.at[p] - to) * cmplx.Conj(u)
			spread += dot(u, u)
		}

		if f.scaled {
			spread = length(product)
		}

		fitted = func(c complex128) complex128 { return to + product*asComplex(1/spread)*(flip(c)-from) }
		if len(used) < fewestToTrim {
			break
		}

		misses := make([]float64, len(used))
		for i, p := range used {
			misses[i] = miss(p)
		}

		limit := mostMedians * network.Median(misses)
		used = slices.DeleteFunc(used, func(p int) bool { return miss(p) > limit })
	}

	for _, p := range common {
		misfit += miss(p) / float64(len(common))
	}

	return fitted, misfit
}
