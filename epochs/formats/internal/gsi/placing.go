package gsi

import (
	"slices"

	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
)

// placeFirstSetup puts the network into the instrument's own coordinates, by
// the first set-up that has any. Later station records are not trusted: many
// only repeat the last coordinates typed in.
func (r *reader) placeFirstSetup(setups []*setup) {
	i := slices.IndexFunc(setups, func(u *setup) bool { return u.position.hasPlan() })
	if i < 0 {
		return
	}

	u := setups[i]
	r.place(u.station, u.position)
	for _, s := range u.reduced.Sights {
		r.place(s.Target, u.position.plus(s.Horizontal, s.Direction, s.MarkRise()))
	}
}

// holdSeparateSetups gives a datum to a detail survey whose set-ups share no points: if
// its sights record coordinates, each station stands where the instrument had
// it, with its circle oriented. It reports whether it did so.
func (r *reader) holdSeparateSetups(setups []*setup) bool {
	var parts heightForest[string]
	for _, u := range setups {
		for _, s := range u.sights {
			parts.join(u.station, s.Target, 0)
		}
	}

	located := map[string]bool{}
	var held []*setup
	for _, u := range setups {
		root, _ := parts.find(u.station)
		_, ok := u.recordedOrigin()
		located[root] = located[root] || ok
		if ok {
			held = append(held, u)
		}
	}

	// There must be several parts, each with a station that can be held.
	if len(located) == 1 {
		return false
	}
	for _, ok := range located {
		if !ok {
			return false
		}
	}

	var names []string
	for _, u := range held {
		origin, _ := u.recordedOrigin()
		r.hold(u, origin)
		names = append(names, u.station)
	}

	r.survey.Note(epochs.Doubtf("separate-parts",
		"The set-ups form %d parts with no point in common, so the stations are held where the instrument had them, with its orientation: %s.",
		len(located), prose.List(names)))
	return true
}

// recordedOrigin returns the station's position, if the sights' own coordinates confirm it.
func (u *setup) recordedOrigin() (position, bool) {
	i := slices.IndexFunc(u.sights, func(s sight) bool { return s.origin.hasPlan() })
	if i < 0 {
		return position{}, false
	}

	origin := u.sights[i].origin
	if u.position.distance(origin) < faces.PlaceTolerance && measure.Known(u.position[2]) {
		return u.position, true
	}

	return origin, true
}

// hold fixes a station, and takes its directions as azimuths.
func (r *reader) hold(u *setup, origin position) {
	r.place(u.station, origin)
	p := r.point(u.station)
	if p == nil {
		return
	}

	p.Plan = epochs.Fixed
	p.HeldByReader = true
	if p.HasHeight && p.Height != epochs.Unused {
		p.Height = epochs.Fixed
	}

	for i := range u.reduced.Group.Observations {
		if o := &u.reduced.Group.Observations[i]; o.Kind == epochs.Direction {
			o.Kind = epochs.Azimuth
		}
	}
}
