package daemon

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
	"deformation-monitor/storage"
)

const (
	// scheduleEvery is how often a server looks for work that is due, and watchEvery for what time alone brings.
	scheduleEvery = 500 * time.Millisecond
	watchEvery    = 2 * time.Second
	// lookTimeout keeps a connection that died silently from holding up such a look for good.
	lookTimeout = time.Minute

	// stopGrace is how long running jobs get to finish at shutdown. They are then cancelled, and
	// get cancelGrace to return. A computation cannot be interrupted, and is left behind.
	stopGrace   = 2 * time.Second
	cancelGrace = 2 * time.Second

	// siteWorkers mostly wait for files, since the gate bounds the computing. Each takes two connections.
	siteWorkers = 6
	// mostMessageWorkers lets a few channels hang without holding up the others.
	mostMessageWorkers = 6
)

// Run processes sites on their schedules and delivers messages until the
// context ends. Any number of processes may run on one database. It calls
// started once it is at work, and outlives a database that goes away for a while.
func (d *Daemon) Run(ctx context.Context, started func()) error {
	heartbeatURL, err := d.service.Config().HeartbeatWithSecrets()
	if err != nil {
		return err
	}

	channels, err := d.start(ctx)
	if err != nil {
		return err
	}

	// A change of the configuration takes a restart, and may have mended what a receiver refused.
	if err := d.store.RetryRefused(ctx); err != nil {
		return err
	}

	queue, err := d.newQueue(channels)
	if err != nil {
		return err
	}
	if err := queue.Start(ctx); err != nil {
		return err
	}

	pulse := &pulse{Daemon: d, waiting: map[string]standstill{}}
	pulse.beat(ctx)
	started()

	// A short outage_after needs a quick pulse.
	checkEvery := min(pulseEvery, d.service.Config().OutageDelay()/4)

	var loops sync.WaitGroup
	every := func(interval time.Duration, work func(context.Context)) {
		loops.Go(func() { repeat(ctx, interval, work) })
	}

	every(scheduleEvery, (&scheduler{Daemon: d, queue: queue}).tick)
	every(watchEvery, (&watcher{Daemon: d, started: time.Now()}).tick)
	every(reportsEvery, (&reporter{Daemon: d, channels: channels, started: d.service.Now()}).tick)
	every(checkEvery, pulse.beat)
	for _, channel := range channels {
		h := &herald{Daemon: d, channel: channel}
		every(checkEvery, func(ctx context.Context) { h.tell(ctx, d.Health().Troubles, time.Now()) })
	}
	if heartbeatURL != "" {
		every(d.service.Config().HeartbeatInterval(), (&heartbeat{Daemon: d, address: heartbeatURL}).beat)
	}

	loops.Wait()
	d.stop(ctx, queue)
	return nil
}

// repeat does some work at once, and then at intervals until the context ends.
func repeat(ctx context.Context, interval time.Duration, work func(context.Context)) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()

	for ctx.Err() == nil {
		work(ctx)

		select {
		case <-ctx.Done():
		case <-ticker.C:
		}
	}
}

func (d *Daemon) newQueue(channels []alerts.Channel) (*storage.Queue, error) {
	return d.store.NewQueue(&river.Config{
		Queues: map[string]river.QueueConfig{
			siteQueue:    {MaxWorkers: siteWorkers},
			messageQueue: {MaxWorkers: min(len(channels)+1, mostMessageWorkers)},
		},
		Workers:                     d.workers(channels),
		Logger:                      slog.New(zerolog.NewSlogHandler(d.log.Level(max(d.log.GetLevel(), zerolog.ErrorLevel)))),
		RetryPolicy:                 retrySoon{},
		JobTimeout:                  time.Hour,
		JobStuckHandler:             d.replaceStuckWorker,
		SoftStopTimeout:             stopGrace,
		CompletedJobRetentionPeriod: 10 * time.Minute,
		DiscardedJobRetentionPeriod: 24 * time.Hour,
	})
}

// stop waits a little for the jobs, once the context has ended.
func (d *Daemon) stop(ctx context.Context, queue *storage.Queue) {
	select {
	case <-queue.Stopped():
	case <-time.After(stopGrace + cancelGrace):
		d.log.Warn().Msg("some work could not be interrupted, and is done again after the next start")
	}

	d.attempts.refundAll(ctx)
}
