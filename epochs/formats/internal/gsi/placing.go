package gsi

import (
	"slices"

	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/epochs/formats/internal/levelling"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
)

// placeFirstSetup puts the network into the instrument's own coordinates, by
// the first set-up that has any. Later station records are not trusted: many
// only repeat the last coordinates typed in.
func (r *reader) placeFirstSetup(setups []*setup) {
	i := slices.IndexFunc(setups, func(u *setup) bool { return u.position.HasPlan() })
	if i < 0 {
		return
	}

	u := setups[i]
	r.survey.Place(u.station, u.position)
	for _, s := range u.reduced.Sights {
		r.survey.Place(s.Target, u.position.Plus(s.Horizontal, s.Direction, s.MarkRise()))
	}
}

// holdSeparateSetups gives a datum to a detail survey whose set-ups share no points: if
// its sights record coordinates, each station stands where the instrument had
// it, with its circle oriented. It reports whether it did so.
func (r *reader) holdSeparateSetups(setups []*setup) bool {
	var parts levelling.Forest[string]
	for _, u := range setups {
		for _, s := range u.sights {
			parts.Join(u.station, s.Target, 0)
		}
	}

	located := map[string]bool{}
	var held []*setup
	for _, u := range setups {
		root, _ := parts.Find(u.station)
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
		r.survey.Hold(u.station, origin)
		draft.Orient(u.reduced.Group)
		names = append(names, u.station)
	}

	r.survey.Note(epochs.Doubtf("separate-parts",
		"The set-ups form %d parts with no point in common, so the stations are held where the instrument had them, with its orientation: %s.",
		len(located), prose.List(names)))
	return true
}

// recordedOrigin returns the station's position, if the sights' own coordinates confirm it.
func (u *setup) recordedOrigin() (draft.Position, bool) {
	i := slices.IndexFunc(u.sights, func(s sight) bool { return s.origin.HasPlan() })
	if i < 0 {
		return draft.Position{}, false
	}

	origin := u.sights[i].origin
	if u.position.Distance(origin) < faces.PlaceTolerance && measure.Known(u.position[2]) {
		return u.position, true
	}

	return origin, true
}
