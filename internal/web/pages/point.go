package pages

import (
	"errors"
	"net/http"
	"slices"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/api"
	"deformation-monitor/storage"
)

// seriesHeight is that of one component's plot, in pixels.
const seriesHeight = 180

type pointPage struct {
	frame
	controls
	Point string
	// Set is nil if there is a Problem. Series is its first, of which the tables and the Document tell.
	Set      *report.SeriesSet
	Series   *report.Series
	Document report.Document

	Figure *plot.Figure
	// Forecasts are the plots of inverse velocity.
	Forecasts []*plot.Figure
	// PlotForm chooses the other points and the time shown.
	PlotForm *form
	Zoom     zoomLinks

	// Readings is one page of those shown, the latest first.
	Readings report.Table
	Pager    pager
	Alerts   []report.Alert
	Notes    noteList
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

	if difference, found := p.differenceNamed(page.Site.Name, page.Point); found {
		http.Redirect(w, r, showing(page.Here.Asking(sitePath(page.Site.Name)+"/differences"), difference).String(), http.StatusSeeOther)
		return nil
	}

	status := http.StatusOK
	page.PlotForm = newPlotForm(page.frame)
	if err := p.fillSeries(r, &page); err != nil {
		status, err = page.explain(r, err)
		if err != nil {
			return err
		}
	} else if !wantsView(r) {
		// A script shows only an answer that succeeded, and this one says what to mend.
		status = page.PlotForm.status()
	}

	if err := p.fillFittingControls(r, &page.controls, page.frame); err != nil {
		return err
	}

	return p.render(w, r, status, "point", page)
}

func (p *pages) fillSeries(r *http.Request, page *pointPage) error {
	set, err := p.chosenSet(r, page)
	if err != nil {
		return err
	}

	for _, point := range set.Points() {
		raised, err := p.svc.Alerts(r.Context(), service.AlertQuery{Site: set.Site, Point: point, Page: storage.Page{Limit: pageSize}})
		if err != nil {
			return err
		}
		page.Alerts = append(page.Alerts, raised.Alerts...)
	}

	page.Set = set
	page.Series = set.Series[0]
	page.Point = page.Series.Point
	page.Zoom = newZoomLinks(page.Here, set)
	page.Notes = newNoteList(page.frame, set.Notes, page.Here.String())
	page.Notes.Form.Field("point").Value = page.Point

	page.drawFigures()
	page.listReadings()
	return nil
}

// chosenSet passes over other points or a zoom that cannot be had, and says so beside their field.
func (p *pages) chosenSet(r *http.Request, page *pointPage) (*report.SeriesSet, error) {
	query, err := page.Here.query()
	if err != nil {
		return nil, err
	}

	var others []string
	if with := page.Here.Get("with"); with != "" {
		others, err = option.SplitNames([]string{with})
		if err != nil {
			page.PlotForm.refuse("with", "%v", err)
		}
	}

	set, err := p.svc.SeriesSet(r.Context(), page.Site.Name, append([]string{page.Point}, others...), query)
	if len(others) > 0 && fault.IsPermanent(err) {
		_, detail := api.Explain(r, err)
		page.PlotForm.refuse("with", "%s", detail)
		set, err = p.svc.SeriesSet(r.Context(), page.Site.Name, []string{page.Point}, query)
	}
	if err != nil {
		return nil, err
	}

	zoomed, err := p.svc.Zoom(set, page.Here.Get("since"), page.Here.Get("until"))
	if bad, ok := errors.AsType[service.InputError](err); ok {
		page.PlotForm.refuse(bad.Field, "%s", page.zone().Rewrite(bad.Error()))
		return set, nil
	}
	return zoomed, err
}

func (page *pointPage) drawFigures() {
	set := page.Set
	opts := plot.SeriesOptions{
		Width: page.Width, Height: seriesHeight, Zone: page.zone(), Rules: set.Rules, Alerts: page.Alerts, Notes: set.Notes, Loads: set.Loads,
	}
	if set.Shown != set.Record {
		opts.Zoom = set.Shown
	}

	page.Figure = plot.Together(set.Series, opts)
	for _, s := range set.Series {
		if figure := plot.InverseVelocity(s, opts); figure != nil {
			page.Forecasts = append(page.Forecasts, figure)
		}
	}
}

// listReadings lays out only one page of them, since thousands would cost more than the plot.
func (page *pointPage) listReadings() {
	all := page.Series.Epochs
	page.Pager = newPager(page.Here, len(all))
	listed := all[len(all)-page.Pager.Last() : len(all)-page.Pager.First()+1]

	page.Document = page.Series.Excerpt(listed).Document()
	page.Readings = page.Document.Tables[0]
	slices.Reverse(page.Readings.Rows)
}

// CSV is the address of the readings that are shown.
func (page pointPage) CSV() address {
	site := "/api/v1" + sitePath(page.Site.Name)
	csv := page.Here.Asking(site+"/series").With("format", "csv", "points", option.JoinNames(page.Set.Points()...))
	if page.Set.Shown != page.Set.Record {
		return csv.With("since", page.Here.Get("since"), "until", page.Here.Get("until"))
	}
	return csv
}
