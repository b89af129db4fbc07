package service

import (
	"context"
	"fmt"
	"net/url"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/storage"
)

// occasion is what led to some changes of alerts. It is empty if no epoch did.
type occasion struct {
	alerts.Context
	epoch int
	// resolution is noted in the history of the alerts that end.
	resolution string
}

// apply stores the changes with their history, and queues one message for each
// channel, all in the caller's transaction: an alert cannot change untold.
func (s *Service) apply(ctx context.Context, tx *storage.Store, site storage.Site, changes []alerts.Change, why occasion) error {
	for i := range changes {
		c := &changes[i]
		c.Site = site.Name
		if why.epoch > 0 && c.State != alerts.Resolved && c.Event != alerts.EventReminded {
			c.Epoch = why.epoch
		}

		if err := tx.SaveAlert(ctx, site.ID, &c.Alert); err != nil {
			return err
		}

		if c.Event == "" {
			continue
		}

		event := storage.AlertEvent{AlertID: c.ID, Time: c.NotifiedAt, Event: c.Event, Level: c.Level, Note: c.Message, Epoch: why.epoch}
		if c.Event == alerts.EventResolved {
			event.Note = why.resolution
		}

		if err := tx.AddAlertEvent(ctx, event); err != nil {
			return err
		}

		s.log.Info().Str("site", site.Name).Int64("alert", c.ID).Str("severity", string(c.Level)).Str("text", c.Message).Msg("alert " + string(c.Event))
	}

	for _, channel := range s.config.Channels {
		if err := s.tell(ctx, tx, channel, site, changes, why); err != nil {
			return err
		}
	}

	return nil
}

// tell queues a message, if any of the changes concerns the channel. A simulated site wakes nobody.
func (s *Service) tell(ctx context.Context, tx *storage.Store, channel alerts.Channel, site storage.Site, changes []alerts.Change, why occasion) error {
	why.Link = s.config.URL() + "/sites/" + url.PathEscape(site.Name)
	if why.epoch > 0 {
		why.Link += fmt.Sprintf("?to=%d", why.epoch)
	}

	// A message must not predate its changes, whatever the clocks say, or they would count as untold.
	now := s.now()
	for i := range changes {
		if changes[i].NotifiedAt.After(now) {
			now = changes[i].NotifiedAt
		}
	}

	message, concerned := channel.Compose(site.Name, now, changes, why.Context)
	if !concerned {
		return nil
	}

	if simulated, err := isSimulated(ctx, tx, site); err != nil || simulated {
		return err
	}

	return tx.QueueDelivery(ctx, channel.Name, message)
}

// revise applies the changes that decide draws from a site's unresolved alerts.
// It is asked first without the site's lock, since mostly there are none.
func (s *Service) revise(ctx context.Context, site storage.Site, decide func(*storage.Store, []alerts.Alert) ([]alerts.Change, error)) error {
	ask := func(store *storage.Store) ([]alerts.Change, error) {
		unresolved, err := store.UnresolvedAlerts(ctx, site.ID)
		if err != nil {
			return nil, err
		}
		return decide(store, unresolved)
	}

	if changes, err := ask(s.store); err != nil || len(changes) == 0 {
		return err
	}

	return s.withSite(ctx, site.Name, func(tx *storage.Store, site storage.Site) error {
		changes, err := ask(tx)
		if err != nil {
			return err
		}

		why, err := recallOccasion(ctx, tx, site, changes)
		if err != nil {
			return err
		}

		return s.apply(ctx, tx, site, changes, why)
	})
}

// recallOccasion gives alerts that are told again their epoch and datum, if their figures all come from one.
func recallOccasion(ctx context.Context, tx *storage.Store, site storage.Site, changes []alerts.Change) (occasion, error) {
	epoch := 0
	for i := range changes {
		if own := changes[i].Epoch; epoch != 0 && own != 0 && own != epoch {
			return occasion{}, nil
		}
		epoch = max(epoch, changes[i].Epoch)
	}

	m, err := readMemory(tx.MemoryOf(ctx, site.ID, epoch))
	return occasion{Context: m.Context, epoch: epoch}, err
}

// reconcile makes those of the unresolved alerts that are in scope match the findings.
func (s *Service) reconcile(unresolved []alerts.Alert, inScope func(alerts.Alert) bool, findings ...alerts.Finding) []alerts.Change {
	return alerts.Reconcile(slices.DeleteFunc(unresolved, func(a alerts.Alert) bool { return !inScope(a) }), findings, s.now())
}
