package pages

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
	"deformation-monitor/internal/web/api"
)

type epochPage struct {
	frame
	Epoch      *report.Epoch
	Adjustment report.Document

	// Network is nil if the epoch cannot be read, and Problem then says why. It can still be excluded.
	Network *report.Network
	Problem string
	// Map is nil if the points have no place in plan.
	Map *plot.Figure

	// List is one page of the coordinates or of the residuals, and Notes say how to read it.
	List  report.Table
	Notes []string
	Pager pager
}

// ShowsResiduals reports which of the two lists is open.
func (page *epochPage) ShowsResiduals() bool { return page.Here.Get("show") == "residuals" }

func (p *pages) epoch(w http.ResponseWriter, r *http.Request) error {
	f, err := p.newFrame(r, "epochs", "")
	if err != nil {
		return err
	}

	epoch, err := p.svc.Epoch(r.Context(), f.Site.Name, r.PathValue("epoch"))
	if err != nil {
		return err
	}

	f.Title = fmt.Sprint("Epoch ", epoch.Number)
	page := &epochPage{frame: f, Epoch: epoch, Adjustment: epoch.Adjustment()}

	network, err := p.svc.Network(r.Context(), f.Site.Name, fmt.Sprint(epoch.Number))
	if err != nil {
		_, detail := api.Explain(r, err)
		page.Problem = sentence(detail)
		return p.render(w, r, http.StatusOK, "epoch", page)
	}

	page.Network = network
	page.Map, err = sketchOf(f, network)
	if err != nil {
		return err
	}

	if page.ShowsResiduals() {
		residuals, err := p.svc.Residuals(r.Context(), f.Site.Name, fmt.Sprint(epoch.Number))
		if err != nil {
			return err
		}
		page.listResiduals(*residuals)
	} else {
		page.listCoordinates()
	}

	return p.render(w, r, http.StatusOK, "epoch", page)
}

func sketchOf(f frame, network *report.Network) (*plot.Figure, error) {
	view, err := f.Here.view()
	if err != nil {
		return nil, err
	}
	return plot.Sketch(network, plot.MapOptions{Width: f.Width, MaxHeight: min(maxMapHeight, f.Width*5/4), View: view}), nil
}

// found reports whether any of the names holds the text that is searched for.
func (page *epochPage) found(names ...string) bool {
	sought := strings.ToLower(strings.TrimSpace(page.Here.Get("find")))
	return slices.ContainsFunc(names, func(name string) bool { return strings.Contains(strings.ToLower(name), sought) })
}

// onPage sets the pager, and returns the items of the page that the address asks for.
func onPage[T any](page *epochPage, items []T) []T {
	page.Pager = newPager(page.Here, len(items))
	return items[page.Pager.First()-1 : page.Pager.Last()]
}

func (page *epochPage) listCoordinates() {
	shown := page.Network.Coordinates
	shown.Points = slices.DeleteFunc(slices.Clone(shown.Points), func(p report.PointError) bool { return !page.found(p.ID) })
	shown.Points = onPage(page, shown.Points)

	document := shown.Document()
	units := document.Facts[len(document.Facts)-1]
	page.List = document.Tables[0]
	page.Notes = []string{sentence(units.Text), "They are in the epoch's own datum, so differences between two epochs are not displacements."}
}

// listResiduals puts the worst first, so that it cannot hide on a later page.
func (page *epochPage) listResiduals(shown report.Residuals) {
	size := func(r report.Residual) float64 { return math.Abs(*cmp.Or(r.Standardised, new(0.0))) }

	shown.Residuals = slices.DeleteFunc(slices.Clone(shown.Residuals), func(r report.Residual) bool { return !page.found(r.From, r.To, r.Back) })
	slices.SortStableFunc(shown.Residuals, func(a, b report.Residual) int { return cmp.Compare(size(b), size(a)) })
	shown.Residuals = onPage(page, shown.Residuals)

	page.List = shown.Document().Tables[0]
	page.List.Title = ""
	for i, column := range page.List.Columns {
		page.List.Columns[i].Heading = cmp.Or(column.Heading, "Unit")
	}

	page.Notes = shown.Warnings
	if len(shown.Warnings) == 0 {
		page.Notes = []string{"The largest standardised residual, w, comes first. The detectable blunder is in the unit of the residual. " +
			"The lines are those of the source files as they can be downloaded here."}
	}
}
