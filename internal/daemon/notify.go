package daemon

import (
	"context"
	"fmt"
	"net/url"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// notifier stores changes of alerts, and queues the messages that tell of them.
type notifier struct {
	store   *store.Store
	service *service.Service
	log     zerolog.Logger
	now     func() time.Time
}

// occasion is what led to some changes of alerts. It is empty if no epoch did.
type occasion struct {
	alerts.Context
	epoch int
}

// apply stores the changes with their history, and queues one message for each channel.
// It does all that in the caller's transaction, so no alert can change without its message.
// The changes of an epoch in a backlog go into a summary instead, which release sends.
func (n *notifier) apply(ctx context.Context, tx *store.Store, site storage.Site, changes []alerts.Change, why occasion) error {
	if err := n.saveAll(ctx, tx, site, changes, why); err != nil {
		return err
	}

	held, err := n.hold(ctx, tx, site, changes, why)
	if err != nil || held {
		return err
	}

	return n.tell(ctx, tx, site, changes, why)
}

func (n *notifier) saveAll(ctx context.Context, tx *store.Store, site storage.Site, changes []alerts.Change, why occasion) error {
	for i := range changes {
		if err := n.save(ctx, tx, site, &changes[i], why); err != nil {
			return err
		}
	}
	return nil
}

func (n *notifier) tell(ctx context.Context, tx *store.Store, site storage.Site, changes []alerts.Change, why occasion) error {
	if err := n.service.RefreshSettings(ctx, tx, site); err != nil {
		return err
	}

	for _, route := range n.service.Routes(site.Name) {
		if err := n.queue(ctx, tx, route, site, changes, why); err != nil {
			return err
		}
	}

	return nil
}

func (n *notifier) save(ctx context.Context, tx *store.Store, site storage.Site, c *alerts.Change, why occasion) error {
	c.Site = site.Name
	if why.epoch > 0 && c.State != alerts.Resolved && c.Event != alerts.EventReminded {
		c.Epoch = why.epoch
	}

	if err := tx.SaveAlert(ctx, site.ID, &c.Alert); err != nil {
		return err
	}
	if c.Event == "" {
		return nil
	}

	event := storage.AlertEvent{AlertID: c.ID, Time: c.NotifiedAt, Event: c.Event, Level: c.Level, Note: c.Message, Epoch: why.epoch}
	if c.Event == alerts.EventResolved {
		event.By = c.ClosedBy
		event.Note = closingNote(c)
	}
	if err := tx.AddAlertEvent(ctx, event); err != nil {
		return err
	}

	n.log.Info().Str("site", site.Name).Int64("alert", c.ID).Str("severity", string(c.Level)).Str("text", c.Message).Msg("alert " + string(c.Event))
	return nil
}

// queue queues a message, if any of the changes concerns the channel. A simulated site wakes nobody.
func (n *notifier) queue(ctx context.Context, tx *store.Store, route config.Route, site storage.Site, changes []alerts.Change, why occasion) error {
	why.Link = n.service.Config().URL() + "/sites/" + url.PathEscape(site.Name)
	if why.epoch > 0 {
		why.Link += fmt.Sprintf("?to=%d", why.epoch)
	}

	// A message must not predate its changes, whatever the clocks say, or they would count as unheard.
	now := n.now()
	for i := range changes {
		if changes[i].NotifiedAt.After(now) {
			now = changes[i].NotifiedAt
		}
	}

	message, concerned := route.Compose(site.Name, now, changes, why.Context)
	if !concerned {
		return nil
	}

	simulated, err := tx.IsSimulated(ctx, site.ID)
	if err != nil || simulated {
		return err
	}

	return tx.QueueMessage(ctx, route.Name, route.Recipients, message)
}

// A decision draws changes from a site's unresolved alerts.
type decision func(db *store.Store, unresolved []alerts.Alert) ([]alerts.Change, error)

// revise applies a decision that no new epoch is behind.
func (n *notifier) revise(ctx context.Context, site storage.Site, decide decision) error {
	return n.withChanges(ctx, site, decide, func(tx *store.Store, changes []alerts.Change, why occasion) error {
		if err := n.saveAll(ctx, tx, site, changes, why); err != nil {
			return err
		}
		return n.tell(ctx, tx, site, changes, why)
	})
}

// catchUp tells a channel of the open alerts that it has not heard of.
func (n *notifier) catchUp(ctx context.Context, site storage.Site, route config.Route) error {
	unheard := func(db *store.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		queued, err := db.LastQueued(ctx, route.Name, route.Recipients, unresolved)
		return route.Unheard(unresolved, queued), err
	}

	return n.withChanges(ctx, site, unheard, func(tx *store.Store, changes []alerts.Change, why occasion) error {
		return n.queue(ctx, tx, route, site, changes, why)
	})
}

// withChanges hands a decision's changes to use, under the site's lock.
// It decides first without the lock, since mostly there are no changes.
func (n *notifier) withChanges(ctx context.Context, site storage.Site, decide decision, use func(*store.Store, []alerts.Change, occasion) error) error {
	ask := func(db *store.Store) ([]alerts.Change, error) {
		unresolved, err := db.UnresolvedAlerts(ctx, site.ID)
		if err != nil {
			return nil, err
		}
		return decide(db, unresolved)
	}

	changes, err := ask(n.store)
	if err != nil || len(changes) == 0 {
		return err
	}

	return n.store.WithAnySite(ctx, site.Name, func(tx *store.Store, site storage.Site) error {
		if err := n.service.RefreshSettings(ctx, tx, site); err != nil {
			return err
		}

		changes, err := ask(tx)
		if err != nil {
			return err
		}

		why, err := originalOccasion(ctx, tx, site, changes)
		if err != nil {
			return err
		}

		return use(tx, changes, why)
	})
}

// originalOccasion gives alerts that are told again their epoch and datum, if their figures all come from one epoch.
func originalOccasion(ctx context.Context, tx *store.Store, site storage.Site, changes []alerts.Change) (occasion, error) {
	epoch := 0
	for _, c := range changes {
		if epoch != 0 && c.Epoch != 0 && c.Epoch != epoch {
			return occasion{}, nil
		}
		epoch = max(epoch, c.Epoch)
	}

	m, err := tx.JudgedAs(ctx, site.ID, epoch)
	return occasion{Context: m.Context, epoch: epoch}, err
}
