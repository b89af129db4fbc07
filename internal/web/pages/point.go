package pages

import (
	"net/http"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// seriesHeight is that of one component's plot, in pixels.
const seriesHeight = 180

type pointPage struct {
	frame
	controls
	Point string
	// Series is nil if there is a Problem.
	Series   *report.Series
	Document report.Document
	Figure   *plot.Figure
	// Readings is one page of them, the latest first.
	Readings report.Table
	Pager    pager
	// Rules are those that watch the point.
	Rules  []alerts.Rule
	Alerts []report.Alert
}

func (p *pages) point(w http.ResponseWriter, r *http.Request) (err error) {
	page := pointPage{Point: r.URL.Query().Get("point")}
	if page.Point == "" {
		return errNoPage
	}

	page.frame, err = p.newFrame(r, "displacements", "Point "+page.Point)
	if err != nil {
		return err
	}

	status := http.StatusOK
	if err := p.fillSeries(r, &page); err != nil {
		status, err = page.explain(r, err)
		if err != nil {
			return err
		}
	}

	if err := p.fillFittingControls(r, &page.controls, page.frame); err != nil {
		return err
	}

	return p.render(w, r, status, "point", page)
}

func (p *pages) fillSeries(r *http.Request, page *pointPage) error {
	site := page.Site.Name
	query, err := page.Here.query()
	if err != nil {
		return err
	}

	raised, err := p.svc.Alerts(r.Context(), service.AlertQuery{Site: site, Point: page.Point, Page: storage.Page{Limit: pageSize}})
	if err != nil {
		return err
	}

	page.Series, err = p.svc.Series(r.Context(), site, page.Point, query)
	if err != nil {
		return err
	}

	page.Alerts = raised.Alerts
	page.Document = page.Series.Document()

	rules := p.svc.Settings(site).Rules
	page.Rules = slices.DeleteFunc(alerts.WithDefaults(rules), func(rule alerts.Rule) bool { return !rule.Watches(page.Point) })
	page.Figure = plot.Series(page.Series, plot.SeriesOptions{Width: page.Width, Height: seriesHeight, Rules: rules, Alerts: page.Alerts})

	page.Readings = page.Document.Tables[0]
	page.Pager = newPager(page.Here, len(page.Readings.Rows))
	slices.Reverse(page.Readings.Rows)
	page.Readings.Rows = page.Readings.Rows[page.Pager.First()-1 : page.Pager.Last()]
	return nil
}
