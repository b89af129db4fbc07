package service

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/storage"
)

func (s *Service) link(site string, epoch int) string {
	link := s.config.URL() + "/sites/" + url.PathEscape(site)
	if epoch > 0 {
		link += fmt.Sprintf("?to=%d", epoch)
	}
	return link
}

// apply stores the changes with their history, and queues one message for each
// channel, all in the caller's transaction: an alert cannot change untold.
func (s *Service) apply(ctx context.Context, tx *storage.Store, site storage.Site, changes []alerts.Change, epoch int, about alerts.Context) error {
	now := s.now()
	for i := range changes {
		c := &changes[i]
		if c.Site = site.Name; epoch > 0 && c.State != alerts.Resolved {
			c.Epoch = epoch
		}
		if err := tx.SaveAlert(ctx, site.ID, &c.Alert); err != nil {
			return err
		}
		if c.Event == "" {
			continue
		}
		event := storage.AlertEvent{AlertID: c.ID, Time: now, Event: c.Event, Level: c.Level, Note: c.Message, Epoch: epoch}
		if c.Event == alerts.EventResolved {
			event.Note = ""
		}
		if err := tx.AddAlertEvent(ctx, event); err != nil {
			return err
		}
		s.log.Info().Str("site", site.Name).Int64("alert", c.ID).Str("severity", string(c.Level)).Str("text", c.Message).Msg("alert " + string(c.Event))
	}
	id := rand.Text()
	about.Link = s.link(site.Name, epoch)
	for _, channel := range s.config.Channels {
		message, worthSending := alerts.Compose(id, site.Name, now, changes, channel.MinLevel, about)
		if !worthSending || !channel.Serves(site.Name) {
			continue
		}
		delivery, err := tx.QueueDelivery(ctx, channel.Name, message)
		if err != nil {
			return err
		}
		if err := tx.Enqueue(ctx, deliverJob{Channel: channel.Name, Cause: fmt.Sprint("delivery ", delivery)}); err != nil {
			return err
		}
	}
	return nil
}

// revise applies the changes that decide draws from a site's unresolved alerts.
// It is asked first without the lock, since mostly there are none.
func (s *Service) revise(ctx context.Context, site storage.Site, decide func(unresolved []alerts.Alert) []alerts.Change) error {
	unresolved, err := s.store.UnresolvedAlerts(ctx, site.ID)
	if err != nil || len(decide(unresolved)) == 0 {
		return err
	}
	return s.withSite(ctx, site.Name, func(tx *storage.Store, site storage.Site) error {
		unresolved, err := tx.UnresolvedAlerts(ctx, site.ID)
		if err != nil {
			return err
		}
		return s.apply(ctx, tx, site, decide(unresolved), 0, alerts.Context{})
	})
}

// settle makes those of a site's alerts that are in scope match the findings.
func (s *Service) settle(ctx context.Context, site storage.Site, inScope func(alerts.Alert) bool, findings []alerts.Finding) error {
	return s.revise(ctx, site, func(unresolved []alerts.Alert) []alerts.Change {
		return alerts.Reconcile(slices.DeleteFunc(unresolved, func(a alerts.Alert) bool { return !inScope(a) }), findings, s.now())
	})
}
