package daemon

import (
	"context"
	"fmt"
	"log/slog"
	"runtime"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
	"github.com/rs/zerolog"

	"deformation-monitor/storage"
)

const (
	tickEvery = 500 * time.Millisecond
	// stopGrace is how long running jobs get to finish at shutdown.
	stopGrace = 10 * time.Second
)

// Run processes sites on their schedules and delivers messages until the
// context ends. Any number of processes may run on one database. It calls
// started once it is at work, and outlives a database that goes away for a while.
func (d *Daemon) Run(ctx context.Context, started func()) error {
	channels, err := d.start(ctx)
	if err != nil {
		return err
	}

	// A change of the configuration takes a restart, and may have mended what a receiver refused.
	if err := d.store.RetryRefused(ctx); err != nil {
		return err
	}

	queue, err := d.store.NewQueue(&river.Config{
		Queues: map[string]river.QueueConfig{
			siteQueue: {MaxWorkers: min(runtime.GOMAXPROCS(0)+1, 4)},
			// A channel that hangs should hold up neither the others nor the watch.
			messageQueue: {MaxWorkers: min(len(channels)+1, 6)},
		},
		Workers:                     d.workers(channels),
		Logger:                      slog.New(zerolog.NewSlogHandler(d.log.Level(max(d.log.GetLevel(), zerolog.ErrorLevel)))),
		JobTimeout:                  time.Hour,
		SoftStopTimeout:             stopGrace,
		CompletedJobRetentionPeriod: 10 * time.Minute,
		DiscardedJobRetentionPeriod: 24 * time.Hour,
	})
	if err != nil {
		return err
	}

	if err := queue.Start(ctx); err != nil {
		return err
	}

	started()
	(&scheduler{Daemon: d, queue: queue}).run(ctx)
	<-queue.Stopped()
	return nil
}

// scheduler queues a job for all work that is due.
type scheduler struct {
	*Daemon
	queue *storage.Queue
	// asked is what this process has queued. The queue itself merges the requests of several.
	asked map[river.JobArgs]request
}

type request struct {
	jobID int64
	at    time.Time
}

func (s *scheduler) run(ctx context.Context) {
	failing := false
	ticker := time.NewTicker(tickEvery)
	defer ticker.Stop()

	for {
		err := s.tick(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			s.log.Error().Err(err).Msg("work cannot be scheduled; trying on")
		} else if err == nil && failing {
			s.log.Info().Msg("work is scheduled again")
		}

		failing = err != nil
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (s *scheduler) tick(ctx context.Context) error {
	// A connection that died silently must not hold up the loop for good.
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()

	jobs, err := s.dueJobs(ctx)
	if err != nil {
		return err
	}

	asked := make(map[river.JobArgs]request, len(jobs))
	for _, job := range jobs {
		asked[job], err = s.ask(ctx, job, s.asked[job])
		if err != nil {
			return err
		}
	}

	s.asked = asked
	return nil
}

// ask queues a job, unless the last request for it is recent or still waits for a worker.
func (s *scheduler) ask(ctx context.Context, job river.JobArgs, last request) (request, error) {
	if time.Since(last.at) < requeueAfter {
		return last, nil
	}

	if last.jobID != 0 {
		if row, err := s.queue.JobGet(ctx, last.jobID); err == nil && row.State == rivertype.JobStateAvailable {
			return request{last.jobID, time.Now()}, nil
		}
	}

	inserted, err := s.queue.Insert(ctx, job, nil)
	if err != nil {
		return last, err
	}

	return request{inserted.Job.ID, time.Now()}, nil
}

func (d *Daemon) dueJobs(ctx context.Context) ([]river.JobArgs, error) {
	jobs := []river.JobArgs{watchJob{}}
	sites, err := d.store.Sites(ctx)
	if err != nil {
		return nil, err
	}

	for _, site := range sites {
		if run, due := d.scanDue(site); due {
			jobs = append(jobs, siteJob{site.Name, run})
		}
	}

	unjudged, err := d.store.UnjudgedSites(ctx)
	if err != nil {
		return nil, err
	}

	for _, u := range unjudged {
		jobs = append(jobs, siteJob{u.Site, fmt.Sprint("epoch ", u.LastID)})
	}

	backlogs, err := d.store.Backlogs(ctx)
	for _, b := range backlogs {
		if b.Waiting > b.Refused && !b.DueAt.After(d.service.Now()) && d.service.HasChannel(b.Channel) {
			jobs = append(jobs, deliverJob{b.Channel, fmt.Sprint("due at ", b.DueAt.UnixMicro())})
		}
	}

	return jobs, err
}
