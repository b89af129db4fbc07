package service

import (
	"context"
	"errors"
	"fmt"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// watch raises what time alone brings: epochs that are overdue, and alarms that
// nobody has acknowledged. While catching up, it leaves out sites whose inbox
// is yet to be read: their epochs may be lying there.
func (s *Service) watch(ctx context.Context, catchingUp bool) error {
	vigils, err := s.store.Vigils(ctx, 0)
	failures := []error{err}
	for _, v := range vigils {
		// A site that this configuration does not name may be another's business.
		_, configured := s.config.Sites[v.Name]
		_, unread := s.scanDue(v.Site)
		if late := len(s.overdue(v)) > 0; configured && late != v.Overdue && (!catchingUp || !unread) {
			failures = append(failures, s.checkOverdue(ctx, v.Site))
		}

		if v.Unacknowledged {
			failures = append(failures, s.remind(ctx, v.Site))
		}
		if v.Unacknowledged && configured {
			failures = append(failures, s.tellUntold(ctx, v.Site))
		}
	}

	return errors.Join(failures...)
}

// overdue goes by when the latest epoch was measured, not when it came:
// a backlog of old files says nothing about the structure today.
func (s *Service) overdue(v storage.Vigil) []alerts.Finding {
	settings := s.Settings(v.Name)
	since := v.CreatedAt
	words := "the site was set up on "
	if v.Measured != nil {
		since = *v.Measured
		words = ""
	}

	if settings.ExpectEvery.Duration == 0 || s.now().Sub(since) <= settings.ExpectEvery.Duration {
		return nil
	}

	return []alerts.Finding{{
		Subject: alerts.Subject{Kind: alerts.Overdue}, Level: settings.Silence(),
		Message: fmt.Sprintf("No epoch since %s%s, although one is expected every %s.", words, report.When(since), settings.ExpectEvery),
	}}
}

func (s *Service) checkOverdue(ctx context.Context, site storage.Site) error {
	return s.revise(ctx, site, func(store *storage.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		vigils, err := store.Vigils(ctx, site.ID)
		if err != nil || len(vigils) == 0 {
			return nil, err
		}
		return s.reconcile(unresolved, func(a alerts.Alert) bool { return a.Kind == alerts.Overdue }, s.overdue(vigils[0])...), nil
	})
}

func (s *Service) remind(ctx context.Context, site storage.Site) error {
	return s.revise(ctx, site, func(_ *storage.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		return alerts.Remind(unresolved, s.config.Reminder(), s.now()), nil
	})
}

// tellUntold tells each channel of the open alerts that it has not heard of,
// because it is new, or because they were raised under another configuration.
func (s *Service) tellUntold(ctx context.Context, site storage.Site) error {
	if simulated, err := isSimulated(ctx, s.store, site); err != nil || simulated {
		return err
	}

	for _, channel := range s.config.Channels {
		untold := func(store *storage.Store) (changes []alerts.Change, err error) {
			found, err := store.UntoldAlerts(ctx, site.ID, channel.Name)
			for _, alert := range found {
				if channel.Takes(site.Name, alert.Level) {
					changes = append(changes, alerts.Change{Alert: alert, Event: alerts.EventReminded})
				}
			}
			return changes, err
		}

		changes, err := untold(s.store)
		if err == nil && len(changes) > 0 {
			err = s.withSite(ctx, site.Name, func(tx *storage.Store, site storage.Site) error {
				changes, err := untold(tx)
				if err != nil {
					return err
				}

				why, err := recallOccasion(ctx, tx, site, changes)
				if err != nil {
					return err
				}

				return s.tell(ctx, tx, channel, site, changes, why)
			})
		}

		if err != nil {
			return err
		}
	}

	return nil
}
