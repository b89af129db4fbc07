// Package levelling turns staff readings into height differences, whatever their format.
//
// Sort the readings into set-ups, by yourself or with a [Book], and give those to [Add].
package levelling

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/measure"
)

// Staff is what was read on one point from one set-up of the level.
type Staff struct {
	Line  int
	Point string
	// Unnamed marks a turning point that has no name in the file, and is left out of the survey.
	Unnamed bool
	// Readings are the first and, in BFFB, the second; NaN if not taken.
	Readings [2]float64
	// Distance is NaN if not recorded, and so is Height, the level's own result for the point.
	Distance, Height float64
}

// NewStaff returns a single reading.
func NewStaff(line int, point string, reading, distance float64) *Staff {
	return &Staff{Line: line, Point: point, Readings: [2]float64{reading, math.NaN()}, Distance: math.Abs(distance), Height: math.NaN()}
}

// Reading is the mean of the two readings, or the one that was taken.
func (s *Staff) Reading() float64 {
	first, second := s.Readings[0], s.Readings[1]
	return measure.Or((first+second)/2, measure.Or(first, second))
}

// Setup is one position of the level.
type Setup struct {
	Back, Fore *Staff
	// Sides are the intermediate sights.
	Sides []*Staff
	// StartsLine says that the set-up is the first of a line.
	StartsLine bool
}

// Targets returns the intermediate sights and the foresight.
func (u *Setup) Targets() []*Staff {
	if u.Fore == nil {
		return u.Sides
	}
	return append(slices.Clip(u.Sides), u.Fore)
}

// Complete returns the set-ups that give height differences, and the lines of the other readings.
func Complete(all []*Setup) (setups []*Setup, lone []int) {
	for _, u := range all {
		targets := u.Targets()
		switch {
		case u.Back != nil && len(targets) > 0:
			setups = append(setups, u)
		case u.Back != nil:
			lone = append(lone, u.Back.Line)
		default:
			for _, s := range targets {
				lone = append(lone, s.Line)
			}
		}
	}

	return setups, lone
}

// NoteUnused tells of the readings that give no height difference, and of those that were taken again.
func NoteUnused(s *epochs.Survey, lone, repeated []int) {
	finding.RemarkOnLines(s, lone, "lone-readings-left-out", "Staff readings that give no height difference are left out (%s).")
	finding.RemarkOnLines(s, repeated, "readings-repeated", "Staff readings were repeated (%s); the last of each is used.")
}

// A reducer adds set-ups to a survey.
type reducer struct{ *draft.Survey }

// Add gives a survey the height differences of complete set-ups. step is what
// the last digit of the file's readings and heights stands for.
func Add(s *draft.Survey, setups []*Setup, step float64) error {
	if len(setups) == 0 {
		return nil
	}

	r := reducer{s}
	r.Assume(epochs.HeightDifference)
	r.reportStationDifferences(setups)
	r.checkAgainstLevel(setups, step)
	return r.addLevelling(setups)
}
