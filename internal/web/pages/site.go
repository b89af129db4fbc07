package pages

import (
	"net/http"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/internal/report/plot"
)

type sitePage struct {
	frame
	controls
	*results
	Checklist *report.Checklist
}

// results are a comparison laid out for the page.
type results struct {
	C        *report.Comparison
	Document report.Document
	Finding  string
	figures
	Table pointTable
	// Pinned is this view with its epochs by number, so that it outlasts the next survey.
	Pinned address
}

func (p *pages) site(w http.ResponseWriter, r *http.Request) (err error) {
	var page sitePage
	page.frame, err = p.newFrame(r, "displacements", "Displacements")
	if err != nil {
		return err
	}

	page.Checklist, err = p.checklist(r, page.frame)
	if err != nil {
		return err
	}

	namesEpochs := page.Here.Get("from") != "" || page.Here.Get("to") != ""
	if page.Site.Epochs < 2 && !namesEpochs {
		return p.render(w, r, http.StatusOK, "site", page)
	}

	status := http.StatusOK
	page.results, err = p.compare(r, page.frame)
	if err != nil {
		status, err = page.explain(r, err)
		if err != nil {
			return err
		}
	}

	var span report.Span
	if page.results != nil {
		span = page.C.Span
	}

	if err := p.fillControls(r, &page.controls, page.frame, span); err != nil {
		return err
	}

	return p.render(w, r, status, "site", page)
}

func (p *pages) compare(r *http.Request, f frame) (*results, error) {
	query, err := f.Here.query()
	if err != nil {
		return nil, err
	}

	shown, err := p.newFigures(r, f)
	if err != nil {
		return nil, err
	}

	c, err := p.svc.Displacements(r.Context(), f.Site.Name, query)
	if err != nil {
		return nil, err
	}

	out := &results{
		C:       c,
		Finding: htmlreport.Summary(c),
		figures: shown,
		Pinned:  f.Here.With("from", c.From.Number, "to", c.To.Number),
	}

	out.draw(plot.Displacements(c))
	out.Table, out.Document = newPointTable(c, f.Here)
	return out, nil
}
