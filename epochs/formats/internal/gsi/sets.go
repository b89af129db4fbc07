package gsi

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Readings further apart than these are not of the same point, or not on the same circle.
const (
	placeTolerance = 0.05  // m
	angleTolerance = 0.003 // about 0.2 gon
)

// pointing is a target in one face.
type pointing struct {
	target string
	face   int
}

func (s sight) pointing() pointing { return pointing{s.target, s.face} }

// findFaces tells the face of sights without a zenith angle, by a half turn
// from the last sight of their target.
func findFaces(sights []sight) {
	last := map[string]float64{}
	for i := range sights {
		s := &sights[i]
		before, seen := last[s.target]
		halfTurn := seen && math.Abs(turn(s.direction, before+math.Pi)) < angleTolerance
		if halfTurn && !known(s.zenith) {
			s.changeFace()
		}
		last[s.target] = s.direction
	}
}

// splitSets starts a set wherever a target comes round again in the same face.
func splitSets(sights []sight) [][]sight {
	var sets [][]sight
	seen := map[pointing]int{}
	start := 0       // of the current set
	targetSince := 0 // where the run of sights to the current target began
	for i, s := range sights {
		if s.target != sights[targetSince].target {
			targetSince = i
		}

		last, again := seen[s.pointing()]
		if again && last >= start {
			// A pointing that is repeated at once, on the same circle, stays in its set.
			circleTurned := math.Abs(turn(s.direction, sights[last].direction)) > angleTolerance
			if last < targetSince || circleTurned {
				sets = append(sets, sights[start:i])
				start = i
			}
		}

		seen[s.pointing()] = i
	}

	return append(sets, sights[start:])
}

// alignSets turns every set onto one orientation, so that a drifting or re-set
// circle does not bias the targets that some sets lack. It returns the lines at
// which the circle was re-set.
func alignSets(sights []sight) (reset []int) {
	first := map[pointing]float64{}
	var offsets []float64
	offset := 0.0
	for _, set := range splitSets(sights) {
		var shifts []float64
		for _, s := range set {
			if direction, seen := first[s.pointing()]; seen && known(s.direction) {
				shifts = append(shifts, offset+turn(s.direction-direction, offset))
			}
		}

		shifts = agreeing(shifts, offset)
		moved := len(shifts) > 0 && math.Abs(shifts[0]-offset) > angleTolerance

		// One target alone cannot tell a small drift from its own error.
		if moved || len(shifts) > 1 {
			offset = stat.Mean(shifts, nil)
			if moved {
				reset = append(reset, set[0].line)
			}
		}

		offsets = append(offsets, offset)
		for i := range set {
			s := &set[i]
			s.direction -= offset
			if _, seen := first[s.pointing()]; !seen && known(s.direction) {
				first[s.pointing()] = s.direction
			}
		}
	}

	// On the sets' mean orientation, complete sets give the plain means of a field book.
	if len(reset) == 0 {
		mean := stat.Mean(offsets, nil)
		for i := range sights {
			sights[i].direction += mean
		}
	}

	return reset
}

// agreeing returns the angles that lie around their consensus.
func agreeing(angles []float64, preferred float64) []float64 {
	centre := consensus(angles, preferred, angleTolerance, turn)
	return slices.DeleteFunc(angles, func(a float64) bool { return math.Abs(turn(a, centre)) > angleTolerance })
}

// consensus returns the median if more of the values agree with it than with
// the preferred value, and otherwise that.
func consensus(values []float64, preferred, tolerance float64, minus func(a, b float64) float64) float64 {
	if len(values) == 0 {
		return preferred
	}

	centre := median(values, minus)
	votes := 0
	for _, v := range values {
		if math.Abs(minus(v, centre)) <= tolerance {
			votes++
		}
		if math.Abs(minus(v, preferred)) <= tolerance {
			votes--
		}
	}

	if votes > 0 {
		return centre
	}

	return preferred
}

// median returns the middle value, or the lower of two.
func median(values []float64, minus func(a, b float64) float64) float64 {
	offsets := make([]float64, len(values))
	for i, v := range values {
		offsets[i] = minus(v, values[0])
	}
	slices.Sort(offsets)
	return values[0] + offsets[(len(offsets)-1)/2]
}
