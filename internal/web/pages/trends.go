package pages

import (
	"net/http"
	"slices"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
)

type trendsPage struct {
	frame
	controls
	// Trends is nil if there is a Problem.
	Trends   *report.Trends
	Document report.Document
	figures
	// Points is one page of them, those that moved first. Rows holds the same, each with its point's name.
	Points report.Table
	Rows   []pointRow
	Pager  pager
}

func (p *pages) trends(w http.ResponseWriter, r *http.Request) (err error) {
	var page trendsPage
	page.frame, err = p.newFrame(r, "trends", "Trends")
	if err != nil {
		return err
	}

	status := http.StatusOK
	if page.Site.Epochs >= 2 {
		err = p.fillTrends(r, &page)
	}
	if err != nil {
		status, err = page.explain(r, err)
		if err != nil {
			return err
		}
	}

	if err := p.fillFittingControls(r, &page.controls, page.frame); err != nil {
		return err
	}

	return p.render(w, r, status, "trends", page)
}

func (p *pages) fillTrends(r *http.Request, page *trendsPage) error {
	query, err := page.Here.query()
	if err != nil {
		return err
	}

	page.figures, err = p.newFigures(r, page.frame)
	if err != nil {
		return err
	}

	page.Trends, err = p.svc.Trends(r.Context(), page.Site.Name, query)
	if err != nil {
		return err
	}

	page.draw(plot.Velocities(page.Trends))

	// A point that moved must not hide on a later page.
	points := page.Trends.Points
	moved := slices.DeleteFunc(slices.Clone(points), func(p report.PointTrend) bool { return !p.Moved })
	still := slices.DeleteFunc(slices.Clone(points), func(p report.PointTrend) bool { return p.Moved })
	page.Pager = newPager(page.Here, len(points))

	shown := *page.Trends
	shown.Points = slices.Concat(moved, still)[page.Pager.First()-1 : page.Pager.Last()]
	page.Document = shown.Document()
	page.Points = page.Document.Tables[0].Visible()
	for i, row := range page.Points.Rows {
		page.Rows = append(page.Rows, pointRow{ID: shown.Points[i].ID, Cells: row[1:]})
	}

	return nil
}
