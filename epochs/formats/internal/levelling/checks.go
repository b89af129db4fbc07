package levelling

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/finding"
)

// reportStationDifferences gives the largest (B₁ − F₁) − (B₂ − F₂).
func (r reducer) reportStationDifferences(setups []*Setup) {
	largest, line := 0.0, 0
	for _, u := range setups {
		if u.Fore == nil {
			continue
		}
		difference := math.Abs(u.Back.Readings[0] - u.Fore.Readings[0] - u.Back.Readings[1] + u.Fore.Readings[1])
		if difference >= largest {
			largest = difference
			line = u.Back.Line
		}
	}

	if line > 0 {
		r.Note(epochs.Remarkf("station-differences",
			"The two height differences of a set-up differ by at most %.2f mm (line %d).", 1000*largest, line))
	}
}

// checkAgainstLevel compares each height difference with the level's own heights.
func (r reducer) checkAgainstLevel(setups []*Setup, step float64) {
	// Four values are rounded, each by half a step. An intermediate sight may
	// also rest on one backsight of two, which differs a little from their mean.
	const oneBacksight = 0.0002 // m
	tolerance := 2*step + oneBacksight

	var lines []int
	largest := 0.0
	for _, u := range setups {
		for _, s := range u.Targets() {
			gap := math.Abs(u.Back.Height + u.Back.Reading() - s.Reading() - s.Height)
			if gap > tolerance {
				lines = append(lines, s.Line)
				largest = max(largest, gap)
			}
		}
	}

	finding.DoubtLines(r.Survey.Survey, lines, "level-heights-differ",
		"The level's own heights differ from its readings (%s) by up to %.1f mm; the readings are used.", 1000*largest)
}
