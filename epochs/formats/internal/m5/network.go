package m5

import (
	"fmt"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/internal/prose"
)

// addTo gives the survey the reduced set-ups, or the coordinates if there are none.
func (t *totalStation) addTo(s *draft.Survey) {
	finding.RemarkOnLines(s.Survey, t.discarded, "readings-discarded", "Records that are marked as wrong are left out (%s).")

	setups := slices.DeleteFunc(t.setups, func(u *setup) bool { return len(u.Sights) == 0 })
	if len(setups) == 0 {
		t.addCoordinates(s)
		return
	}

	t.nameStations(setups, s.Survey)
	reduced := make([]*faces.Setup, len(setups))
	for i, u := range setups {
		t.dropOwnName(u)
		reduced[i] = &u.Setup
	}

	reduction := faces.Reduce(reduced, s.Precision)
	s.Assume(epochs.Direction, epochs.ZenithAngle, epochs.SlopeDistance)
	faces.AddTapeErrors(reduced, s.Survey)
	for _, u := range setups {
		s.AddGroup(u.Group)
	}

	reduction.Complete(s.Survey, t.gon)
	finding.RemarkOnLines(s.Survey, t.eccentric, "eccentric-targets", "Sights to an eccentric reflector are reduced to their points (%s).")
	finding.DoubtLines(s.Survey, t.ownName, "sights-to-own-station", "Sights that bear their station's name are left out (%s).")
	place(setups, s)
}

func (t *totalStation) addCoordinates(s *draft.Survey) {
	var incomplete []int
	for _, p := range t.listed {
		if !p.position.HasPlan() && (measure.Known(p.position[0]) || measure.Known(p.position[1])) {
			incomplete = append(incomplete, p.line)
			continue
		}
		s.AddCoordinates(p.name, p.position, p.line)
	}

	s.NoteUncorrelated()
	finding.RemarkOnLines(s.Survey, incomplete, "incomplete-coordinates", "Records without both an easting and a northing are left out (%s).")
}

// nameStations names the stations that have no record STATION1, STATION2 and so on.
func (t *totalStation) nameStations(setups []*setup, s *epochs.Survey) {
	var named []string
	for _, u := range setups {
		if u.Station == "" {
			u.Station = fmt.Sprintf("STATION%d", len(named)+1)
			named = append(named, fmt.Sprintf("%s (from line %d)", u.Station, u.Sights[0].Line))
		}
	}

	if len(named) > 0 {
		s.Note(epochs.Doubtf("station-unrecorded",
			"Some sights have no station record (coordinates with the code S); they are taken as made from %s.", prose.List(named)))
	}
}

func (t *totalStation) dropOwnName(u *setup) {
	isOwn := func(s faces.Sight) bool { return s.Target == u.Station }
	for _, s := range u.Sights {
		if isOwn(s) {
			t.ownName = append(t.ownName, s.Line)
		}
	}
	u.Sights = slices.DeleteFunc(u.Sights, isOwn)
}

// place puts the network into the instrument's own coordinates, by the first set-up that has any.
// A set-up that the measurements do not tie to the others keeps the instrument's orientation, and if need be its position.
func place(setups []*setup, s *draft.Survey) {
	setups = slices.DeleteFunc(slices.Clone(setups), func(u *setup) bool { return !u.position.HasPlan() })
	if len(setups) == 0 {
		return
	}

	first := setups[0]
	s.Place(first.Station, first.position)
	for _, sight := range first.Sights {
		s.Place(sight.Target, first.position.Plus(sight.Horizontal, sight.Direction, sight.MarkRise()))
	}

	var loose []string
	shared := countShared(setups)
	for _, u := range setups[1:] {
		if shared[u] > 1 {
			continue
		}

		loose = append(loose, u.Station)
		draft.Orient(first.Group)
		draft.Orient(u.Group)
		if shared[u] == 0 {
			s.Hold(first.Station, first.position)
			s.Hold(u.Station, u.position)
		}
	}

	if len(loose) > 0 {
		s.Note(epochs.Doubtf("separate-parts",
			"The set-ups on %s share fewer than two points with the others, so they are held as the instrument had them.", prose.List(loose)))
	}
}

// countShared counts each set-up's points, its station among them, that another set-up stands on or measures a distance to.
func countShared(setups []*setup) map[*setup]int {
	placed := map[*setup]map[string]float64{}
	placers := map[string]int{}
	for _, u := range setups {
		placed[u] = u.Lengths()
		placed[u][u.Station] = 0
		for name := range placed[u] {
			placers[name]++
		}
	}

	shared := map[*setup]int{}
	for _, u := range setups {
		seen := map[string]bool{u.Station: true}
		for _, sight := range u.Sights {
			seen[sight.Target] = true
		}

		for name := range seen {
			if _, own := placed[u][name]; placers[name] > 1 || (placers[name] == 1 && !own) {
				shared[u]++
			}
		}
	}

	return shared
}
