package service

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// The keys in the history that are not those of settings.
const (
	nameKey     = "name"
	archivedKey = "archived"
)

var jsonTrue = json.RawMessage("true")

// Archive makes a site read-only, and ends its watching. The next pass of the daemon closes its alerts, and tells of that.
// While it has unresolved alerts, or epochs that might raise one, that has to be confirmed.
func (s *Service) Archive(ctx context.Context, siteName string, confirmed bool, why Reason) (*report.Site, error) {
	err := s.changeStanding(ctx, siteName, why, func(tx *store.Store, site storage.Site) (store.SettingChange, error) {
		change := store.SettingChange{Key: archivedKey, New: jsonTrue}
		if site.ArchivedAt != nil {
			return change, fault.Conflictf("site %s is archived already", site.Name)
		}

		if !confirmed {
			if err := checkNothingAtStake(ctx, tx, site); err != nil {
				return change, err
			}
		}

		return change, tx.SetArchived(ctx, site.ID, new(s.Now()))
	})
	if err != nil {
		return nil, err
	}

	return s.Site(ctx, siteName)
}

func checkNothingAtStake(ctx context.Context, tx *store.Store, site storage.Site) error {
	unresolved, err := tx.UnresolvedAlerts(ctx, site.ID)
	if err != nil {
		return err
	}

	unjudged, err := tx.CountUnjudged(ctx, site.ID, mostCycles)
	if err != nil {
		return err
	}

	if stake := (report.Site{OpenAlerts: len(unresolved), Unjudged: unjudged}).AtStake(); stake != "" {
		return fault.Conflictf("site %s has %s, and archiving ends its watching: confirm that you mean this", site.Name, stake)
	}
	return nil
}

// Unarchive brings a site back, and has its latest epoch judged again.
func (s *Service) Unarchive(ctx context.Context, siteName string, why Reason) (*report.Site, error) {
	err := s.changeStanding(ctx, siteName, why, func(tx *store.Store, site storage.Site) (store.SettingChange, error) {
		change := store.SettingChange{Key: archivedKey, Old: jsonTrue}
		if site.ArchivedAt == nil {
			return change, fault.Conflictf("site %s is not archived", site.Name)
		}

		if err := tx.SetArchived(ctx, site.ID, nil); err != nil {
			return change, err
		}
		return change, tx.JudgeLatestAgain(ctx, site.ID)
	})
	if err != nil {
		return nil, err
	}

	return s.Site(ctx, siteName)
}

// changeStanding makes a change of a site's name or archiving, and records it.
// It waits for the daemon's work on the site, which would take the change for a fault of the file in hand.
func (s *Service) changeStanding(ctx context.Context, siteName string, why Reason, apply func(*store.Store, storage.Site) (store.SettingChange, error)) error {
	if _, err := s.site(ctx, siteName); err != nil {
		return err
	}

	signed, err := why.amendment(store.SettingsChanged, 0, s.Now())
	if err != nil {
		return err
	}

	err = s.store.Exclusively(ctx, SiteLock(siteName), true, func() error {
		return s.store.WithAnySite(ctx, siteName, func(tx *store.Store, site storage.Site) error {
			change, err := apply(tx, site)
			if err != nil {
				return err
			}

			change.Revision = site.Revision + 1
			return tx.RecordChanges(ctx, site.ID, sign(change, signed))
		})
	})
	if errors.Is(err, storage.ErrNotFound) {
		return fault.Conflictf("site %s has just been renamed", siteName)
	}

	return err
}

func sign(change store.SettingChange, signed store.Amendment) store.SettingChange {
	change.By = signed.By
	change.Note = signed.Note
	change.Time = signed.Time
	return change
}

// lastArchiving returns the latest change of a site's archiving, if there is one. The history has the newest first.
func lastArchiving(history []store.SettingChange) (change store.SettingChange, found bool) {
	i := slices.IndexFunc(history, func(c store.SettingChange) bool { return c.Key == archivedKey })
	if i < 0 {
		return change, false
	}
	return history[i], true
}

// WhyArchived returns who archived a site, and for what reason.
func WhyArchived(ctx context.Context, db *store.Store, site storage.Site) (Reason, error) {
	history, err := db.SettingChanges(ctx, site.ID, 0)
	change, _ := lastArchiving(history)
	return Reason{By: change.By, Note: change.Note}, err
}

// CheckChangeable refuses a site that is archived. It lets one through that does not exist, as an upload may make it.
func (s *Service) CheckChangeable(ctx context.Context, siteName string) error {
	_, err := s.changeableSite(ctx, siteName)
	if errors.Is(err, fault.ErrNotFound) {
		return nil
	}
	return err
}

// changeableSite is site for a change that does not take the site's lock.
func (s *Service) changeableSite(ctx context.Context, name string) (storage.Site, error) {
	site, err := s.site(ctx, name)
	if err != nil {
		return site, err
	}
	return site, store.CheckChangeable(site)
}
