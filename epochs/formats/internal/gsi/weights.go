package gsi

import (
	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
)

// checkHeights finds the points that stand under a tripod in one sight and have
// no height in another, as happens when a height was not typed in.
func (r *reader) checkHeights(setups []*setup) {
	raised := map[string]bool{}
	bare := map[string]bool{}
	var mixed []string
	note := func(id string, height float64) {
		raised[id] = raised[id] || height > faces.TripodHeight
		bare[id] = bare[id] || height == 0
		if raised[id] && bare[id] {
			mixed = append(mixed, id)
		}
	}

	for _, u := range setups {
		for _, o := range u.reduced.Group.Observations {
			if o.Kind == epochs.ZenithAngle {
				note(o.From, o.FromHeight)
				note(o.To, o.ToHeight)
			}
		}
	}

	if len(mixed) > 0 {
		r.survey.Note(epochs.Doubtf("heights-mixed",
			"Some sights give a tripod's height and others zero for the same point (%s); check words 87 and 88.", prose.List(mixed)))
	}
}
