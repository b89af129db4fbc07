package daemon

import (
	"context"
	"crypto/rand"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"

	"github.com/rs/zerolog"
)

// mostFailures is how many messages in a row may fail before the receiver counts as down.
// After one, the fault may lie with that message.
const mostFailures = 2

// courier sends the queued messages.
type courier struct {
	store *store.Store
	log   zerolog.Logger
	now   func() time.Time
}

// deliver makes one round of attempts at a channel's messages, and returns how many it delivered.
func (c *courier) deliver(ctx context.Context, channel alerts.Channel, by trigger) (sent int, err error) {
	err = c.store.Exclusively(ctx, service.ChannelLock(channel.Name), by == byUser, func() error {
		waiting, err := c.store.WaitingDeliveries(ctx, channel.Name)
		if err != nil {
			return err
		}

		due := slices.ContainsFunc(waiting, func(d storage.Delivery) bool { return !d.DueAt.After(c.now()) })
		if by == bySchedule && !due {
			return nil
		}

		left, err := c.sendRound(ctx, channel, slices.Clone(waiting))
		sent = len(waiting) - len(left)
		if err != nil || len(left) == 0 {
			return err
		}

		return c.postpone(ctx, left)
	})
	return sent, err
}

// postpone sets the next round by the age of the newest message, so that a new alert does not wait long.
func (c *courier) postpone(ctx context.Context, left []storage.Delivery) error {
	ids := make([]int64, len(left))
	for i, d := range left {
		ids[i] = d.ID
	}

	newest := slices.MaxFunc(left, func(a, b storage.Delivery) int { return a.QueuedAt.Compare(b.QueuedAt) })
	wait := alerts.Backoff(c.now().Sub(newest.QueuedAt))

	return c.store.PostponeDeliveries(ctx, ids, c.now().Add(wait))
}

// sendRound sends the oldest first, and returns those that are left. After a failure it tries the
// one that has been tried least, so that a message which the receiver will never take holds up no other.
func (c *courier) sendRound(ctx context.Context, channel alerts.Channel, untried []storage.Delivery) (left []storage.Delivery, err error) {
	failures := 0
	for len(untried) > 0 && failures < mostFailures && err == nil {
		next := 0
		if failures > 0 {
			next = leastTried(untried)
		}

		delivery := untried[next]
		untried = slices.Delete(untried, next, next+1)

		var some, all bool
		some, all, err = c.attempt(ctx, channel, delivery)
		if !all {
			left = append(left, delivery)
		}

		if some {
			failures = 0
		} else {
			failures++
		}
	}

	return append(left, untried...), err
}

func leastTried(deliveries []storage.Delivery) (least int) {
	for i, d := range deliveries {
		if d.Attempts < deliveries[least].Attempts {
			least = i
		}
	}
	return least
}

// attempt reports whether a message reached some of its recipients, and all. It
// is marked only after it has gone, so it may go twice but is never lost.
func (c *courier) attempt(ctx context.Context, channel alerts.Channel, delivery storage.Delivery) (some, all bool, err error) {
	message, err := c.store.DeliveryMessage(ctx, delivery.ID)
	if err != nil {
		return false, false, err
	}

	reached, failure := channel.Send(ctx, message, delivery.Reached)
	if failure == nil {
		c.log.Info().Str("channel", channel.Name).Str("id", message.ID).Msg("message delivered")
		return true, true, c.store.MarkDelivered(ctx, delivery.ID, c.now())
	}

	c.log.Warn().Str("channel", channel.Name).Str("id", message.ID).Int("attempt", delivery.Attempts+1).Err(failure).Msg("a message could not be delivered")
	return len(reached) > len(delivery.Reached), false, c.store.MarkUndelivered(ctx, delivery.ID, failure.Error(), reached)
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

	tests := &report.ChannelTests{}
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
