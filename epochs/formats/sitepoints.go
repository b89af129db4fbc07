package formats

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/fieldwork"
	"deformation-monitor/epochs/formats/internal/table"
)

var roleWords = map[string]epochs.Role{
	"fixed": epochs.Fixed, "datum": epochs.Constrained, "reference": epochs.Constrained, "adjusted": epochs.Adjusted, "object": epochs.Adjusted,
}

func (o Options) validateSitePoints() error {
	// maxCoordinate is beyond any position on Earth in any grid.
	const maxCoordinate = 1e9

	for _, id := range slices.Sorted(maps.Keys(o.Coordinates)) {
		given := o.Coordinates[id]
		isWild := func(v float64) bool { return !(math.Abs(v) < maxCoordinate) }
		if err := epochs.ValidateName(id); err != nil {
			return fmt.Errorf("coordinates: %w", err)
		}
		if len(given) < 1 || len(given) > 3 || slices.ContainsFunc(given, isWild) {
			return fmt.Errorf("the coordinates of %.40q must be z, or x and y, or all three, in metres", id)
		}
	}

	for _, key := range slices.Sorted(maps.Keys(o.Roles)) {
		if roleWords[strings.ToLower(o.Roles[key])] == epochs.Unused {
			return fmt.Errorf("the role of %.40q is %.40q; it must be fixed, datum or adjusted", key, o.Roles[key])
		}
	}

	return nil
}

// placeSitePoints gives a survey the coordinates in the options. One that has its own keeps those, since two systems must not mix.
func (f *File) placeSitePoints(opts Options) {
	if len(opts.Coordinates) == 0 || f.Survey == nil {
		return
	}

	isPlaced := func(p epochs.SurveyPoint) bool { return p.HasPlan || p.HasHeight }
	if opts.Points != nil || (!f.traits.points.Provisional && slices.ContainsFunc(f.Survey.Points, isPlaced)) {
		f.note(epochs.Remarkf("site-coordinates-unused", "The coordinates in the settings were not used, because the file has its own."))
		return
	}

	axes, _ := epochs.ParseAxes(opts.Axes) // The options have been validated.
	if opts.Axes == "" {
		axes = f.Survey.Axes
	}

	var points []epochs.SurveyPoint
	for _, id := range slices.Sorted(maps.Keys(opts.Coordinates)) {
		given := opts.Coordinates[id]
		p := epochs.SurveyPoint{ID: id, HasPlan: len(given) > 1, HasHeight: len(given) != 2}
		if p.HasPlan {
			p.X, p.Y = f.Survey.Axes.XY(axes.NorthEast(given[0], given[1]))
		}
		if p.HasHeight {
			p.Z = given[len(given)-1]
		}
		points = append(points, p)
	}

	own := f.traits.points
	own.Provisional = true
	if !table.Place(f.Survey, points, own) {
		f.note(epochs.Doubtf("site-coordinates-unused", "None of the points that have coordinates in the settings is in the file: check the spelling of the names."))
	}
}

// applyRoles gives points the roles in the options, in place of the file's own.
func (f *File) applyRoles(opts Options) {
	keys := bySpecificity(opts.Roles)
	roleOf := func(id string) (epochs.Role, bool) {
		i := slices.IndexFunc(keys, func(key string) bool { return epochs.Matches([]string{key}, id) })
		if i < 0 {
			return epochs.Unused, false
		}
		return roleWords[strings.ToLower(opts.Roles[keys[i]])], true
	}

	if len(keys) == 0 {
		return
	}

	if e := f.Epoch; e != nil {
		anchors := map[string]bool{}
		for _, p := range e.Points {
			role, named := roleOf(p.ID)
			anchors[p.ID] = role >= epochs.Constrained || (!named && slices.Contains(e.Fieldwork.Anchors, p.ID))
		}
		e.Fieldwork.Anchors = fieldwork.Anchors(e.Points, anchors)
		return
	}

	for i := range f.Survey.Points {
		p := &f.Survey.Points[i]
		if role, named := roleOf(p.ID); named {
			p.Plan = possibleRole(role, p.Plan, p.HasPlan)
			p.Height = possibleRole(role, p.Height, p.HasHeight)
		}
	}
}

// possibleRole leaves out what is not observed, and lets a point that has no coordinates to be fixed at carry the datum.
func possibleRole(wanted, current epochs.Role, isGiven bool) epochs.Role {
	switch {
	case current == epochs.Unused:
		return current
	case !isGiven:
		return min(wanted, epochs.Constrained)
	}
	return wanted
}
