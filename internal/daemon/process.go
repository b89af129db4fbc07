package daemon

import (
	"context"
	"errors"
	"fmt"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// Process makes one pass: it reads every inbox whatever its schedule, judges
// the new epochs, and tries once to deliver every message and report that waits. A bad
// file or a receiver that is down is recorded, and is no error.
func (d *Daemon) Process(ctx context.Context) (*report.Pass, error) {
	channels, err := d.start(ctx)
	if err != nil {
		return nil, err
	}

	sites, err := d.service.AllSites(ctx)
	if err != nil {
		return nil, err
	}

	// One site's trouble must not keep another's alerts from going out.
	var failures []error
	pass := &report.Pass{Sites: make([]report.SitePass, len(sites))}
	for i, site := range sites {
		pass.Sites[i], err = d.ProcessSite(ctx, site.Name)
		if err != nil {
			failures = append(failures, fmt.Errorf("site %s: %w", site.Name, err))
		}
	}

	failures = append(failures, d.watch(ctx, false))

	for _, channel := range channels {
		sent, err := d.courier.deliver(ctx, channel, byUser)
		pass.Delivered += sent
		failures = append(failures, err)
	}

	failures = append(failures, (&reporter{Daemon: d, channels: channels}).pass(ctx))
	if err := errors.Join(failures...); err != nil {
		return nil, err
	}

	backlogs, err := d.store.Backlogs(ctx)
	if err != nil {
		return nil, err
	}
	for _, backlog := range backlogs {
		pass.Undelivered += backlog.Waiting
	}

	pass.Caveats, err = d.service.DeliveryCaveats(ctx)
	pass.Note(service.Namesakes(sites)...)
	return pass, err
}

// start brings the configured sites up to date with the configuration, and returns the channels ready to send.
func (d *Daemon) start(ctx context.Context) ([]alerts.Channel, error) {
	channels, err := d.service.Config().ChannelsWithSecrets()
	if err != nil {
		return nil, err
	}
	if len(channels) == 0 {
		d.log.Warn().Msg("No channel is configured, so alerts are recorded but sent to nobody.")
	}

	return channels, d.startSites(ctx)
}

func (d *Daemon) startSites(ctx context.Context) error {
	names, err := d.service.SitesInFile(ctx)
	if err != nil {
		return err
	}

	for _, name := range names {
		if err := d.startSite(ctx, name); err != nil {
			return err
		}
	}

	return nil
}

func (d *Daemon) startSite(ctx context.Context, name string) error {
	if err := d.service.CheckSiteName(ctx, name); err != nil {
		return err
	}
	if err := d.store.AddSite(ctx, name, d.service.Now()); err != nil {
		return err
	}

	site, err := d.store.Site(ctx, name)
	if err != nil {
		return err
	}

	if err := d.service.RefreshSettings(ctx, d.store, site); err != nil || site.ArchivedAt != nil {
		return err
	}

	if d.service.Settings(name).Inbox == "" {
		err = d.closeFailedFiles(ctx, site)
	} else {
		err = d.warnIfSimulated(ctx, site)
	}
	if err != nil {
		return err
	}

	return d.adoptSettings(ctx, site, true)
}

func (d *Daemon) warnIfSimulated(ctx context.Context, site storage.Site) error {
	simulated, err := d.store.IsSimulated(ctx, site.ID)
	if simulated {
		d.log.Warn().Msgf(service.SimulatedNote, site.Name)
	}
	return err
}

// ProcessSite reads one site's inbox and judges its new epochs. It queues messages, but sends none.
func (d *Daemon) ProcessSite(ctx context.Context, name string) (report.SitePass, error) {
	return d.processSite(ctx, name, byUser)
}

var errRenamed = errors.New("there is no site of this name; it may just have been renamed")

func (d *Daemon) processSite(ctx context.Context, name string, by trigger) (report.SitePass, error) {
	pass := report.SitePass{Site: name}
	err := d.store.Exclusively(ctx, task{Site: name}.lock(), by == byUser, func() error {
		site, err := d.store.Site(ctx, name)
		if errors.Is(err, storage.ErrNotFound) {
			return errRenamed
		}
		if err != nil || site.ArchivedAt != nil {
			return err
		}

		if err := d.service.RefreshSettings(ctx, d.store, site); err != nil {
			return err
		}

		// A site that this configuration does not name may be another server's business.
		if d.service.InFile(name) {
			if err := d.adoptSettings(ctx, site, false); err != nil {
				return err
			}
		}

		// Epochs that are stored get judged even if the scan fails.
		var scanErr error
		if d.scanDue(site) || (by == byUser && d.service.Settings(name).Inbox != "") {
			scanErr = d.scanInbox(ctx, site, by, &pass)
		}
		judgeErr := d.judgeAll(ctx, site, &pass)
		if err := errors.Join(scanErr, judgeErr); err != nil {
			return err
		}

		if _, err := d.notifier.release(ctx, site); err != nil {
			return err
		}

		if d.knowsInterval(name) {
			if err := d.checkOverdue(ctx, site); err != nil {
				return err
			}
		}

		unresolved, err := d.store.UnresolvedAlerts(ctx, site.ID)
		pass.OpenAlerts = len(unresolved)
		return err
	})
	return pass, err
}

// scanDue reports whether a scheduled run has come round since the inbox was
// last read to its end. So a run that was missed while no
// server was up, or was cut short, is simply still due.
func (d *Daemon) scanDue(site storage.Site) bool {
	settings := d.service.Settings(site.Name)
	if settings.Inbox == "" || site.ArchivedAt != nil {
		return false
	}
	if site.ScannedAt == nil {
		return true
	}

	now := d.service.Now()
	next := settings.NextRun(*site.ScannedAt)
	clockSetBack := site.ScannedAt.After(now)

	return !next.After(now) || clockSetBack
}
