package formats

import (
	"fmt"
	"slices"

	"deformation-monitor/epochs"
)

// addPoints gives a survey the coordinates and roles in a table of points.
func (f *File) addPoints(opts Options) error {
	if opts.Points == nil {
		return nil
	}

	if f.Survey == nil {
		f.note(epochs.Remarkf("known-points-unused",
			"The points given with this file were not used: it holds adjusted coordinates, not observations."))
		return nil
	}

	if f.traits.statesAxes && opts.Axes == "" {
		opts.Axes = f.Survey.Axes.String()
	}

	tables, err := opts.table()
	if err != nil {
		return err
	}

	if err := tables.AddPoints(f.Survey, opts.Points, f.traits.points); err != nil {
		return fmt.Errorf("its table of points: %w", err)
	}

	return nil
}

const northArbitraryCode = "north-arbitrary"

// checkOrientation tells of a survey that is not oriented, since results name their axes as if it were.
func checkOrientation(s *epochs.Survey) {
	if lacksNorth(s) {
		s.Note(epochs.Remarkf(northArbitraryCode,
			"The file has no coordinates or azimuths to orient it, so its north is arbitrary; --known-points places it."))
	}
}

func (f *File) northIsArbitrary() bool {
	if f.Survey != nil {
		return lacksNorth(f.Survey)
	}
	return f.Epoch.Noted().Has(northArbitraryCode)
}

// lacksNorth is true of a plan network that nothing turns to north. Two placed points are enough to turn it.
func lacksNorth(s *epochs.Survey) bool {
	inPlan, placed := 0, 0
	for _, p := range s.Points {
		if p.Plan == epochs.Unused {
			continue
		}

		inPlan++
		if p.HasPlan {
			placed++
		}
	}

	return inPlan > 0 && placed < 2 && !slices.ContainsFunc(s.Groups, observesNorth)
}

func observesNorth(g epochs.Group) bool {
	return slices.ContainsFunc(g.Observations, func(o epochs.Observation) bool {
		return o.Kind == epochs.Azimuth || o.Kind == epochs.VectorX || o.Kind == epochs.CoordinateX
	})
}
