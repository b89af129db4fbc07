package service

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/storage"
)

// The words that select an epoch, besides its number and its time.
const (
	baseline = "baseline"
	latest   = "latest"
)

// selectEpoch finds an epoch by number, time or word; an empty selector means
// fallback. A date, or a time to the minute, will do if just one epoch fits it.
func (s *Service) selectEpoch(ctx context.Context, site storage.Site, selector, fallback string) (record storage.Record, err error) {
	selector = strings.TrimSpace(selector)
	if selector == "" {
		selector = fallback
	}

	number, notNumber := strconv.Atoi(selector)
	switch {
	case selector == baseline:
		record, err = s.store.Baseline(ctx, site)
	case selector == latest:
		record, err = s.store.Latest(ctx, site.ID)
	case notNumber == nil:
		record, err = s.store.EpochByNumber(ctx, site.ID, number)
		if errors.Is(err, storage.ErrNotFound) {
			err = fault.NotFoundf("site %s has no epoch %d", site.Name, number)
		}
	default:
		return s.selectByTime(ctx, site, selector)
	}
	if errors.Is(err, storage.ErrNotFound) {
		err = fault.NotFoundf("site %s has no epochs in use; import one", site.Name)
	}

	return record, err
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

	found, err := s.store.EpochsAt(ctx, site.ID, when)
	if err == nil && len(found) > 0 {
		return found[0], nil
	}

	width := time.Second
	if !strings.Contains(selector, ":") {
		width = 24 * time.Hour
	} else if when.Second() == 0 {
		width = time.Minute
	}

	if err == nil {
		found, err = s.store.EpochsBetween(ctx, site.ID, when, when.Add(width-time.Microsecond), 2)
	}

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

// selectEnds finds two epochs, by default the baseline and the latest. They may be the same one.
func (s *Service) selectEnds(ctx context.Context, site storage.Site, from, to string) (first, last storage.Record, err error) {
	first, err = s.selectEpoch(ctx, site, from, baseline)
	if err != nil {
		return first, last, err
	}
	last, err = s.selectEpoch(ctx, site, to, latest)
	return first, last, err
}
