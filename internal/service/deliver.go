package service

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// backoff returns how long to wait when a message has been undelivered for
// that long. Each wait is half as long again as the last. None is ever given up.
func backoff(age time.Duration) time.Duration { return min(max(age/2, time.Second), 5*time.Minute) }

// deliver makes one round of attempts at a channel's messages. For a user it waits
// its turn. As a job it gives way to another process, and keeps to the back-off.
func (s *Service) deliver(ctx context.Context, channel alerts.Channel, byUser bool) (sent int, err error) {
	err = s.store.Exclusively(ctx, "channel "+channel.Name, byUser, func() error {
		waiting, err := s.store.WaitingDeliveries(ctx, channel.Name)
		if err != nil || !slices.ContainsFunc(waiting, func(d storage.Delivery) bool { return byUser || !d.DueAt.After(s.now()) }) {
			return err
		}

		left, err := s.sendRound(ctx, channel, slices.Clone(waiting))
		sent = len(waiting) - len(left)
		if err != nil || len(left) == 0 {
			return err
		}

		ids := make([]int64, len(left))
		age := s.now().Sub(left[0].QueuedAt)
		for i, d := range left {
			ids[i] = d.ID
			age = min(age, s.now().Sub(d.QueuedAt))
		}

		return s.store.PostponeDeliveries(ctx, ids, s.now().Add(backoff(age)))
	})
	return sent, err
}

// sendRound sends the oldest first, and returns those that are left. After a
// failure it tries the one that has been tried least, so that a message which
// the receiver will never take holds up no other. If that fails too, the receiver is down.
func (s *Service) sendRound(ctx context.Context, channel alerts.Channel, untried []storage.Delivery) (left []storage.Delivery, err error) {
	for failures := 0; len(untried) > 0 && failures < 2 && err == nil; {
		next := 0
		for i := range untried {
			if failures > 0 && untried[i].Attempts < untried[next].Attempts {
				next = i
			}
		}

		delivery := untried[next]
		untried = slices.Delete(untried, next, next+1)
		var some, all bool
		some, all, err = s.attempt(ctx, channel, delivery)
		if !all {
			left = append(left, delivery)
		}

		failures++
		if some {
			failures = 0
		}
	}
	return append(left, untried...), err
}

// attempt reports whether a message reached some of its recipients, and all. It
// is marked only after it has gone, so it may go twice but is never lost.
func (s *Service) attempt(ctx context.Context, channel alerts.Channel, delivery storage.Delivery) (some, all bool, err error) {
	message, err := s.store.DeliveryMessage(ctx, delivery.ID)
	if err != nil {
		return false, false, err
	}

	reached, failure := channel.Send(ctx, message, delivery.Reached)
	if failure == nil {
		s.log.Info().Str("channel", channel.Name).Str("id", message.ID).Msg("message delivered")
		return true, true, s.store.MarkDelivered(ctx, delivery.ID, s.now())
	}

	s.log.Warn().Str("channel", channel.Name).Str("id", message.ID).Int("attempt", delivery.Attempts+1).Err(failure).Msg("a message could not be delivered")
	return len(reached) > len(delivery.Reached), false, s.store.MarkUndelivered(ctx, delivery.ID, failure.Error(), reached)
}

// Discard drops the messages that wait for a channel, as for one that is gone for good.
func (s *Service) Discard(ctx context.Context, channel string) (*report.Discarded, error) {
	discarded := &report.Discarded{Channel: channel, Warnings: []string{}}
	err := s.store.Exclusively(ctx, "channel "+channel, true, func() (err error) {
		discarded.Messages, err = s.store.DiscardDeliveries(ctx, channel)
		if err == nil && discarded.Messages == 0 {
			return fault.NotFoundf("no message waits for a channel named %.100q", channel)
		}
		return err
	})

	return discarded, err
}

// Backlogs lists the channels with messages that are not yet delivered.
func (s *Service) Backlogs(ctx context.Context) ([]storage.Backlog, error) {
	return s.store.Backlogs(ctx)
}

func (s *Service) hasChannel(name string) bool {
	return slices.ContainsFunc(s.config.Channels, func(c alerts.Channel) bool { return c.Name == name })
}

// deliveryWarnings tells of the channels whose messages are not getting through.
func (s *Service) deliveryWarnings(ctx context.Context) ([]string, error) {
	backlogs, err := s.store.Backlogs(ctx)
	warnings := []string{}
	for _, b := range backlogs {
		waiting := fmt.Sprintf("Channel %s has %s undelivered since %s", b.Channel, prose.Count(b.Waiting, "message"), report.When(b.Since))
		switch {
		case !s.hasChannel(b.Channel):
			warnings = append(warnings, waiting+", and is not in this configuration. If it is gone for good, see monitor alerts discard.")
		case b.LastError != "":
			warnings = append(warnings, waiting+": "+b.LastError+".")
		case s.now().Sub(b.Since) > time.Minute:
			warnings = append(warnings, waiting+"; is monitor serve running?")
		}
	}

	return warnings, err
}

// TestChannels sends a test message to each channel, at once and not through the queue.
func TestChannels(ctx context.Context, cfg *config.Config) (*report.ChannelTests, error) {
	channels, err := cfg.ChannelsWithSecrets()
	if err != nil {
		return nil, err
	}
	if len(channels) == 0 {
		return nil, fault.Invalidf("no channel is configured: add [[channels]] to the configuration")
	}

	link := cfg.URL()
	const title = "[TEST] monitor can reach this channel"
	message := alerts.Message{
		Time: time.Now().UTC(), Level: alerts.Notice, Alerts: []alerts.Change{}, Context: alerts.Context{Link: link},
		Title: title, Text: title + "\n\nThis is only a test. Nothing has moved.\n" + link,
	}

	tests := &report.ChannelTests{Warnings: []string{}}
	for _, channel := range channels {
		test := report.ChannelTest{Name: channel.Name, Delivered: true}
		message.ID = rand.Text()
		if _, err := channel.Send(ctx, message, nil); err != nil {
			test.Delivered = false
			test.Error = err.Error()
		}
		tests.Channels = append(tests.Channels, test)
	}

	return tests, nil
}
