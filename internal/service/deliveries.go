package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// ChannelLock names the lock that is held while a channel's messages are sent or discarded.
func ChannelLock(channel string) string { return "channel " + channel }

// Discard drops the messages that wait for a channel, as for one that is gone for good.
func (s *Service) Discard(ctx context.Context, channel string) (*report.Discarded, error) {
	discarded := &report.Discarded{Channel: channel}
	err := s.store.Exclusively(ctx, ChannelLock(channel), true, func() (err error) {
		discarded.Messages, err = s.store.DiscardDeliveries(ctx, channel)
		if err == nil && discarded.Messages == 0 {
			return fault.NotFoundf("no message waits for a channel named %.100q", channel)
		}
		return err
	})

	return discarded, err
}

// Resend makes a channel's undelivered messages due at once, those that were refused for good too.
func (s *Service) Resend(ctx context.Context, channel string) (*report.Resent, error) {
	count, err := s.store.ResendDeliveries(ctx, channel, s.Now())
	if err != nil {
		return nil, err
	}
	if count == 0 {
		return nil, fault.NotFoundf("no message waits for a channel named %.100q", channel)
	}

	return &report.Resent{Channel: channel, Messages: count}, nil
}

// Backlogs lists the channels with messages that are not yet delivered.
func (s *Service) Backlogs(ctx context.Context) ([]storage.Backlog, error) {
	return s.store.Backlogs(ctx)
}

// HasChannel reports whether the configuration has a channel of that name.
func (s *Service) HasChannel(name string) bool {
	return slices.ContainsFunc(s.config.Channels, func(c alerts.Channel) bool { return c.Name == name })
}

// DeliveryCaveats tells of the channels whose messages are not getting through. Channels
// serve all sites, so a limited caller learns only of the deliveries of its own alerts, with each alert.
func (s *Service) DeliveryCaveats(ctx context.Context) (report.Caveats, error) {
	if reachOf(ctx).Limited {
		return report.Caveats{}, nil
	}

	backlogs, err := s.store.Backlogs(ctx)

	var caveats report.Caveats
	for _, b := range backlogs {
		waiting := fmt.Sprintf("Channel %s has %s undelivered since %s", b.Channel, prose.Count(b.Waiting, "message"), prose.When(b.Since))
		switch {
		case !s.HasChannel(b.Channel):
			caveats.Note(epochs.Doubtf("channel-unknown",
				"%s, and is not in this configuration. If it is gone for good, see monitor alerts discard.", waiting))
		case b.Refused == b.Waiting:
			caveats.Note(epochs.Doubtf("delivery-refused",
				"%s, refused for good: %s. Mend the cause, and run monitor alerts resend %s.", waiting, b.LastError, b.Channel))
		case b.Refused > 0:
			caveats.Note(epochs.Doubtf("delivery-refused",
				"%s, %d of them refused for good. Last error: %s. Mend the cause, and run monitor alerts resend %s.",
				waiting, b.Refused, cmp.Or(b.LastError, "none"), b.Channel))
		case b.LastError != "":
			caveats.Note(epochs.Doubtf("delivery-failing", "%s: %s.", waiting, b.LastError))
		case s.Now().Sub(b.Since) > time.Minute:
			caveats.Note(epochs.Doubtf("delivery-waiting", "%s; is monitor serve running?", waiting))
		}
	}

	return caveats, err
}
