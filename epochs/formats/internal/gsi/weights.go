package gsi

import (
	"math"

	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
)

// A height above tripodHeight is that of a tripod or a pole, taken with a tape.
// A lower one is that of an adapter on a pillar or a bolt, and is known exactly.
const (
	tripodHeight = 0.5 // m
	tapeSigma    = 0.001
)

// addTapeErrors adds to the zenith angles what measured heights cost them: 1 mm is 7″ at 30 m.
// At a station that nothing else sees, the instrument's height only moves the station.
func (r *reader) addTapeErrors(setups []*faces.Setup) {
	visits := countVisits(setups)
	for _, u := range setups {
		lengths := u.Lengths()
		for i, o := range u.Group.Observations {
			heights := 0.0
			if o.ToHeight > tripodHeight {
				heights++
			}
			if o.FromHeight > tripodHeight && visits[o.From] > 1 {
				heights++
			}
			if o.Kind != epochs.ZenithAngle || heights == 0 || lengths[o.To] == 0 {
				continue
			}

			u.Group.Observations[i].Sigma = math.Hypot(o.Sigma, tapeSigma*math.Sqrt(heights)*math.Sin(o.Value)/lengths[o.To])
			r.survey.Note(tapedHeights)
		}
	}
}

var tapedHeights = epochs.Remarkf("heights-taped",
	"Instrument and target heights over %g m are taken as measured to %g mm, which adds to the zenith angles' errors.",
	tripodHeight, 1000*tapeSigma)

// countVisits counts the set-ups on each point, and those that sight it.
func countVisits(setups []*faces.Setup) map[string]int {
	visits := map[string]int{}
	for _, u := range setups {
		visits[u.Station]++
		for _, o := range u.Group.Observations {
			if o.Kind == epochs.Direction {
				visits[o.To]++
			}
		}
	}
	return visits
}

// checkHeights finds the points that stand under a tripod in one sight and have
// no height in another, as happens when a height was not typed in.
func (r *reader) checkHeights(setups []*setup) {
	raised := map[string]bool{}
	bare := map[string]bool{}
	var mixed []string
	note := func(id string, height float64) {
		raised[id] = raised[id] || height > tripodHeight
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
