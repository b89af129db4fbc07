package service

import (
	"context"
	"errors"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// site looks a site up, and brings Settings up to date for it.
func (s *Service) site(ctx context.Context, name string) (storage.Site, error) {
	site, err := s.store.Site(ctx, name)
	if err != nil && !errors.Is(err, storage.ErrNotFound) {
		return site, err
	}

	reach := reachOf(ctx)
	if !reach.has(site) {
		return storage.Site{}, reach.unknownSite(name)
	}
	if err == nil {
		return site, s.RefreshSettings(ctx, s.store, site)
	}

	former, err := s.store.FormerNames(ctx)
	if err != nil {
		return site, err
	}
	if present, renamed := former[name]; renamed {
		return site, fault.NotFoundf("site %s has been renamed to %s", name, present)
	}

	sites, err := s.store.Sites(ctx)
	if err != nil {
		return site, err
	}
	if len(sites) == 0 {
		return site, fault.NotFoundf("unknown site %.100q: there are no sites yet; importing an epoch makes one", name)
	}

	return site, fault.NotFoundf("unknown site %.100q; the sites are %s", name, prose.List(siteNames(sites)))
}

// Sites lists all sites with their state.
func (s *Service) Sites(ctx context.Context) (*report.Sites, error) {
	sites, err := s.sitesInReach(ctx)
	if err != nil {
		return nil, err
	}

	list := &report.Sites{}
	list.Sites, err = s.describeSites(ctx, sites)
	if err != nil {
		return nil, err
	}

	list.Caveats, err = s.DeliveryCaveats(ctx)
	list.Note(Namesakes(sites)...)
	for _, site := range list.Sites {
		list.Note(reportFindings(site.Name, site.ReportProblem)...)
	}
	for _, site := range sites {
		if site.ArchivedAt == nil {
			list.Note(s.SettingsFaults(site.Name)...)
		}
	}

	return list, err
}

// Site returns one site's state.
func (s *Service) Site(ctx context.Context, name string) (*report.Site, error) {
	site, err := s.site(ctx, name)
	if err != nil {
		return nil, err
	}

	described, err := s.describeSites(ctx, []storage.Site{site})
	if err != nil {
		return nil, err
	}

	return &described[0], nil
}

// Zone returns the zone in which a site's times are shown.
func (s *Service) Zone(site string) prose.Zone {
	dates, _ := s.Settings(site).Dates() // Settings have been validated.
	return prose.In(dates.Zone())
}

func (s *Service) describeSites(ctx context.Context, sites []storage.Site) ([]report.Site, error) {
	unjudged, err := s.store.UnjudgedSites(ctx)
	if err != nil {
		return nil, err
	}

	described := make([]report.Site, len(sites))
	for i, site := range sites {
		described[i], err = s.describeSite(ctx, site)
		if err != nil {
			return nil, err
		}
		if n := slices.IndexFunc(unjudged, func(u storage.Unjudged) bool { return u.Site == site.Name }); n >= 0 {
			described[i].Unjudged = unjudged[n].Count
		}
	}

	return described, nil
}

func (s *Service) describeSite(ctx context.Context, site storage.Site) (report.Site, error) {
	d := report.Site{Name: site.Name, ArchivedAt: site.ArchivedAt, Zone: s.Zone(site.Name)}
	total, excluded, err := s.store.CountEpochs(ctx, site.ID)
	if err != nil {
		return d, err
	}

	unresolved, err := s.store.UnresolvedAlerts(ctx, site.ID)
	if err != nil {
		return d, err
	}

	d.ReportProblem, err = s.reportProblem(ctx, site)
	if err != nil {
		return d, err
	}

	d.Epochs = total - excluded
	d.Excluded = excluded
	d.OpenAlerts = len(unresolved)
	for i := range unresolved {
		if level := unresolved[i].Level; level.Rank() > alerts.Level(d.Level).Rank() {
			d.Level = string(level)
		}
	}

	if d.Epochs == 0 {
		return d, nil
	}

	first, last, err := s.selectEnds(ctx, site, "", "")
	d.Baseline = new(Ref(first))
	d.Latest = new(Ref(last))
	return d, err
}

// CreateSite makes a site with no epochs, so that it can be set up before its first survey.
func (s *Service) CreateSite(ctx context.Context, name string) (*report.Site, error) {
	_, err := s.store.Site(ctx, name)
	if err == nil {
		return nil, fault.Conflictf("the name %.100q is taken", name)
	}
	if !errors.Is(err, storage.ErrNotFound) {
		return nil, err
	}

	if _, err := s.importing(ctx, name, func(*intake) error { return nil }); err != nil {
		return nil, err
	}

	return s.Site(ctx, name)
}
