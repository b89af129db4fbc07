package gsi

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/finding"
)

// reportStationDifferences gives the largest (B₁ − F₁) − (B₂ − F₂).
func (r *reader) reportStationDifferences(setups []*levelSetup) {
	largest, line := 0.0, 0
	for _, u := range setups {
		if u.fore == nil {
			continue
		}
		difference := math.Abs(u.back.readings[0] - u.fore.readings[0] - u.back.readings[1] + u.fore.readings[1])
		if difference >= largest {
			largest = difference
			line = u.back.line
		}
	}

	if line > 0 {
		r.survey.Note(epochs.Remarkf("station-differences",
			"The two height differences of a set-up differ by at most %.2f mm (line %d).", 1000*largest, line))
	}
}

// checkAgainstLevel compares each height difference with the level's own heights.
func (r *reader) checkAgainstLevel(setups []*levelSetup) {
	// Four values are rounded, each by half a step. An intermediate sight may
	// also rest on one backsight of two, which differs a little from their mean.
	const oneBacksight = 0.0002 // m
	tolerance := 2*r.coarsestStep(wordBack, wordHeight) + oneBacksight

	var lines []int
	largest := 0.0
	for _, u := range setups {
		for _, s := range u.targets() {
			gap := math.Abs(u.back.height + u.back.reading() - s.reading() - s.height)
			if gap > tolerance {
				lines = append(lines, s.line)
				largest = max(largest, gap)
			}
		}
	}

	finding.DoubtLines(r.survey, lines, "level-heights-differ",
		"The level's own heights differ from its readings (%s) by up to %.1f mm; the readings are used.", 1000*largest)
}
