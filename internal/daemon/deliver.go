package daemon

import (
	"context"
	"errors"
	"slices"
	"time"

	"deformation-monitor/alerts"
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

		waiting = slices.DeleteFunc(waiting, func(d storage.Delivery) bool { return d.RefusedAt != nil })
		due := slices.ContainsFunc(waiting, func(d storage.Delivery) bool { return !d.DueAt.After(c.now()) })
		if by == bySchedule && !due {
			return nil
		}

		if until := heldUntil(waiting); until.After(c.now()) {
			return c.store.PostponeDeliveries(ctx, deliveryIDs(waiting), until)
		}

		var left []storage.Delivery
		sent, left, err = c.sendRound(ctx, channel, waiting)
		if err != nil || len(left) == 0 {
			return err
		}

		return c.postpone(ctx, left)
	})
	return sent, err
}

// heldUntil returns the time before which the receiver wants no message, not even a new one.
func heldUntil(deliveries []storage.Delivery) (until time.Time) {
	for _, d := range deliveries {
		if d.HeldUntil != nil && d.HeldUntil.After(until) {
			until = *d.HeldUntil
		}
	}
	return until
}

func deliveryIDs(deliveries []storage.Delivery) []int64 {
	ids := make([]int64, len(deliveries))
	for i, d := range deliveries {
		ids[i] = d.ID
	}
	return ids
}

// postpone sets the next round by the age of the newest message, so that a new alert does not wait long.
func (c *courier) postpone(ctx context.Context, left []storage.Delivery) error {
	newest := slices.MaxFunc(left, func(a, b storage.Delivery) int { return a.QueuedAt.Compare(b.QueuedAt) })
	wait := alerts.Backoff(c.now().Sub(newest.QueuedAt))

	return c.store.PostponeDeliveries(ctx, deliveryIDs(left), c.now().Add(wait))
}

// attemptResult is what became of one attempt at a message.
type attemptResult int

const (
	notDelivered attemptResult = iota
	delivered
	partlyDelivered
	refusedForGood
	askedToWait
	// withdrawn is for a message whose recipients have all been taken out of the settings since the round began.
	withdrawn
)

// sendRound sends the oldest first, and returns those that are to be tried again. After a failure it
// takes the one that has been tried least, so that a message which always fails holds up no other.
func (c *courier) sendRound(ctx context.Context, channel alerts.Channel, untried []storage.Delivery) (sent int, left []storage.Delivery, err error) {
	failures := 0
	for len(untried) > 0 && failures < mostFailures {
		next := 0
		if failures > 0 {
			next = leastTried(untried)
		}

		delivery := untried[next]
		untried = slices.Delete(untried, next, next+1)

		result, err := c.attempt(ctx, channel, delivery)
		if err != nil {
			return sent, nil, err
		}

		switch result {
		case delivered:
			sent++
			failures = 0
		case refusedForGood, withdrawn:
			failures = 0
		case partlyDelivered:
			left = append(left, delivery)
			failures = 0
		case notDelivered:
			left = append(left, delivery)
			failures++
		case askedToWait:
			left = append(left, delivery)
			failures = mostFailures
		}
	}

	return sent, append(left, untried...), nil
}

func leastTried(deliveries []storage.Delivery) (least int) {
	for i, d := range deliveries {
		if d.Attempts < deliveries[least].Attempts {
			least = i
		}
	}
	return least
}

// attempt sends a message and records the result. It is marked only after it has gone, so it may go twice but is never lost.
func (c *courier) attempt(ctx context.Context, channel alerts.Channel, delivery storage.Delivery) (attemptResult, error) {
	queued, err := c.store.QueuedMessage(ctx, delivery.ID)
	if errors.Is(err, storage.ErrNotFound) {
		return withdrawn, nil
	}
	if err != nil {
		return notDelivered, err
	}

	message := queued.Message
	if queued.Recipients != nil {
		channel.To = queued.Recipients
	}

	log := c.log.With().Str("channel", channel.Name).Str("id", message.ID).Logger()
	reached, err := channel.Send(ctx, message, delivery.Reached)
	if err == nil {
		log.Info().Msg("message delivered")
		return delivered, c.store.MarkDelivered(ctx, delivery.ID, c.now())
	}

	log.Warn().Int("attempt", delivery.Attempts+1).Err(err).Msg("a message could not be delivered")
	if err := c.store.MarkUndelivered(ctx, delivery.ID, err.Error(), reached); err != nil {
		return notDelivered, err
	}

	failure, explained := errors.AsType[*alerts.SendError](err)
	switch {
	case explained && failure.Permanent:
		log.Error().Msg("a message was refused for good; mend the cause, and run monitor alerts resend")
		return refusedForGood, c.store.MarkRefused(ctx, delivery.ID, c.now())
	case explained && failure.RetryAfter > 0:
		return askedToWait, c.store.HoldChannel(ctx, delivery.ID, c.now().Add(failure.RetryAfter))
	case len(reached) > len(delivery.Reached):
		return partlyDelivered, nil
	default:
		return notDelivered, nil
	}
}
