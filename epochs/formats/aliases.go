package formats

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/fieldwork"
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
	f.rebuilt = map[string]mark{}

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
			m := mark{name: alias, offset: [3]float64{mm[0] * precision.MM, mm[1] * precision.MM, mm[2] * precision.MM}}
			f.rebuilt[series] = m
			if !m.movedInPlan() || !f.northIsArbitrary() {
				change += fmt.Sprintf(" (less %g, %g, %g mm)", mm[0], mm[1], mm[2])
			}
		}
		applied = append(applied, change)
	}

	rename := func(name string) string { return cmp.Or(renamed[name], name) }
	for _, name := range names {
		*name = rename(*name)
	}

	if f.Epoch != nil {
		f.Epoch.Fieldwork = fieldwork.Renamed(f.Epoch.Fieldwork, rename)
	} else {
		f.Survey.Unsteady = fieldwork.RenamedKeys(f.Survey.Unsteady, rename)
	}

	if len(applied) > 0 {
		f.note(epochs.Remarkf("aliases-applied", "Aliases were applied: %s.", prose.List(applied)))
	}
	if len(skipped) > 0 {
		f.note(epochs.Remarkf("aliases-not-applied",
			"Aliases were not applied where the file holds both points: %s.", prose.List(skipped)))
	}
}

// A mark is one that was built in place of another.
type mark struct {
	name string
	// offset is where it lies from the old one, in metres.
	offset [3]float64
}

func (m mark) movedInPlan() bool { return m.offset[0] != 0 || m.offset[1] != 0 }

// ApplyOffsets moves the rebuilt marks back to the points that they continue,
// in the epoch that was adjusted from f.Survey. Read has done so for f.Epoch.
//
// An offset in plan means nothing where the file's north is arbitrary. The
// point then stays where it was measured, and is listed in e.Fieldwork.Marks.
func (f *File) ApplyOffsets(e *epochs.Epoch) {
	for i := range e.Points {
		p := &e.Points[i]
		m, ok := f.rebuilt[p.ID]
		if !ok {
			continue
		}

		if p.Dim.HasPlan() && m.movedInPlan() && f.northIsArbitrary() {
			restart(e, p.ID, m)
			continue
		}

		if p.Dim.HasPlan() {
			p.X -= m.offset[0]
			p.Y -= m.offset[1]
		}
		if p.Dim.HasHeight() {
			p.Z -= m.offset[2]
		}
	}
}

// restart records that a point was measured on a new mark, whose offset cannot be used.
func restart(e *epochs.Epoch, id string, m mark) {
	if e.Fieldwork.Marks == nil {
		e.Fieldwork.Marks = map[string]string{}
	}
	e.Fieldwork.Marks[id] = m.name

	e.Note(epochs.Remarkf("offset-not-applied",
		"The offset of %s from %s was not applied, because the file's north is arbitrary; %s starts again from zero on the new mark. "+
			"To carry its movement on, orient the survey with --known-points.", m.name, id, id))
}

// AddOffsets lets ApplyOffsets serve an epoch that was adjusted from the surveys of both files.
func (f *File) AddOffsets(other *File) {
	if f.rebuilt == nil {
		f.rebuilt = map[string]mark{}
	}
	maps.Copy(f.rebuilt, other.rebuilt)
}
