package gsi

import (
	"fmt"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/internal/prose"
)

// splitWhereMoved finds a change of station that has no record: from there on,
// the sights' coordinates agree on another origin.
func (u *setup) splitWhereMoved() []*setup {
	parts := []*setup{u}
	all := u.sights
	start := 0   // of the current part
	anchor := -1 // the last sight whose origin the next one confirmed
	for i := range len(all) - 1 {
		confirmed := originGap(all[i], all[i+1]) < 0
		if !confirmed {
			continue
		}

		if anchor >= 0 && originGap(all[anchor], all[i]) > 0 {
			parts[len(parts)-1].sights = all[start:i]

			next := newSetup("")
			next.sights = all[i:]
			parts = append(parts, next)
			start = i
		}

		anchor = i
	}

	return parts
}

// originGap is how much further apart two sights put their station than they may
// from one set-up. It is NaN unless both show where the station is.
func originGap(a, b sight) float64 {
	const perMetre = 1e-3 // for a scale factor in the instrument's coordinates
	longer := max(measure.Or(a.Horizontal, 0), measure.Or(b.Horizontal, 0))
	return a.origin.Distance(b.origin) - faces.PlaceTolerance - perMetre*longer
}

// nameUnrecorded names the stations that have no record STATION1, STATION2 and so on.
func (r *reader) nameUnrecorded(setups []*setup) {
	taken := map[string]bool{}
	for _, u := range setups {
		taken[u.station] = true
		for _, o := range u.sights {
			taken[o.Target] = true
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

		named = append(named, fmt.Sprintf("%s (from line %d)", u.station, u.sights[0].Line))
	}

	if len(named) > 0 {
		r.survey.Note(epochs.Doubtf("station-unrecorded",
			"Some sights have no station record (words 84 to 88, or a code block with the name in word 42); they are taken as made from %s.",
			prose.List(named)))
	}
}
