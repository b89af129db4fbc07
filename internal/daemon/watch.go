package daemon

import (
	"context"
	"errors"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// catchUpTime is how long after its start a server allows for unread inboxes before it calls their sites overdue.
const catchUpTime = 5 * time.Minute

// watcher runs the watch for a server. It needs no job, since it mostly finds nothing to write.
type watcher struct {
	*Daemon
	started time.Time
}

func (w *watcher) tick(ctx context.Context) {
	limited, cancel := context.WithTimeout(ctx, lookTimeout)
	defer cancel()

	err := w.store.Exclusively(limited, "watch", false, func() error {
		// No job stands between a panic here and the end of the process.
		_, err := fault.Compute(func() (any, error) { return nil, w.watch(limited, time.Since(w.started) < catchUpTime) })
		return err
	})
	if errors.Is(err, storage.ErrBusy) {
		err = nil
	}

	w.report(ctx, activity{kind: watching}, "looking for overdue epochs and reminders", err)
}

// watch raises what time alone brings: epochs that are overdue, and alarms that
// nobody has acknowledged. While catching up, it calls no site overdue whose inbox
// is yet to be read: its epochs may be lying there.
func (d *Daemon) watch(ctx context.Context, catchingUp bool) error {
	states, err := d.store.SiteStates(ctx)
	if err != nil {
		return err
	}

	summarised, err := d.store.SitesWithSummary(ctx)
	if err != nil {
		return err
	}

	var failures []error
	for _, state := range states {
		if err := d.service.RefreshSettings(ctx, d.store, state.Site); err != nil {
			return err
		}

		if state.ArchivedAt != nil {
			failures = append(failures, d.closeArchived(ctx, state, slices.Contains(summarised, state.ID)))
			continue
		}

		if len(d.settingsChanges(state.Name, state.Unresolved)) > 0 {
			failures = append(failures, d.checkSettings(ctx, state.Site))
		}

		mayHaveEpochs := catchingUp && d.scanDue(state.Site)
		if d.knowsInterval(state.Name) && !mayHaveEpochs && len(d.overdue(state)) > 0 {
			failures = append(failures, d.checkOverdue(ctx, state.Site))
		}

		// A crash may have left a summary behind. While one is held, the open alerts may be long out of date.
		if slices.Contains(summarised, state.ID) {
			holding, err := d.notifier.release(ctx, state.Site)
			failures = append(failures, err)
			if holding {
				continue
			}
		}

		if !slices.ContainsFunc(state.Unresolved, func(a alerts.Alert) bool { return a.State == alerts.Open }) {
			continue
		}

		failures = append(failures, d.remind(ctx, state.Site))

		// A site with no settings here may be another server's business.
		if d.service.InFile(state.Name) || state.Revision > 0 {
			failures = append(failures, d.catchUpChannels(ctx, state.Site))
		}
	}

	failures = append(failures, d.startOrphanedTables(ctx, states))
	return errors.Join(failures...)
}

func (d *Daemon) overdue(state store.SiteState) []alerts.Change {
	policy := d.service.Settings(state.Name).Policy()
	return policy.Overdue(state.Unresolved, state.CreatedAt, state.LastMeasured, d.service.Now())
}

func (d *Daemon) checkOverdue(ctx context.Context, site storage.Site) error {
	return d.notifier.revise(ctx, site, func(db *store.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		measured, err := db.LastMeasured(ctx, site.ID)
		if err != nil {
			return nil, err
		}

		changes := d.overdue(store.SiteState{Site: site, LastMeasured: measured, Unresolved: unresolved})
		return changes, explainOverdueEnding(ctx, db, site, changes)
	})
}

func (d *Daemon) remind(ctx context.Context, site storage.Site) error {
	return d.notifier.revise(ctx, site, func(_ *store.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		return alerts.Remind(unresolved, d.service.Config().Reminder(), d.service.Now()), nil
	})
}

func (d *Daemon) catchUpChannels(ctx context.Context, site storage.Site) error {
	simulated, err := d.store.IsSimulated(ctx, site.ID)
	if err != nil || simulated {
		return err
	}

	for _, route := range d.service.Routes(site.Name) {
		if err := d.notifier.catchUp(ctx, site, route); err != nil {
			return err
		}
	}

	return nil
}
