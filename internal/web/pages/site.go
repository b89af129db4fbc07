package pages

import (
	"net/http"
	"slices"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/internal/report/plot"
)

// maxProfilePoints is the most points that get a profile on the page as well as a map.
const maxProfilePoints = 300

// maxMapHeight, in pixels, keeps the whole map within the window of a laptop.
const maxMapHeight = 620

type sitePage struct {
	frame
	controls
	*results
}

// results are a comparison laid out for the page.
type results struct {
	C        *report.Comparison
	Document report.Document
	Finding  string
	// Map and Profile may each be nil.
	Map, Profile *plot.Figure
	Details      []*plot.Figure
	Gain         float64
	Table        pointTable
	// Pinned is this view with its epochs by number, so that it outlasts the next survey.
	Pinned address
}

func (p *pages) site(w http.ResponseWriter, r *http.Request) (err error) {
	var page sitePage
	page.frame, err = p.newFrame(r, "displacements", "Displacements")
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

	opts := plot.MapOptions{Width: f.Width, MaxHeight: min(maxMapHeight, f.Width*5/4)}
	opts.View, err = f.Here.view()
	if err != nil {
		return nil, err
	}

	opts.Gain, err = f.Here.number("arrows", minGain, maxGain)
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
		Map:     plot.Map(c, opts),
		Gain:    opts.Gain,
		Pinned:  f.Here.With("from", c.From.Number, "to", c.To.Number),
	}
	if opts.View.Width == 0 {
		out.Details = plot.Details(c, opts)
	}

	offMap := func(p report.Displacement) bool { return p.X == nil && p.Location == nil }
	if len(c.Points) <= maxProfilePoints || slices.ContainsFunc(c.Points, offMap) {
		out.Profile = plot.Profile(c, f.Width)
	}

	out.Table, out.Document = newPointTable(c, f.Here)
	return out, nil
}

// The arrows' scale may be changed by these factors.
const (
	minGain = 1.0 / 4096
	maxGain = 64
)

// Arrows returns the parameter that scales the arrows by a further factor.
func (r *results) Arrows(factor float64) any {
	if r.Gain != 0 {
		factor *= r.Gain
	}
	if factor == 1 {
		return ""
	}
	return min(max(factor, minGain), maxGain)
}
