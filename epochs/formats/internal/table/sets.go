package table

import (
	"slices"

	"deformation-monitor/epochs"
)

// sets gathers observations into groups whose directions share an orientation.
type sets struct {
	list  []directionSet
	count int
	// last holds the station and the heights of the row before.
	last epochs.Observation
}

// A directionSet is a run of rows from one station.
type directionSet struct {
	station, name string
	observations  []epochs.Observation
	directions    int
}

// add puts a row's observations into the current run, or begins another.
func (s *sets) add(name string, row []epochs.Observation) {
	for _, o := range row {
		if n := len(s.list); n == 0 || s.list[n-1].station != o.From || s.list[n-1].name != name {
			s.list = append(s.list, directionSet{station: o.From, name: name})
		}

		run := &s.list[len(s.list)-1]
		run.observations = append(run.observations, o)
		s.count++
		if o.Kind == epochs.Direction {
			run.directions++
		}
	}
}

// groups makes each return to a station a new set-up. But rows of the same named
// set stay together wherever they are, and so do those of a table sorted by
// target, whose runs have one direction each and would say nothing alone.
func (s *sets) groups() (groups []epochs.Group) {
	type place struct{ group, directions int }
	latest := map[[2]string]place{}
	for _, run := range s.list {
		key := [2]string{run.station, run.name}
		p, seen := latest[key]
		newSetup := run.name == "" && run.directions > 1 && p.directions > 1
		if !seen || newSetup {
			p = place{group: len(groups)}
			groups = append(groups, epochs.Group{})
		}
		groups[p.group].Observations = append(groups[p.group].Observations, run.observations...)
		latest[key] = place{p.group, p.directions + run.directions}
	}

	return groups
}

// declare lists the points that the observations name, adjusted in plan and in height as far as they are observed there.
func declare(groups []epochs.Group) (points []epochs.SurveyPoint) {
	places := map[string]int{}
	for _, g := range groups {
		for _, o := range g.Observations {
			for _, name := range []string{o.From, o.Back, o.To} {
				if name == "" {
					continue
				}

				if _, ok := places[name]; !ok {
					places[name] = len(points)
					points = append(points, epochs.SurveyPoint{ID: name, Line: o.Line})
				}

				p := &points[places[name]]
				if o.Kind != epochs.HeightDifference && o.Kind != epochs.VectorZ {
					p.Plan = epochs.Adjusted
				}
				if slices.Contains([]epochs.Kind{epochs.SlopeDistance, epochs.ZenithAngle, epochs.HeightDifference, epochs.VectorZ}, o.Kind) {
					p.Height = epochs.Adjusted
				}
			}
		}
	}

	return points
}
