package pages

import (
	"net/http"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
	"deformation-monitor/internal/service"
)

// referencePage lets a person tick the reference points, on the baseline's sketch or in a list.
type referencePage struct {
	*settingsPage
	// Map is nil if the points have no place in plan.
	Map *plot.Figure
}

// referenceUses are the ways in which the ticked points make the datum. The last three are datums that need none.
var referenceUses = []choice{
	{"", "Use those that prove to stand still"},
	{"fixed", "Hold them fixed, even if they move"},
	{string(compare.Auto), "I have none: use whichever points stand still"},
	{string(compare.Given), "I have none: the files give heights or displacements in their own datum"},
	{string(compare.All), "I have none: use all points"},
}

func (p *pages) reference(w http.ResponseWriter, r *http.Request) error {
	settings, err := p.newSettingsPage(r, "reference", "Reference points")
	if err != nil {
		return err
	}

	page := referencePage{settingsPage: settings}
	network := &report.Network{}
	if page.Site.Baseline != nil {
		network, err = p.svc.Network(r.Context(), page.Site.Name, "baseline")
		if err != nil {
			return err
		}
	}

	page.setForm(page.fields(network.Points)...)
	if r.Method == http.MethodPost {
		saved, err := p.submitReference(r, page)
		if err != nil {
			return err
		}
		if saved {
			return redirectSaved(w, r, page.Site.Name, "/settings/reference")
		}
	}

	// Only the places matter here.
	page.Map, err = sketchOf(page.frame, network.PlacesOnly())
	if err != nil {
		return err
	}

	return p.render(w, r, page.Form.status(), "reference", page)
}

func (page referencePage) fields(points []report.PointError) []*field {
	choice := page.Values.Choice
	locked := page.Locked("reference") || page.Locked("fixed")
	use := &field{
		Kind: selectField, Name: "use", Label: "How to use them", Choices: referenceUses, Locked: locked,
		Help: "Of just two fixed points, the first in the list is held, and the second gives the bearing.",
	}

	chosen := choice.Reference
	switch datum := compare.Datum(strings.ToLower(choice.Datum)); {
	case len(choice.Fixed) > 0:
		use.Value = "fixed"
		chosen = choice.Fixed
	case datum != compare.Fixed && (datum != compare.Auto || len(chosen) == 0):
		use.Value = string(datum)
	}

	ticks := &field{
		Kind: checkboxesField, Name: "points", Label: "Reference points", Locked: locked,
		Help: "Tick at least three, so that one that moves can be told from the others.",
	}

	// The order of fixed points matters, so those that are chosen come first and keep theirs.
	names := slices.DeleteFunc(slices.Clone(chosen), func(name string) bool { return strings.ContainsAny(name, "*?") })
	ticks.Values = slices.Clone(names)
	for _, point := range points {
		if slices.Contains(ticks.Values, point.ID) {
			continue
		}

		names = append(names, point.ID)
		if epochs.Matches(chosen, point.ID) {
			ticks.Values = append(ticks.Values, point.ID)
		}
	}

	ticks.Choices = choicesOf(names...)
	return []*field{ticks, use}
}

func (p *pages) submitReference(r *http.Request, page referencePage) (saved bool, err error) {
	f := page.Form
	if err := f.read(r); err != nil {
		return false, err
	}

	var choice config.Choice
	points := f.chosen("points")
	switch use := f.text("use"); use {
	case "":
		choice.Reference = points
	case "fixed":
		choice.Fixed = points
	default:
		choice.Datum = use
	}

	switch {
	case f.Field("points").Locked:
		f.refuse("points", "monitor.toml sets the datum of this site")
	case choice.Datum == "" && len(points) == 0:
		f.refuse("points", "tick some points, or say below that you have none")
	case choice.Datum != "" && len(points) > 0:
		f.refuse("use", "choose how to use the ticked points, or take the ticks out")
	}

	// Points that cannot carry a datum would end the watch over the site.
	if f.Valid() && page.Site.Epochs >= 2 {
		choice.Given = map[string]bool{"reference": true}
		_, err := p.svc.Displacements(r.Context(), page.Site.Name, service.Query{Choice: choice})
		if err := f.explain(r, "points", err); err != nil {
			return false, err
		}
	}

	set := map[string]any{"reference": choice.Reference, "fixed": choice.Fixed, "datum": choice.Datum}
	return p.submitSettings(r, page.settingsPage, set, true)
}
