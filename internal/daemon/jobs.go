package daemon

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// A job only says where there is work. What is to be done stands in the tables, so a
// job that is lost or runs twice does no harm. River retries a job that fails.

const (
	siteQueue    = "sites"
	messageQueue = "messages"

	// snoozeFor is how long a job waits for a file that is being written, or for another process.
	snoozeFor = time.Second
	// longestRetry is within the 5 s up to which River retries a job without its leader, who may have been killed.
	longestRetry = 4 * time.Second
)

// task is the work on one site, or on one channel's messages.
type task struct {
	Site    string `json:"site,omitempty"`
	Channel string `json:"channel,omitempty"`
}

// lock names the lock that a process holds while it is at the task.
func (t task) lock() string {
	if t.Channel != "" {
		return service.ChannelLock(t.Channel)
	}
	return service.SiteLock(t.Site)
}

func (t task) activity() activity {
	if t.Channel != "" {
		return activity{delivering, t.Channel}
	}
	return activity{processing, t.Site}
}

// job asks for a task to be done.
type job struct {
	task
	// Succeeds is the ID of a job for the same task that was abandoned, or zero.
	Succeeds int64 `json:"succeeds,omitempty"`
}

// unfinishedStates are those in which River merges equal jobs, so that all servers may ask for the same.
var unfinishedStates = []rivertype.JobState{
	rivertype.JobStateAvailable, rivertype.JobStatePending, rivertype.JobStateRetryable, rivertype.JobStateRunning, rivertype.JobStateScheduled,
}

func (job) Kind() string { return "task" }

func (j job) InsertOpts() river.InsertOpts {
	opts := river.InsertOpts{Queue: siteQueue, UniqueOpts: river.UniqueOpts{ByArgs: true, ByState: unfinishedStates}}
	if j.Channel != "" {
		opts.Queue = messageQueue
	}
	return opts
}

// retrySoon replaces River's own waits, which grow to hours, while an alarm may be waiting.
type retrySoon struct{}

func (retrySoon) NextRetry(row *rivertype.JobRow) time.Time {
	return time.Now().Add(min(time.Duration(row.Attempt)*time.Second, longestRetry))
}

func (d *Daemon) workers(channels []alerts.Channel) *river.Workers {
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, j *river.Job[job]) error {
		d.busy.Add(1)
		defer d.busy.Add(-1)

		t := j.Args.task
		again, err := d.doTask(ctx, t, channels)
		if errors.Is(err, storage.ErrBusy) {
			return d.giveWay(ctx, t)
		}

		d.report(ctx, t.activity(), "the work on "+t.lock(), err)
		if err == nil && again {
			return river.JobSnooze(snoozeFor)
		}

		return err
	}))

	return workers
}

// doTask reports whether the task has to be looked at again shortly.
func (d *Daemon) doTask(ctx context.Context, t task, channels []alerts.Channel) (again bool, err error) {
	if t.Channel != "" {
		n := slices.IndexFunc(channels, func(c alerts.Channel) bool { return c.Name == t.Channel })
		if n >= 0 {
			_, err = d.courier.deliver(ctx, channels[n], bySchedule)
		}
		return false, err
	}

	pass, err := d.processSite(ctx, t.Site, bySchedule)
	if errors.Is(err, errRenamed) {
		// The scheduler asks again under the new name.
		return false, nil
	}
	if err == nil && pass.Judged > 0 {
		d.prepareQueries(ctx, t.Site)
	}

	return pass.Waiting > 0, err
}

// giveWay ends a job whose task another process is at. If it only found no connection to spare, it waits.
func (d *Daemon) giveWay(ctx context.Context, t task) error {
	atWork, err := d.store.IsLocked(ctx, t.lock())
	if err != nil || atWork {
		return err
	}
	return river.JobSnooze(snoozeFor)
}

// replaceStuckWorker keeps a job that ignores its time limit from costing the other sites a worker.
func (d *Daemon) replaceStuckWorker(_ context.Context, stuck river.JobStuckHandlerParams) river.JobStuckHandlerResult {
	d.log.Error().Int64("job", stuck.ID).Str("queue", stuck.Queue).Msg("a job is stuck; restart monitor to end it")
	return river.JobStuckHandlerResult{AddWorkerSlot: true}
}

// largeNetwork is the number of points from which an engineer would notice the first query's wait.
const largeNetwork = 200

// prepareQueries does the whole-matrix work for a large site's newest epoch before anyone asks.
func (d *Daemon) prepareQueries(ctx context.Context, site string) {
	// The worker is soon wanted for other sites. A computation that has begun goes on without it.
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
