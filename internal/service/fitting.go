package service

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/storage"
)

// Fitting is the part of a query that steers a model over time.
type Fitting struct {
	// Loads name the loads to use. With no names they are the site's, and NoLoads means none.
	Loads []string
	// FitTo is the last epoch that is fitted, or a time. The later epochs are predicted.
	FitTo string
}

// NoLoads is the word that sets aside a site's loads.
const NoLoads = "none"

// model is a Fitting resolved against a stretch.
type model struct {
	// plain is set when the user asks for the stated precision by name.
	plain bool
	loads []kinematic.Load
	steps []kinematic.KnownStep
	fitTo time.Time
}

// loadMemory is how long before the first epoch loads are read: four times the longest delay of a response.
const loadMemory = 365 * 24 * time.Hour

func (s *Service) resolveModel(ctx context.Context, st *stretch, f Fitting) (m model, err error) {
	settings := s.Settings(st.site.Name)
	m = model{plain: st.choice.NamesStatedNoise(), steps: settings.KnownSteps()}

	if strings.TrimSpace(f.FitTo) != "" {
		last, err := s.selectBound(ctx, st.site, f.FitTo, latest)
		if err != nil {
			return m, err
		}
		if !last.Header.Time.After(st.first.Header.Time) {
			return m, fault.Invalidf("the fit would end at epoch %d, and it needs an epoch after the first, epoch %d", last.Number, st.first.Number)
		}
		m.fitTo = last.Header.Time
	}

	names, err := s.loadNames(ctx, st, f.Loads)
	if err != nil || len(names) == 0 {
		return m, err
	}

	// A value after the last epoch helps to interpolate the load at that epoch.
	loads, err := s.store.LoadsBetween(ctx, st.site.ID, names, st.first.Header.Time.Add(-loadMemory), st.last.Header.Time.Add(loadMemory))
	for _, load := range loads {
		if slices.ContainsFunc(m.loads, func(l kinematic.Load) bool { return l.Name == load.Name }) {
			continue
		}

		own := kinematic.Load{Name: load.Name}
		for _, reading := range load.Readings {
			own.Times = append(own.Times, reading.Time)
			own.Values = append(own.Values, reading.Value)
		}
		m.loads = append(m.loads, own)
	}

	return m, err
}

// loadNames returns the loads that were asked for, or else the site's. A load that the settings
// name may not have been imported yet; that must not keep a series from being shown.
func (s *Service) loadNames(ctx context.Context, st *stretch, asked []string) (names []string, err error) {
	for _, name := range asked {
		names = append(names, strings.TrimSpace(name))
	}
	if len(names) == 1 && (names[0] == "" || names[0] == NoLoads) {
		return nil, nil
	}

	if len(names) > 0 {
		return names, nil
	}

	stored, err := s.store.Loads(ctx, st.site.ID)
	if err != nil {
		return nil, err
	}

	names, missing := stored.InUse(s.Settings(st.site.Name).Loads)
	for _, name := range missing {
		st.findings.Add(epochs.Doubtf("load-not-used", "The site's settings name the load %s, which has not been imported.", name))
	}

	return names, nil
}

// resolveRecord is resolve for a question about all the epochs in a stretch of time, without the site's record.
func (s *Service) resolveRecord(ctx context.Context, siteName string, q Query) (*stretch, error) {
	st, err := s.resolveSite(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	st.first, err = s.selectBound(ctx, st.site, q.From, baseline)
	if err != nil {
		return nil, err
	}

	st.last, err = s.selectBound(ctx, st.site, q.To, latest)
	if err != nil {
		return nil, err
	}

	st.model, err = s.resolveModel(ctx, st, q.Fitting)
	return st, err
}

// selectBound is selectEpoch for an end of a stretch, whose time need not be that of one epoch. If the
// fallback is the baseline it takes the first epoch from that time on, and otherwise the last up to it.
func (s *Service) selectBound(ctx context.Context, site storage.Site, selector, fallback string) (storage.Record, error) {
	record, notOne := s.selectEpoch(ctx, site, selector, fallback)
	if !fault.IsPermanent(notOne) {
		return record, notOne
	}

	dates, err := s.Settings(site.Name).Dates()
	if err != nil {
		return record, err
	}

	selector = strings.TrimSpace(selector)
	when, err := dates.Parse(selector)
	if err != nil || len(selector) < compactDate {
		return record, notOne
	}

	if fallback == baseline {
		number, err := s.store.FirstEpochFrom(ctx, site.ID, when)
		if errors.Is(err, storage.ErrNotFound) {
			return record, fault.NotFoundf("site %s has no epoch from %s on", site.Name, prose.When(when))
		}
		if err != nil {
			return record, err
		}
		return s.store.EpochByNumber(ctx, site.ID, number)
	}

	end := endOfPeriod(when.In(dates.Zone()), selector).Add(-time.Microsecond)
	found, err := s.store.EpochsBetween(ctx, site.ID, time.Time{}, end, 1)
	if err != nil {
		return record, err
	}
	if len(found) == 0 {
		return record, fault.NotFoundf("site %s has no epoch up to %s", site.Name, prose.When(when))
	}

	return s.store.EpochByNumber(ctx, site.ID, found[0].Number)
}
