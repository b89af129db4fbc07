package daemon

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

const (
	// reportsEvery is how often a server looks for reports that are due. Someone may be waiting for one.
	reportsEvery = time.Second
	// clockSlack is how far the clocks of two servers may differ before a time in the future counts as a mistake.
	clockSlack = 24 * time.Hour
)

// reporter orders the scheduled reports, and mails those that wait.
//
// It holds no lock and no worker of the job queue, and is no part of a server's
// health. So a mail server that hangs on a report cannot hold up an alert.
type reporter struct {
	*Daemon
	channels []alerts.Channel
	// started is zero for a single pass, which has read the inboxes already.
	started time.Time
	// failure is the latest that was logged.
	failure string
}

func (r *reporter) tick(ctx context.Context) {
	err := r.pass(ctx)
	if err != nil && ctx.Err() == nil && err.Error() != r.failure {
		r.log.Warn().Err(err).Msg("the reports cannot be looked after")
	}

	r.failure = fmt.Sprint(err)
}

func (r *reporter) pass(ctx context.Context) error {
	limited, cancel := context.WithTimeout(ctx, lookTimeout)
	defer cancel()

	sites, err := r.service.AllSites(limited)
	if err != nil {
		return err
	}

	// A site that has no mail server here may be another server's business.
	sites = slices.DeleteFunc(sites, func(site storage.Site) bool { return r.mailChannel(site) == nil })
	if len(sites) == 0 {
		return nil
	}

	scheduleErr := r.followSchedules(limited, sites)
	due, err := r.store.SitesWithDueReport(limited, r.service.Now())
	failures := []error{scheduleErr, err}

	for _, site := range sites {
		if slices.Contains(due, site.ID) {
			failures = append(failures, r.mailDue(ctx, site))
		}
	}

	return errors.Join(failures...)
}

// mailChannel returns the one whose server sends a site's reports, or nil.
func (r *reporter) mailChannel(site storage.Site) *alerts.Channel {
	chosen, found := r.service.Config().MailChannel(r.service.FileName(site.Name))
	if !found {
		return nil
	}
	return &r.channels[slices.IndexFunc(r.channels, func(c alerts.Channel) bool { return c.Name == chosen.Name })]
}

func (r *reporter) followSchedules(ctx context.Context, sites []storage.Site) error {
	clocks, err := r.store.ReportClocks(ctx)
	if err != nil {
		return err
	}

	var failures []error
	for _, site := range sites {
		failures = append(failures, r.followSchedule(ctx, site, clocks[site.ID]))
	}

	return errors.Join(failures...)
}

// followSchedule orders one report if a scheduled time has come round, however many were missed while no server ran.
func (r *reporter) followSchedule(ctx context.Context, site storage.Site, clock store.ReportClock) error {
	now := r.service.Now()
	schedule := r.service.ReportSchedule(site)

	if schedule == "" {
		known := r.service.InFile(site.Name) || r.service.EverStored(site.Name, "report_schedule")
		if clock.Schedule == "" || !known {
			return nil
		}
		return r.store.StopReportClock(ctx, site.ID)
	}

	if clock.Schedule != schedule || clock.Since.After(now.Add(clockSlack)) {
		return r.store.StartReportClock(ctx, store.ReportClock{SiteID: site.ID, Schedule: schedule, Since: now})
	}

	due := r.service.Settings(site.Name).NextReport(clock.Since)
	if due.IsZero() || due.After(now) {
		return nil
	}

	if wait, err := r.awaitsEpochs(ctx, site, due); err != nil || wait {
		return err
	}

	return r.store.OrderScheduledReport(ctx, clock, now)
}

// awaitsEpochs gives the files that have just come, or that came while no server ran, a little time to get into the report.
func (r *reporter) awaitsEpochs(ctx context.Context, site storage.Site, due time.Time) (bool, error) {
	if r.started.IsZero() {
		return false, nil
	}

	now := r.service.Now()
	if now.Sub(due) > catchUpTime && now.Sub(r.started) > catchUpTime {
		return false, nil
	}

	unjudged, err := r.store.CountUnjudged(ctx, site.ID, 1)
	return unjudged > 0 || r.scanDue(site), err
}

// SendReport orders a site's report and makes the first attempt at it, for a caller who cannot count on a running server.
func (d *Daemon) SendReport(ctx context.Context, siteName, by string) (*report.MailedReports, error) {
	channels, err := d.service.Config().ChannelsWithSecrets()
	if err != nil {
		return nil, err
	}

	if _, err := d.service.OrderReport(ctx, siteName, by); err != nil {
		return nil, err
	}

	site, err := d.store.Site(ctx, siteName)
	if err != nil {
		return nil, err
	}
	if err := (&reporter{Daemon: d, channels: channels}).mailDue(ctx, site); err != nil {
		return nil, err
	}

	return d.service.MailedReports(ctx, siteName, storage.Page{Limit: 1})
}
