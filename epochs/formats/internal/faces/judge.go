package faces

import (
	"math"
	"slices"

	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
)

// maxMovement is the furthest that a target is believed to move during one set-up.
// An instrument would hardly find it again beyond that.
const maxMovement = 0.5 // m

// An unsteadyTarget has readings that disagree, though none of them can be blamed.
type unsteadyTarget struct {
	name  string
	lines []int
	// gap is how far apart they put it. It is only a guess if no distance was measured.
	gap      float64
	measured bool
}

// judge looks at each target that was read in both faces and whose readings disagree.
// It drops the readings that are blunders, and returns the targets that may be moving.
func (r *Reduction) judge(u *Setup) (moving map[string]bool) {
	var suspects []*target
	var steady []landmark
	for _, t := range r.targets(u) {
		switch {
		case len(t.dissenting()) == 0:
			steady = append(steady, landmark{t.name, centre(t.places)})
		case t.inBothFaces():
			suspects = append(suspects, t)
		}
	}

	moving = map[string]bool{}
	dropped := make([]bool, len(u.Sights))
	for _, t := range suspects {
		blunders := t.onOtherTarget(steady)
		if blunders == nil {
			blunders = t.outvoted()

			// A few among many stay in the mean, as in a field book. They are named with the scattered readings.
			if blunders != nil && t.pull(blunders) < pointingError {
				continue
			}
		}

		for _, i := range blunders {
			dropped[t.sights[i]] = true
			r.strays = append(r.strays, u.Sights[t.sights[i]].Line)
		}

		gap := t.spread(t.places...)
		switch {
		case blunders != nil:
		case gap > maxMovement || t.hasWrongDigit():
			r.lost = append(r.lost, describe(t.name, t.lines(u)))
			for _, i := range t.sights {
				dropped[i] = true
			}
		default:
			moving[t.name] = true
			r.unsteady = append(r.unsteady, unsteadyTarget{t.name, t.lines(u), gap, t.measured})
		}
	}

	var kept []Sight
	for i, s := range u.Sights {
		if !dropped[i] {
			kept = append(kept, s)
		}
	}

	u.Sights = kept
	return moving
}

func (t *target) lines(u *Setup) (lines []int) {
	for _, i := range t.sights {
		lines = append(lines, u.Sights[i].Line)
	}
	return lines
}

// A landmark is a target whose readings agree.
type landmark struct {
	name string
	place
}

// onOtherTarget returns the readings of one face, if they hit another target and those of the other face do not.
func (t *target) onOtherTarget(steady []landmark) []int {
	var astray [2][]int
	for face := range astray {
		readings, places := t.inFace(face)
		middle := centre(places)
		isHit := func(l landmark) bool {
			return l.name != t.name && t.agree(middle, l.place) && measure.Known(middle[0]+l.place[0])
		}

		if slices.ContainsFunc(steady, isHit) {
			astray[face] = readings
		}
	}

	if astray[0] != nil && astray[1] != nil {
		return nil
	}

	return append(astray[0], astray[1]...)
}

// outvoted returns the few readings that contradict most others. If the last
// reading is one of them, the target may have moved just then, unless that is too far.
func (t *target) outvoted() []int {
	few := t.dissenting()
	if 2*len(few) >= len(t.places) {
		return nil
	}

	last := len(t.places) - 1
	if slices.Contains(few, last) && t.spread(t.places[last], centre(t.places)) <= maxMovement {
		return nil
	}

	return few
}

// pull is the most that some readings shift the mean of all, in metres.
func (t *target) pull(readings []int) float64 {
	middle := centre(t.places)
	sum := 0.0
	for _, i := range readings {
		sum += t.spread(t.places[i], middle)
	}
	return sum / float64(len(t.places))
}

// digitSteps are what one wrong digit does to an angle, where that can be less than maxMovement.
var digitSteps = []float64{precision.Gon / 10, precision.Gon, precision.Degree / 10, precision.Degree / 6, precision.Degree}

// hasWrongDigit reports readings that agree in all but one angle, which differs by a round amount.
func (t *target) hasWrongDigit() bool {
	wrong, round := 0, false
	for k, width := range widths(t.places) {
		if width <= t.limits[k] {
			continue
		}

		// Any difference is near to a step that is hardly larger than the noise.
		const distinct = 10
		isStep := func(step float64) bool { return step > distinct*t.limits[k] && math.Abs(width-step) < t.limits[k]/2 }
		round = compared[k].kind.Angular() && slices.ContainsFunc(digitSteps, isStep)
		wrong++
	}

	return wrong == 1 && round
}
