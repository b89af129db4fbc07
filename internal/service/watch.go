package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// watch raises what time alone brings: epochs that are overdue, and alarms that nobody has acknowledged.
func (s *Service) watch(ctx context.Context) error {
	sites, err := s.store.Sites(ctx)
	if err != nil {
		return err
	}
	ignored, err := s.store.SitesWithOpenAlarms(ctx, s.now().Add(-s.config.Reminder()))
	if err != nil {
		return err
	}
	var failures []error
	for _, site := range sites {
		if _, configured := s.config.Sites[site.Name]; configured {
			failures = append(failures, s.checkOverdue(ctx, site))
		}
		if slices.Contains(ignored, site.ID) {
			failures = append(failures, s.revise(ctx, site, func(unresolved []alerts.Alert) []alerts.Change {
				return alerts.Remind(unresolved, s.config.Reminder(), s.now())
			}))
		}
	}
	return errors.Join(failures...)
}

// checkOverdue goes by when the latest epoch was measured, not when it came:
// a backlog of old files says nothing about the structure today.
func (s *Service) checkOverdue(ctx context.Context, site storage.Site) error {
	var findings []alerts.Finding
	if every := s.Settings(site.Name).ExpectEvery; every.Duration > 0 {
		since, words, err := s.lastHeard(ctx, site)
		if err != nil {
			return err
		}
		if s.now().Sub(since) > every.Duration {
			findings = append(findings, alerts.Finding{
				Subject: alerts.Subject{Kind: alerts.Overdue}, Level: alerts.Warning,
				Message: fmt.Sprintf("No epoch since %s, although one is expected every %s.", words, every),
			})
		}
	}
	return s.settle(ctx, site, func(a alerts.Alert) bool { return a.Kind == alerts.Overdue }, findings)
}

func (s *Service) lastHeard(ctx context.Context, site storage.Site) (since time.Time, words string, err error) {
	since, err = s.store.LastMeasured(ctx, site.ID)
	if errors.Is(err, storage.ErrNotFound) {
		return site.CreatedAt, "the site was set up on " + report.When(site.CreatedAt), nil
	}
	return since, report.When(since), err
}
