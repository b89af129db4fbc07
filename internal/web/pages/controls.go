package pages

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/web/api"
	"deformation-monitor/storage"
)

// controls are what a page needs to offer other epochs and datums.
type controls struct {
	From, To epochChoice
	// Settings are the site's own, which hold wherever the address is silent.
	Settings config.Choice
	// Fitting is set on the pages that fit a model. Loads are the site's own.
	Fitting bool
	Loads   []string
	// Problem is why there are no results.
	Problem string
}

// epochChoice is the field for one end of a comparison.
type epochChoice struct {
	Name, Label, Default, Value string
	// Epochs are on offer, the latest first. Typed is set if there are too many to list, so that any can be typed.
	Epochs []report.Epoch
	Typed  bool
}

// maxEpochChoices is the most epochs in a list to choose from.
const maxEpochChoices = 100

// explain puts an error on the page beside the controls, so that the reader can choose again.
// For a script it returns the error, and the browser keeps the view that it has.
func (c *controls) explain(r *http.Request, err error) (int, error) {
	if wantsView(r) {
		return 0, err
	}
	status, detail := api.Explain(r, err)
	c.Problem = sentence(detail)
	return status, nil
}

// fillFittingControls is fillControls for a page that fits a model over time.
func (p *pages) fillFittingControls(r *http.Request, c *controls, f frame) error {
	c.Fitting = true
	c.Loads = p.svc.Settings(f.Site.Name).Loads
	return p.fillControls(r, c, f, report.Span{})
}

func (p *pages) fillControls(r *http.Request, c *controls, f frame, shown report.Span) error {
	total := f.Site.Epochs + f.Site.Excluded
	list, err := p.svc.Epochs(r.Context(), f.Site.Name, storage.Page{Offset: max(0, total-maxEpochChoices), Limit: maxEpochChoices})
	if err != nil {
		return err
	}

	slices.Reverse(list.Epochs)
	choice := func(name, label, fallback string, chosen int) epochChoice {
		value := f.Here.Get(name)
		if value != "" && chosen > 0 {
			value = strconv.Itoa(chosen)
		}
		return epochChoice{Name: name, Label: label, Default: fallback, Value: value, Epochs: list.Epochs, Typed: total > maxEpochChoices}
	}

	baseline := cmp.Or(f.Site.Baseline, &report.EpochRef{})
	latest := cmp.Or(f.Site.Latest, &report.EpochRef{})
	c.From = choice("from", "From", "Baseline: "+f.zone().Day(baseline.Time), shown.From.Number)
	c.To = choice("to", "To", "Latest: "+f.zone().Day(latest.Time), shown.To.Number)
	c.Settings = p.svc.Settings(f.Site.Name).Choice
	return nil
}
