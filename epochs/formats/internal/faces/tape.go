package faces

import (
	"math"

	"deformation-monitor/epochs"
)

// A height above TripodHeight is that of a tripod or a pole, taken with a tape.
// A lower one is that of an adapter on a pillar or a bolt, and is known exactly.
const (
	TripodHeight = 0.5 // m
	tapeSigma    = 0.001
)

// AddTapeErrors adds to the zenith angles what measured heights cost them: 1 mm is 7″ at 30 m.
// At a station that nothing else sees, the instrument's height only moves the station.
func AddTapeErrors(setups []*Setup, s *epochs.Survey) {
	visits := countVisits(setups)
	for _, u := range setups {
		lengths := u.Lengths()
		for i, o := range u.Group.Observations {
			heights := 0.0
			if o.ToHeight > TripodHeight {
				heights++
			}
			if o.FromHeight > TripodHeight && visits[o.From] > 1 {
				heights++
			}
			if o.Kind != epochs.ZenithAngle || heights == 0 || lengths[o.To] == 0 {
				continue
			}

			u.Group.Observations[i].Sigma = math.Hypot(o.Sigma, tapeSigma*math.Sqrt(heights)*math.Sin(o.Value)/lengths[o.To])
			s.Note(tapedHeights)
		}
	}
}

var tapedHeights = epochs.Remarkf("heights-taped",
	"Instrument and target heights over %g m are taken as measured to %g mm, which adds to the zenith angles' errors.",
	TripodHeight, 1000*tapeSigma)

// countVisits counts the set-ups on each point, and those that sight it.
func countVisits(setups []*Setup) map[string]int {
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
