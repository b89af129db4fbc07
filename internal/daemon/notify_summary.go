package daemon

import (
	"context"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// hold adds an epoch's changes to the site's summary if the epoch is part of a backlog, and reports whether it is.
// The summary is stored in the transaction that changes the alerts, so a crash cannot lose it.
func (n *notifier) hold(ctx context.Context, tx *store.Store, site storage.Site, changes []alerts.Change, why occasion) (bool, error) {
	held, err := tx.HeldSummary(ctx, site.ID)
	if err != nil {
		return false, err
	}

	if held == nil {
		waiting, err := tx.CountUnjudged(ctx, site.ID, alerts.MostToldSingly+1)
		if err != nil || waiting <= alerts.MostToldSingly {
			return false, err
		}
		held = &store.HeldSummary{}
	}

	held.Add(changes, n.now())
	held.Epoch = why.epoch
	held.Context = why.Context
	return true, tx.HoldSummary(ctx, site.ID, held)
}

// release queues the site's summary if it is due, and reports whether one is still held.
func (n *notifier) release(ctx context.Context, site storage.Site) (holding bool, err error) {
	held, err := n.store.HeldSummary(ctx, site.ID)
	if err != nil || held == nil {
		return false, err
	}

	err = n.store.WithAnySite(ctx, site.Name, func(tx *store.Store, site storage.Site) error {
		held, err := tx.HeldSummary(ctx, site.ID)
		if err != nil || held == nil {
			return err
		}

		waiting, err := tx.CountUnjudged(ctx, site.ID, 1)
		if err != nil {
			return err
		}

		holding = site.ArchivedAt == nil && !held.Due(waiting, n.now())
		if holding {
			return nil
		}

		why := occasion{Context: held.Context, epoch: held.Epoch}
		why.Warnings = slices.Insert(why.Warnings, 0, held.Note())
		if err := n.tell(ctx, tx, site, held.Changes(), why); err != nil {
			return err
		}

		return tx.DropSummary(ctx, site.ID)
	})

	return holding, err
}
