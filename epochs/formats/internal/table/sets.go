package table

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/faces"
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
	rows          []faces.Row
	directions    int
}

// add puts a row into the current run, or begins another.
func (s *sets) add(name string, r faces.Row) {
	if len(r.Observations) == 0 {
		return
	}

	station := r.Observations[0].From

	// A field book names each set once.
	n := len(s.list)
	if n == 0 || s.list[n-1].station != station || (name != "" && s.list[n-1].name != name) {
		s.list = append(s.list, directionSet{station: station, name: name})
	}

	run := &s.list[len(s.list)-1]
	run.rows = append(run.rows, r)
	s.count += len(r.Observations)
	if r.Observations[0].Kind == epochs.Direction {
		run.directions++
	}
}

// setups makes each return to a station a new set-up. But rows of the same named
// set stay together wherever they are, and so do those of a table sorted by
// target, whose runs have one direction each and would say nothing alone.
func (s *sets) setups() (setups [][]faces.Row) {
	type place struct{ setup, directions int }
	latest := map[[2]string]place{}
	for _, run := range s.list {
		key := [2]string{run.station, run.name}
		p, seen := latest[key]
		newSetup := run.name == "" && run.directions > 1 && p.directions > 1
		if !seen || newSetup {
			p = place{setup: len(setups)}
			setups = append(setups, nil)
		}
		setups[p.setup] = append(setups[p.setup], run.rows...)
		latest[key] = place{p.setup, p.directions + run.directions}
	}

	return joinHalfSets(setups)
}

// joinHalfSets joins a round in face two to that in face one before it, where the table numbers them as two sets.
func joinHalfSets(setups [][]faces.Row) (joined [][]faces.Row) {
	for _, rows := range setups {
		last := len(joined) - 1
		if last >= 0 && isSecondHalf(joined[last], rows) {
			joined[last] = append(joined[last], rows...)
		} else {
			joined = append(joined, rows)
		}
	}
	return joined
}

func isSecondHalf(first, second []faces.Row) bool {
	inFaceOne := func(r faces.Row) bool { return !r.Turned }
	if slices.ContainsFunc(second, inFaceOne) || slices.ContainsFunc(first, isTurned) {
		return false
	}

	u, _ := faces.Gather(slices.Concat(first, second))
	return u != nil
}

// declare lists the points that the observations name, adjusted in plan and in height as far as they are observed there.
func declare(rows []faces.Row) (points []epochs.SurveyPoint) {
	places := map[string]int{}
	for _, r := range rows {
		for _, o := range r.Observations {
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

func rowsOf(groups []epochs.Group) (rows []faces.Row) {
	for _, g := range groups {
		rows = append(rows, faces.Row{Observations: g.Observations})
	}
	return rows
}
