package gsi

import (
	"math"

	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
)

// A height above tripodHeight is that of a tripod or a pole, taken with a tape.
// A lower one is that of an adapter on a pillar or a bolt, and is known exactly.
const (
	tripodHeight = 0.5 // m
	tapeSigma    = 0.001
)

// sigma does not shrink with the number of sets: refraction, centring and the
// target's own errors are the same in each.
func (r *reader) sigma(kind epochs.Kind, length float64) float64 {
	if kind == epochs.HeightDifference {
		return math.Hypot(r.sigma(epochs.Distance, length), r.precision.Zenith*length)
	}
	sigma, _ := r.precision.Sigma(kind, length)
	return sigma
}

// tapeError is what measured heights add to a zenith angle: 1 mm is 7″ at 30 m.
// At a station that nothing else sees, the instrument's height only moves the station.
func (d *reduction) tapeError(o epochs.Observation, length float64) float64 {
	heights := 0.0
	if o.ToHeight > tripodHeight {
		heights++
	}
	if o.FromHeight > tripodHeight && d.visits[o.From] > 1 {
		heights++
	}
	if o.Kind != epochs.ZenithAngle || heights == 0 || length == 0 {
		return 0
	}

	d.taped = true
	return tapeSigma * math.Sqrt(heights) * math.Sin(o.Value) / length
}

func countVisits(setups []*setup) map[string]int {
	visits := map[string]int{}
	for _, u := range setups {
		visits[u.station]++
		for _, s := range directions.gather(u.sights) {
			visits[s.sights[0].target]++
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
		for _, o := range u.group.Observations {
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
