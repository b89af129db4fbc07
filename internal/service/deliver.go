package service

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// mostFailures in a row end a round: the receiver is down, not refusing one message.
const mostFailures = 3

// deliver sends a channel's messages that are due by then, the oldest first.
// A message is marked only after it has gone, so it may go twice but is never lost.
func (s *Service) deliver(ctx context.Context, channel alerts.Channel, by time.Time, wait bool) (sent int, err error) {
	err = s.store.Exclusively(ctx, "channel "+channel.Name, wait, func() error {
		if sent, err = s.sendDue(ctx, channel, by); err != nil || sent == 0 || wait {
			return err
		}
		// The receiver works, so the others need not wait out their back-off.
		more, err := s.sendDue(ctx, channel, s.now().Add(alerts.MaxBackoff))
		sent += more
		return err
	})
	return sent, err
}

func (s *Service) sendDue(ctx context.Context, channel alerts.Channel, by time.Time) (sent int, err error) {
	due, err := s.store.DueDeliveries(ctx, channel.Name, by)
	if err != nil {
		return 0, err
	}
	failures := 0
	for _, delivery := range due {
		message, err := s.store.DeliveryMessage(ctx, delivery.ID)
		if err != nil {
			return sent, err
		}
		if failure := channel.Send(ctx, message); failure != nil {
			s.log.Warn().Str("channel", channel.Name).Str("id", message.ID).Int("attempt", delivery.Attempts+1).Err(failure).Msg("a message could not be delivered")
			failures++
			err = s.store.MarkUndelivered(ctx, delivery.ID, failure.Error(), s.now().Add(alerts.Backoff(delivery.Attempts+1)))
		} else {
			s.log.Info().Str("channel", channel.Name).Str("id", message.ID).Msg("message delivered")
			sent, failures = sent+1, 0
			err = s.store.MarkDelivered(ctx, delivery.ID, s.now())
		}
		if err != nil || failures == mostFailures {
			return sent, err
		}
	}
	return sent, nil
}

// Backlogs lists the channels with messages that are not yet delivered.
func (s *Service) Backlogs(ctx context.Context) ([]storage.Backlog, error) {
	return s.store.Backlogs(ctx)
}

// deliveryWarnings tells of the channels whose messages are not getting through.
func (s *Service) deliveryWarnings(ctx context.Context) ([]string, error) {
	backlogs, err := s.store.Backlogs(ctx)
	warnings := []string{}
	for _, b := range backlogs {
		waiting := fmt.Sprintf("Channel %s has %s undelivered since %s", b.Channel, report.Count(b.Waiting, "message"), report.When(b.Since))
		switch {
		case b.LastError != "":
			warnings = append(warnings, waiting+": "+b.LastError+".")
		case !slices.ContainsFunc(s.config.Channels, func(c alerts.Channel) bool { return c.Name == b.Channel }):
			warnings = append(warnings, waiting+", and is not in this configuration.")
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
		return nil, problemf(ErrInvalid, "no channel is configured: add [[channels]] to the configuration")
	}
	link := cfg.URL()
	const title = "[TEST] monitor can reach this channel"
	message := alerts.Message{
		ID: rand.Text(), Time: time.Now().UTC(), Level: alerts.Notice, Alerts: []alerts.Change{}, Context: alerts.Context{Link: link},
		Title: title, Text: title + "\n\nThis is only a test. Nothing has moved.\n" + link,
	}
	tests := &report.ChannelTests{Warnings: []string{}}
	for _, channel := range channels {
		test := report.ChannelTest{Name: channel.Name, Delivered: true}
		if err := channel.Send(ctx, message); err != nil {
			test.Delivered, test.Error = false, err.Error()
		}
		tests.Channels = append(tests.Channels, test)
	}
	return tests, nil
}
