package pages

import (
	"net/http"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// mostDifferencePlots keeps the page quick, since each reads every epoch.
const mostDifferencePlots = 8

type differencesPage struct {
	frame
	controls
	// Form chooses a difference, and Ruled are those that the site's rules limit.
	Form  *form
	Ruled []alerts.Difference

	// Result is nil if nothing is asked for, or there is a Problem. Unshown counts the differences beyond it.
	Result  *report.Differences
	Figures []*plot.Figure
	Unshown int
}

func (p *pages) differences(w http.ResponseWriter, r *http.Request) (err error) {
	var page differencesPage
	page.frame, err = p.newFrame(r, "differences", "Differences")
	if err != nil {
		return err
	}

	page.Ruled = alerts.Differences(p.svc.Settings(page.Site.Name).Rules)
	page.Form = newForm("difference",
		&field{Kind: selectField, Name: "component", Label: "Follow", Choices: differenceChoices},
		&field{Kind: textField, Name: "between", Label: "Between the points", Placeholder: "A, B"},
		&field{Kind: numberField, Name: "length_m", Label: "Length of a tilt", Unit: "m", Placeholder: "As measured"},
	)
	page.Form.fill(page.Here.urlValues())

	status := http.StatusOK
	if page.Site.Epochs >= 2 && (len(page.Ruled) > 0 || page.Here.Get("between") != "") {
		err = p.fillDifferences(r, &page)
	}
	if err != nil {
		status, err = page.explain(r, err)
		if err != nil {
			return err
		}
	}

	if err := p.fillControls(r, &page.controls, page.frame, report.Span{}); err != nil {
		return err
	}

	return p.render(w, r, status, "differences", page)
}

func (p *pages) fillDifferences(r *http.Request, page *differencesPage) error {
	query, err := page.Here.query()
	if err != nil {
		return err
	}

	f := page.Form
	asked := service.DifferenceQuery{Query: query, Most: mostDifferencePlots}
	total := len(page.Ruled)
	if f.text("between") != "" {
		asked.Component = alerts.Component(f.text("component"))
		asked.Between = f.names("between")
		asked.LengthM = f.number("length_m")
		total = len(asked.Between) - 1
	}
	if !f.Valid() {
		return fault.Invalidf("%s", f.Refused()[0].Problem)
	}

	page.Result, err = p.svc.Differences(r.Context(), page.Site.Name, asked)
	if err != nil {
		return err
	}

	page.Unshown = max(total-mostDifferencePlots, 0)
	return p.drawDifferences(r, page)
}

func (p *pages) drawDifferences(r *http.Request, page *differencesPage) error {
	site := page.Site.Name
	opts := plot.SeriesOptions{Width: page.Width, Height: seriesHeight, Zone: page.zone(), Rules: p.svc.Settings(site).Rules}

	for i := range page.Result.Differences {
		d := &page.Result.Differences[i]
		raised, err := p.svc.Alerts(r.Context(), service.AlertQuery{Site: site, Point: d.Name, Page: storage.Page{Limit: pageSize}})
		if err != nil {
			return err
		}

		opts.Alerts = raised.Alerts
		page.Figures = append(page.Figures, plot.Difference(d, page.Result.Alpha, opts))
	}
	return nil
}

// Showing is the address of the page with one difference.
func (page differencesPage) Showing(d alerts.Difference) address { return showing(page.Here, d) }

func showing(here address, d alerts.Difference) address {
	return here.With("component", d.Component, "between", option.JoinNames(d.From, d.To), "length_m", "")
}

// CSV is the address of all the differences that are asked for.
func (page differencesPage) CSV() address {
	csv := page.Here.Asking("/api/v1"+page.Here.Path).With("format", "csv", "fixed", "", "datum", "")
	if page.Form.text("between") == "" {
		return csv
	}
	return csv.With("component", page.Form.text("component"), "between", page.Here.Get("between"), "length_m", numberText(page.Form.number("length_m")))
}

// differenceNamed finds the difference that an alert has in place of a point, among those of the site's rules.
func (p *pages) differenceNamed(site, name string) (alerts.Difference, bool) {
	for _, d := range alerts.Differences(p.svc.Settings(site).Rules) {
		if d.String() == name {
			return d, true
		}
	}
	return alerts.Difference{}, false
}
