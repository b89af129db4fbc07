package pages

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/api"
)

// overviewTimeout is how long the overview waits for comparisons. One that
// takes longer goes on, and is kept for the next visit.
const overviewTimeout = 2 * time.Second

// overviewWorkers keeps an overview of many sites from taking all connections to the database.
const overviewWorkers = 4

// siteState is a row of the overview.
type siteState struct {
	report.Site
	// Comparison is from the baseline to the latest epoch. If it is nil, Problem may say why.
	Comparison *report.Comparison
	Problem    string
}

func (p *pages) overview(w http.ResponseWriter, r *http.Request) error {
	sites, err := p.svc.Sites(r.Context())
	if err != nil {
		return err
	}

	isArchived := func(site report.Site) bool { return site.ArchivedAt != nil }
	archived := slices.DeleteFunc(slices.Clone(sites.Sites), func(site report.Site) bool { return !isArchived(site) })
	sites.Sites = slices.DeleteFunc(sites.Sites, isArchived)

	ctx, cancel := context.WithTimeout(r.Context(), overviewTimeout)
	defer cancel()

	var group errgroup.Group
	group.SetLimit(overviewWorkers)

	states := make([]siteState, len(sites.Sites))
	for i, site := range sites.Sites {
		states[i].Site = site
		if site.Latest == nil || site.Latest.Number == site.Baseline.Number {
			continue
		}

		group.Go(func() error {
			states[i] = p.compareSite(r.WithContext(ctx), site)
			return nil
		})
	}

	_ = group.Wait() // Each site shows its own problem.
	slices.SortStableFunc(states, func(a, b siteState) int {
		return cmp.Compare(alerts.Level(b.Level).Rank(), alerts.Level(a.Level).Rank())
	})

	return p.render(w, r, http.StatusOK, "overview", struct {
		frame
		Sites    []siteState
		Archived []report.Site
		Warnings []string
		Pending  bool
	}{p.plainFrame(r, "sites", "Sites"), states, archived, warningsInZones(sites), ctx.Err() != nil})
}

func (p *pages) compareSite(r *http.Request, site report.Site) siteState {
	comparison, err := p.svc.Displacements(r.Context(), site.Name, service.Query{})
	switch {
	case err == nil:
		return siteState{Site: site, Comparison: comparison}
	case r.Context().Err() != nil:
		return siteState{Site: site, Problem: "Still being computed…"}
	}

	_, detail := api.Explain(r, err)
	return siteState{Site: site, Problem: "Cannot be compared: " + detail + "."}
}

// warningsInZones gives the time of each site's failed report in that site's zone.
func warningsInZones(list *report.Sites) []string {
	warnings := slices.Clone(list.Warnings)
	for _, site := range list.Sites {
		for i, warning := range warnings {
			warnings[i] = strings.Replace(warning, site.Name+": "+site.ReportProblem, site.Name+": "+site.Zone.Rewrite(site.ReportProblem), 1)
		}
	}
	return warnings
}
