package service

import (
	"context"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// ChannelLock names the lock that is held while a channel's messages are sent or discarded.
func ChannelLock(channel string) string { return "channel " + channel }

// Discard drops the messages that wait for a channel, as for one that is gone for good.
func (s *Service) Discard(ctx context.Context, channel string) (*report.Discarded, error) {
	discarded := &report.Discarded{Channel: channel, Warnings: []string{}}
	err := s.store.Exclusively(ctx, ChannelLock(channel), true, func() (err error) {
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

// HasChannel reports whether the configuration has a channel of that name.
func (s *Service) HasChannel(name string) bool {
	return slices.ContainsFunc(s.config.Channels, func(c alerts.Channel) bool { return c.Name == name })
}

// DeliveryWarnings tells of the channels whose messages are not getting through.
func (s *Service) DeliveryWarnings(ctx context.Context) ([]string, error) {
	backlogs, err := s.store.Backlogs(ctx)
	warnings := []string{}
	for _, b := range backlogs {
		waiting := fmt.Sprintf("Channel %s has %s undelivered since %s", b.Channel, prose.Count(b.Waiting, "message"), prose.When(b.Since))
		switch {
		case !s.HasChannel(b.Channel):
			warnings = append(warnings, waiting+", and is not in this configuration. If it is gone for good, see monitor alerts discard.")
		case b.LastError != "":
			warnings = append(warnings, waiting+": "+b.LastError+".")
		case s.Now().Sub(b.Since) > time.Minute:
			warnings = append(warnings, waiting+"; is monitor serve running?")
		}
	}

	return warnings, err
}
