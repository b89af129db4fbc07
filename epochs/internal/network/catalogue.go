package network

import (
	"slices"

	"deformation-monitor/epochs"
)

// WithTieSigma returns the survey with one more group, which observes the
// fixed coordinates that it does not observe already.
func WithTieSigma(survey *epochs.Survey, sigma float64) *epochs.Survey {
	if sigma == 0 {
		return survey
	}

	observed := map[epochs.Observation]bool{}
	for _, group := range survey.Groups {
		for _, o := range group.Observations {
			if o.Kind >= epochs.CoordinateX {
				observed[epochs.Observation{Kind: o.Kind, From: o.From}] = true
			}
		}
	}

	var group epochs.Group
	for _, p := range survey.Points {
		fixed := [2]bool{p.Plan == epochs.Fixed && p.HasPlan, p.Height == epochs.Fixed && p.HasHeight}
		for axis, value := range [3]float64{p.X, p.Y, p.Z} {
			o := epochs.Observation{Kind: epochs.CoordinateX + epochs.Kind(axis), From: p.ID}
			if fixed[AspectOf(axis)] && !observed[o] {
				o.Value = value
				o.Sigma = sigma
				o.Line = p.Line
				group.Observations = append(group.Observations, o)
			}
		}
	}

	extended := *survey
	extended.Groups = append(slices.Clip(survey.Groups), group)
	return &extended
}
