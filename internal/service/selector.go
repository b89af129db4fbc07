package service

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/epochs/formats/text"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/storage"
)

// The words that select an epoch, besides its number and its time.
const (
	baseline = "baseline"
	latest   = "latest"
)

// compactDate is the length of a date such as 20250115. No site has so many epochs that a number gets that long.
const compactDate = 8

// selectEpoch finds an epoch by number, time or word; an empty selector means
// fallback. A date, or a time to the minute, will do if just one epoch fits it.
func (s *Service) selectEpoch(ctx context.Context, site storage.Site, selector, fallback string) (record storage.Record, err error) {
	selector = cmp.Or(strings.TrimSpace(selector), fallback)
	missing := "no epochs in use; import one"
	number, notNumber := strconv.Atoi(selector)

	switch {
	case selector == baseline:
		record, err = s.store.Baseline(ctx, site)
	case selector == latest:
		record, err = s.store.Latest(ctx, site.ID)
	case notNumber == nil && !s.isTime(site, selector):
		record, err = s.store.EpochByNumber(ctx, site.ID, number)
		missing = "no epoch " + selector
	default:
		return s.selectByTime(ctx, site, selector)
	}

	if errors.Is(err, storage.ErrNotFound) {
		return record, fault.NotFoundf("site %s has %s", site.Name, missing)
	}
	return record, err
}

func (s *Service) isTime(site storage.Site, digits string) bool {
	dates, err := s.Settings(site.Name).Dates()
	if err != nil || len(digits) < compactDate {
		return false
	}

	_, err = dates.Parse(digits)
	return err == nil || errors.Is(err, text.ErrAmbiguousDate)
}

func (s *Service) selectByTime(ctx context.Context, site storage.Site, selector string) (record storage.Record, err error) {
	dates, err := s.Settings(site.Name).Dates()
	if err != nil {
		return record, err
	}

	when, err := dates.Parse(selector)
	if err != nil {
		return record, fault.Invalidf("an epoch is named by its number, its time, \"baseline\" or \"latest\": %w", err)
	}

	exact, err := s.store.EpochsAt(ctx, site.ID, when)
	if err != nil {
		return record, err
	}
	if len(exact) > 0 {
		return exact[0], nil
	}

	end := endOfPeriod(when.In(dates.Zone()), selector)
	found, err := s.store.EpochsBetween(ctx, site.ID, when, end.Add(-time.Microsecond), 2)
	switch {
	case err != nil:
		return record, err
	case len(found) == 0:
		return record, fault.NotFoundf("site %s has no epoch at %s", site.Name, prose.When(when))
	case len(found) > 1:
		return record, fault.Invalidf("site %s has several epochs at %s: give a number or the exact time", site.Name, selector)
	}

	return s.store.EpochByNumber(ctx, site.ID, found[0].Number)
}

// endOfPeriod returns the end of the day, minute or second that a selector names.
func endOfPeriod(start time.Time, selector string) time.Time {
	hour, minute, second := start.Clock()
	switch {
	case hour+minute+second == 0 && !strings.Contains(selector, ":"):
		return start.AddDate(0, 0, 1)
	case second == 0:
		return start.Add(time.Minute)
	default:
		return start.Add(time.Second)
	}
}

// selectEnds finds two epochs, by default the baseline and the latest. They may be the same one.
func (s *Service) selectEnds(ctx context.Context, site storage.Site, from, to string) (first, last storage.Record, err error) {
	first, err = s.selectEpoch(ctx, site, from, baseline)
	if err != nil {
		return first, last, err
	}

	last, err = s.selectEpoch(ctx, site, to, latest)
	return first, last, err
}
