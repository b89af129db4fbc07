package pages

import (
	"time"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// newPlotForm shows what the address holds. A drag or a link writes its times in UTC, and the fields give them in the site's zone.
func newPlotForm(f frame) *form {
	plotForm := newForm("plot",
		&field{Kind: textField, Name: "with", Label: "With the points", Placeholder: "names, or C*"},
		&field{Kind: textField, Name: "since", Label: "Show from", Placeholder: "a date, or 7d"},
		&field{Kind: textField, Name: "until", Label: "Show until", Placeholder: "the latest"},
	)
	plotForm.fill(f.Here.urlValues())

	for _, name := range []string{"since", "until"} {
		if at, err := time.Parse(time.RFC3339, plotForm.text(name)); err == nil {
			plotForm.Field(name).Value = f.zone().Local(at).Format("2006-01-02 15:04")
		}
	}
	return plotForm
}

// zoomLink leads to another time of the same plot.
type zoomLink struct {
	ID, Label string
	Address   address
	Current   bool
}

// zoomLinks are the presets that are shorter than the record, and the moves from the time that is shown.
type zoomLinks struct{ Presets, Moves []zoomLink }

// zoomPresets end at the latest reading, and so follow the record as it grows.
var zoomPresets = []struct{ label, length string }{{"Day", "1d"}, {"Week", "7d"}, {"Month", "30d"}, {"Year", "365d"}}

func newZoomLinks(here address, set *report.SeriesSet) (links zoomLinks) {
	// A preset in which a survey stands alone shows nothing.
	const leastReadings = 2

	whole := here.With("since", "", "until", "", "page", "")
	for _, preset := range zoomPresets {
		length, _ := prose.ParseDuration(preset.length) // They are well formed.
		if length < set.Record.Length() && set.Series[0].CountSince(set.Record.Until.Add(-length)) >= leastReadings {
			current := here.Get("since") == preset.length && here.Get("until") == ""
			links.Presets = append(links.Presets, zoomLink{"zoom-" + preset.length, preset.label, whole.With("since", preset.length), current})
		}
	}

	links.Presets = append(links.Presets, zoomLink{"zoom-all", "All", whole, set.Shown == set.Record})
	if set.Shown == set.Record {
		return links
	}

	// An end that reaches the record's own is left open.
	move := func(id, label string, since, until time.Time) {
		target := whole
		if since.After(set.Record.Since) {
			target = target.With("since", since.UTC().Format(time.RFC3339))
		}
		if until.Before(set.Record.Until) {
			target = target.With("until", until.UTC().Format(time.RFC3339))
		}
		links.Moves = append(links.Moves, zoomLink{ID: id, Label: label, Address: target})
	}

	shown := set.Shown
	half := shown.Length() / 2
	if step := min(half, shown.Since.Sub(set.Record.Since)); step > 0 {
		move("zoom-earlier", "Earlier", shown.Since.Add(-step), shown.Until.Add(-step))
	}
	if step := min(half, set.Record.Until.Sub(shown.Until)); step > 0 {
		move("zoom-later", "Later", shown.Since.Add(step), shown.Until.Add(step))
	}
	move("zoom-out", "Zoom out", shown.Since.Add(-half), shown.Until.Add(half))

	return links
}
