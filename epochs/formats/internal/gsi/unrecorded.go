package gsi

import (
	"fmt"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// splitWhereMoved finds a change of station that has no record: from there on,
// the sights' coordinates agree on another origin.
func (u *setup) splitWhereMoved() []*setup {
	apart := func(a, b sight) float64 {
		return a.origin.distance(b.origin) - placeTolerance - 1e-3*max(or(a.horizontal, 0), or(b.horizontal, 0))
	}

	parts := []*setup{u}
	all := u.sights
	start, anchor := 0, -1
	for i := range len(all) - 1 {
		if !(apart(all[i], all[i+1]) < 0) {
			continue
		}

		if anchor >= 0 && apart(all[anchor], all[i]) > 0 {
			parts[len(parts)-1].sights = all[start:i]
			parts = append(parts, newSetup(""))
			start = i
			parts[len(parts)-1].sights = all[i:]
		}

		anchor = i
	}

	return parts
}

// nameUnrecorded names the stations that have no record STATION1, STATION2 and so on.
func (r *reader) nameUnrecorded(setups []*setup) {
	taken := map[string]bool{}
	for _, u := range setups {
		taken[u.station] = true
		for _, o := range u.sights {
			taken[o.target] = true
		}
	}

	var named []string
	number := 0
	for _, u := range setups {
		if u.station != "" {
			continue
		}

		for u.station == "" || taken[u.station] {
			number++
			u.station = fmt.Sprintf("STATION%d", number)
		}

		if origin, ok := u.recordedOrigin(); ok {
			u.position = origin
		}

		named = append(named, fmt.Sprintf("%s (from line %d)", u.station, u.sights[0].line))
	}

	if len(named) > 0 {
		r.survey.Note(epochs.Doubtf("station-unrecorded",
			"Some sights have no station record (words 84 to 88, or a code block with the name in word 42); they are taken as made from %s.",
			prose.List(named)))
	}
}
