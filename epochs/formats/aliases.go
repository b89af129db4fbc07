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

// applyAliases gives points the names of the series that they continue. An alias
// is skipped if the file also holds a point of that name, so two marks never merge.
func (f *File) applyAliases(opts Options) {
	if len(opts.Aliases) == 0 {
		return
	}

	names := f.names()
	taken := map[string]bool{}
	for _, name := range names {
		taken[*name] = true
	}

	present := maps.Clone(taken)
	var applied, skipped []string
	renamed := map[string]string{}
	f.offsets = map[string][3]float64{}

	for _, key := range slices.Sorted(maps.Keys(opts.Aliases)) {
		alias := text.Clean(key)
		series := text.Clean(opts.Aliases[key])
		if !present[alias] || alias == series {
			continue
		}

		change := alias + " as " + series
		if taken[series] {
			skipped = append(skipped, change)
			continue
		}

		renamed[alias] = series
		taken[series] = true
		if mm := opts.OffsetsMM[key]; mm != nil {
			f.offsets[series] = [3]float64{mm[0] * precision.MM, mm[1] * precision.MM, mm[2] * precision.MM}
			change += fmt.Sprintf(" (less %g, %g, %g mm)", mm[0], mm[1], mm[2])
		}
		applied = append(applied, change)
	}

	for _, name := range names {
		if series, ok := renamed[*name]; ok {
			*name = series
		}
	}

	if len(applied) > 0 {
		f.note(epochs.Remarkf("aliases-applied", "Aliases were applied: %s.", prose.List(applied)))
	}
	if len(skipped) > 0 {
		f.note(epochs.Remarkf("aliases-not-applied",
			"Aliases were not applied where the file holds both points: %s.", prose.List(skipped)))
	}
}

// ApplyOffsets moves the rebuilt marks back to the points that they continue,
// in the epoch that was adjusted from f.Survey. Read has done so for f.Epoch.
func (f *File) ApplyOffsets(e *epochs.Epoch) {
	for i := range e.Points {
		p := &e.Points[i]
		offset := f.offsets[p.ID]
		if p.Dim.HasPlan() {
			p.X -= offset[0]
			p.Y -= offset[1]
		}
		if p.Dim.HasHeight() {
			p.Z -= offset[2]
		}
	}
}
