package formats

import (
	"fmt"
	"maps"
	"slices"

	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/epochs/formats/text"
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

// warnOfOrientation tells of a plan network that nothing turns to north, since results name their axes as if it were.
func (f *File) warnOfOrientation() {
	placed, inPlan := 0, false
	for _, p := range f.Survey.Points {
		inPlan = inPlan || p.Plan != epochs.Unused
		if p.HasPlan && p.Plan != epochs.Unused {
			placed++
		}
	}

	orients := func(o epochs.Observation) bool {
		return o.Kind == epochs.Azimuth || o.Kind == epochs.VectorX || o.Kind == epochs.CoordinateX
	}

	if inPlan && placed < 2 && !slices.ContainsFunc(f.Survey.Groups, func(g epochs.Group) bool { return slices.ContainsFunc(g.Observations, orients) }) {
		f.note(epochs.Remarkf("north-arbitrary",
			"The file has no coordinates or azimuths to orient it, so its north is arbitrary; --known-points places it."))
	}
}

// names returns every place where the file holds the name of a point.
func (f *File) names() (names []*string) {
	if f.Epoch != nil {
		for i := range f.Epoch.Points {
			names = append(names, &f.Epoch.Points[i].ID)
		}
		return names
	}

	for i := range f.Survey.Points {
		names = append(names, &f.Survey.Points[i].ID)
	}

	for _, g := range f.Survey.Groups {
		for i := range g.Observations {
			o := &g.Observations[i]
			names = append(names, &o.From, &o.To, &o.Back)
		}
	}

	return names
}

// rename applies the aliases. Two marks never merge: an alias waits while the
// file still holds the point that it continues.
func (f *File) rename(opts Options) {
	if len(opts.Aliases) == 0 {
		return
	}

	names := f.names()
	taken := map[string]bool{}
	for _, name := range names {
		taken[*name] = true
	}

	present := maps.Clone(taken)
	var done, waiting []string
	renamed := map[string]string{}
	f.offsets = map[string][3]float64{}

	for _, key := range slices.Sorted(maps.Keys(opts.Aliases)) {
		alias := text.Clean(key)
		series := text.Clean(opts.Aliases[key])
		switch {
		case !present[alias] || alias == series:
		case taken[series]:
			waiting = append(waiting, alias+" as "+series)
		default:
			renamed[alias], taken[series] = series, true
			if mm := opts.OffsetsMM[key]; mm != nil {
				f.offsets[series] = [3]float64{mm[0] * precision.MM, mm[1] * precision.MM, mm[2] * precision.MM}
				series += fmt.Sprintf(" (less %g, %g, %g mm)", mm[0], mm[1], mm[2])
			}
			done = append(done, alias+" as "+series)
		}
	}

	for _, name := range names {
		if series, ok := renamed[*name]; ok {
			*name = series
		}
	}

	if len(done) > 0 {
		f.note(epochs.Remarkf("aliases-applied", "Aliases were applied: %s.", prose.List(done)))
	}
	if len(waiting) > 0 {
		f.note(epochs.Remarkf("aliases-not-applied",
			"Aliases were not applied where the file holds both points: %s.", prose.List(waiting)))
	}
}

// ApplyOffsets moves the rebuilt marks back to the points that they continue,
// in the epoch that was adjusted from f.Survey. Read has done so for f.Epoch.
func (f *File) ApplyOffsets(e *epochs.Epoch) {
	for i := range e.Points {
		p := &e.Points[i]
		offset := f.offsets[p.ID]
		if p.Dim.HasPlan() {
			p.X, p.Y = p.X-offset[0], p.Y-offset[1]
		}
		if p.Dim.HasHeight() {
			p.Z -= offset[2]
		}
	}
}
