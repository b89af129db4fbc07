package daemon

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/riverqueue/river"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// A job only says where there is work. What is to be done stands in the tables,
// and the scheduler queues it again for as long as it does. So a job that dies
// with its process loses nothing, and needs no retry or rescue of its own.

// requeueAfter is how soon work that is still undone is queued again.
const requeueAfter = 2 * time.Second

// catchUpTime is how long after its start a server allows for unread inboxes before it calls their sites overdue.
const catchUpTime = 5 * time.Minute

const (
	siteQueue    = "sites"
	messageQueue = "messages"
)

func jobOptions(queue string) river.InsertOpts {
	return river.InsertOpts{Queue: queue, MaxAttempts: 1, UniqueOpts: river.UniqueOpts{ByArgs: true, ByPeriod: requeueAfter}}
}

// siteJob processes a site. Cause tells one piece of work from the next.
type siteJob struct {
	Site  string `json:"site"`
	Cause string `json:"cause"`
}

func (siteJob) Kind() string                 { return "process_site" }
func (siteJob) InsertOpts() river.InsertOpts { return jobOptions(siteQueue) }

// deliverJob sends a channel's messages.
type deliverJob struct {
	Channel string `json:"channel"`
	Cause   string `json:"cause"`
}

func (deliverJob) Kind() string                 { return "deliver" }
func (deliverJob) InsertOpts() river.InsertOpts { return jobOptions(messageQueue) }

// watchJob looks for overdue epochs and unacknowledged alarms.
type watchJob struct{}

func (watchJob) Kind() string                 { return "watch" }
func (watchJob) InsertOpts() river.InsertOpts { return jobOptions(messageQueue) }

func (d *Daemon) workers(channels []alerts.Channel) *river.Workers {
	workers := river.NewWorkers()
	started := time.Now()
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[siteJob]) error {
		pass, err := d.processSite(ctx, job.Args.Site, bySchedule)
		if err == nil && pass.Judged > 0 {
			d.prepareQueries(ctx, job.Args.Site)
		}
		return d.outcome(ctx, job.Args, err)
	}))

	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[deliverJob]) error {
		n := slices.IndexFunc(channels, func(c alerts.Channel) bool { return c.Name == job.Args.Channel })
		if n < 0 {
			return nil
		}
		_, err := d.courier.deliver(ctx, channels[n], bySchedule)
		return d.outcome(ctx, job.Args, err)
	}))

	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[watchJob]) error {
		return d.outcome(ctx, job.Args, d.store.Exclusively(ctx, "watch", false, func() error {
			return d.watch(ctx, time.Since(started) < catchUpTime)
		}))
	}))

	return workers
}

func (d *Daemon) outcome(ctx context.Context, job river.JobArgs, err error) error {
	if errors.Is(err, storage.ErrBusy) {
		return nil
	}
	if err != nil && ctx.Err() == nil {
		d.log.Error().Err(err).Str("job", job.Kind()).Interface("for", job).Msg("a job failed, and will be queued again")
	}
	return err
}

// largeNetwork is the number of points from which an engineer would notice the first query's wait.
const largeNetwork = 200

// prepareQueries does the whole-matrix work for a large site's newest epoch before anyone asks.
func (d *Daemon) prepareQueries(ctx context.Context, site string) {
	// The worker is soon wanted for other sites. A computation that has been asked for goes on without it.
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()

	if newest, err := d.service.Epoch(ctx, site, "latest"); err != nil || newest.Points < largeNetwork {
		return
	}

	comparison, err := d.service.Displacements(ctx, site, service.Query{})
	if err == nil && len(comparison.SuggestedPairs) > 0 {
		pair := comparison.SuggestedPairs[0]
		_, err = d.service.Displacements(ctx, site, service.Query{Choice: config.Choice{Fixed: []string{pair.P, pair.R}}})
	}

	d.log.Debug().Str("site", site).Err(err).Msg("queries prepared")
}
