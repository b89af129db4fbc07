package service

import (
	"context"
	"errors"
	"fmt"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// Process makes one pass: it reads every inbox whatever its schedule, judges
// the new epochs, and tries once to deliver every message that waits. A bad
// file or a receiver that is down is recorded, and is no error.
func (s *Service) Process(ctx context.Context) (*report.Pass, error) {
	channels, err := s.begin(ctx)
	if err != nil {
		return nil, err
	}

	sites, err := s.store.Sites(ctx)
	if err != nil {
		return nil, err
	}

	pass := &report.Pass{Sites: make([]report.SitePass, len(sites))}
	// One site's trouble must not keep another's alerts from going out.
	var failures []error
	for i, site := range sites {
		pass.Sites[i], err = s.ProcessSite(ctx, site.Name)
		if err != nil {
			failures = append(failures, fmt.Errorf("site %s: %w", site.Name, err))
		}
	}

	failures = append(failures, s.watch(ctx, false))
	for _, channel := range channels {
		sent, err := s.deliver(ctx, channel, true)
		pass.Delivered += sent
		failures = append(failures, err)
	}

	backlogs, err := s.store.Backlogs(ctx)
	for _, backlog := range backlogs {
		pass.Undelivered += backlog.Waiting
	}

	if err := errors.Join(append(failures, err)...); err != nil {
		return nil, err
	}

	pass.Warnings, err = s.deliveryWarnings(ctx)
	return pass, err
}

// begin brings the configured sites up to date with the configuration, and returns the channels ready to send.
func (s *Service) begin(ctx context.Context) ([]alerts.Channel, error) {
	channels, err := s.config.ChannelsWithSecrets()
	if err != nil {
		return nil, err
	}
	if len(channels) == 0 {
		s.log.Warn().Msg("No channel is configured, so alerts are recorded but sent to nobody.")
	}

	for _, name := range s.config.SiteNames() {
		if err := s.beginSite(ctx, name); err != nil {
			return nil, err
		}
	}

	return channels, nil
}

func (s *Service) beginSite(ctx context.Context, name string) error {
	if err := s.store.AddSite(ctx, name, s.now()); err != nil {
		return err
	}

	site, err := s.store.Site(ctx, name)
	if err != nil {
		return err
	}

	var simulated bool
	if s.Settings(name).Inbox == "" {
		// Files in an inbox that has been given up can fail no longer.
		err = s.alertFailures(ctx, site, nil, true)
	} else if simulated, err = isSimulated(ctx, s.store, site); simulated {
		s.log.Warn().Msgf(simulatedNote, name)
	}

	if err != nil {
		return err
	}

	return s.adoptSettings(ctx, site, true)
}

// ProcessSite reads one site's inbox and judges its new epochs. It queues messages, but sends none.
func (s *Service) ProcessSite(ctx context.Context, name string) (report.SitePass, error) {
	return s.processSite(ctx, name, true)
}

// processSite waits its turn and reads the inbox when asked by a user. As a
// job it gives way to another process at the same site, and keeps to the schedule.
func (s *Service) processSite(ctx context.Context, name string, byUser bool) (report.SitePass, error) {
	pass := report.SitePass{Site: name}
	err := s.store.Exclusively(ctx, "site "+name, byUser, func() error {
		site, err := s.site(ctx, name)
		if err != nil {
			return err
		}

		settings, configured := s.config.Sites[name]
		if configured {
			if err := s.adoptSettings(ctx, site, false); err != nil {
				return err
			}
		}

		var scanErr error
		if _, due := s.scanDue(site); due || (byUser && settings.Inbox != "") {
			scanErr = s.scanInbox(ctx, site, byUser, &pass)
		}
		if err := errors.Join(scanErr, s.judgeAll(ctx, site, &pass)); err != nil {
			return err
		}

		if configured {
			if err := s.checkOverdue(ctx, site); err != nil {
				return err
			}
		}

		unresolved, err := s.store.UnresolvedAlerts(ctx, site.ID)
		pass.OpenAlerts = len(unresolved)
		return err
	})

	return pass, err
}

// scanDue reports whether a scheduled run has come round since the inbox was
// last read to its end, and names that run. So a run that was missed while no
// server was up, or was cut short, is simply still due.
func (s *Service) scanDue(site storage.Site) (run string, due bool) {
	settings := s.Settings(site.Name)
	if settings.Inbox == "" || site.ScannedAt == nil {
		return "first run", settings.Inbox != ""
	}
	next := settings.NextRun(*site.ScannedAt)
	// A last run in the future means that a clock was set back.
	return fmt.Sprint("run at ", next.Unix()), !next.After(s.now()) || site.ScannedAt.After(s.now())
}
