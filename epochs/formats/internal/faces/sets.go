package faces

import (
	"math"
	"slices"

	"deformation-monitor/epochs/formats/internal/measure"

	"gonum.org/v1/gonum/stat"
)

// Readings further apart than these are not of the same point, or not on the same circle.
const (
	// PlaceTolerance is in metres.
	PlaceTolerance = 0.05
	angleTolerance = 0.003 // about 0.2 gon
)

// pointing is a target in one face.
type pointing struct {
	target string
	face   int
}

func (s Sight) pointing() pointing { return pointing{s.Target, s.Face} }

// findFaces tells the face of sights without a zenith angle, by a half turn
// from the last sight of their target.
func findFaces(sights []Sight) {
	last := map[string]float64{}
	for i := range sights {
		s := &sights[i]
		before, seen := last[s.Target]
		halfTurn := seen && math.Abs(measure.Turn(s.Direction, before+math.Pi)) < angleTolerance
		if halfTurn && !measure.Known(s.Zenith) {
			s.changeFace()
		}
		last[s.Target] = s.Direction
	}
}

// splitSets starts a set wherever a target comes round again in the same face.
func splitSets(sights []Sight) [][]Sight {
	var sets [][]Sight
	seen := map[pointing]int{}
	start := 0       // of the current set
	targetSince := 0 // where the run of sights to the current target began
	for i, s := range sights {
		if s.Target != sights[targetSince].Target {
			targetSince = i
		}

		last, again := seen[s.pointing()]
		if again && last >= start {
			// A pointing that is repeated at once, on the same circle, stays in its set.
			circleTurned := math.Abs(measure.Turn(s.Direction, sights[last].Direction)) > angleTolerance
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
func alignSets(sights []Sight) (reset []int) {
	first := map[pointing]float64{}
	var offsets []float64
	offset := 0.0
	for _, set := range splitSets(sights) {
		var shifts []float64
		for _, s := range set {
			if direction, seen := first[s.pointing()]; seen && measure.Known(s.Direction) {
				shifts = append(shifts, offset+measure.Turn(s.Direction-direction, offset))
			}
		}

		shifts = agreeing(shifts, offset)
		moved := len(shifts) > 0 && math.Abs(shifts[0]-offset) > angleTolerance

		// One target alone cannot tell a small drift from its own error.
		if moved || len(shifts) > 1 {
			offset = stat.Mean(shifts, nil)
			if moved {
				reset = append(reset, set[0].Line)
			}
		}

		offsets = append(offsets, offset)
		for i := range set {
			s := &set[i]
			s.Direction -= offset
			if _, seen := first[s.pointing()]; !seen && measure.Known(s.Direction) {
				first[s.pointing()] = s.Direction
			}
		}
	}

	// On the sets' mean orientation, complete sets give the plain means of a field book.
	if len(reset) == 0 {
		mean := stat.Mean(offsets, nil)
		for i := range sights {
			sights[i].Direction += mean
		}
	}

	return reset
}

// agreeing returns the angles that lie around their consensus.
func agreeing(angles []float64, preferred float64) []float64 {
	centre := consensus(angles, preferred, angleTolerance, measure.Turn)
	return slices.DeleteFunc(angles, func(a float64) bool { return math.Abs(measure.Turn(a, centre)) > angleTolerance })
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
