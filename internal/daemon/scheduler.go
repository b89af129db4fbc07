package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"deformation-monitor/storage"
)

const (
	// lockDelay is the time that a job has from its start to take its lock.
	lockDelay = time.Second
	// fetchDelay is how long a job may lie ready while this process has nothing to do.
	fetchDelay = 30 * time.Second
	// mostListed is the most jobs that River lists at once.
	mostListed = 10_000
)

// scheduler sees to it that all work that is due has a job. With none due, it writes nothing.
type scheduler struct {
	*Daemon
	queue *storage.Queue

	// ready is a job that has lain ready since readySince, while no worker here was busy.
	ready      *rivertype.JobRow
	readySince time.Time
}

func (s *scheduler) tick(ctx context.Context) {
	limited, cancel := context.WithTimeout(ctx, lookTimeout)
	defer cancel()

	s.report(ctx, activity{kind: scheduling}, "scheduling", s.schedule(limited))
}

func (s *scheduler) schedule(ctx context.Context) error {
	due, err := s.dueTasks(ctx)
	if err != nil {
		return err
	}

	s.vitals.keepDue(due)
	if len(due) == 0 {
		return nil
	}

	unfinished, err := s.unfinishedJobs(ctx)
	if err != nil {
		return err
	}

	for _, t := range due {
		if err := s.ensureJob(ctx, t, unfinished[t]); err != nil {
			return err
		}
	}

	return s.checkFetching(slices.Concat(slices.Collect(maps.Values(unfinished))...), time.Now())
}

// checkFetching notices that River cannot take jobs, which it only logs. A full disk may cause that while other writes succeed.
func (s *scheduler) checkFetching(unfinished []*rivertype.JobRow, now time.Time) error {
	ready := slices.DeleteFunc(unfinished, func(row *rivertype.JobRow) bool { return row.State != rivertype.JobStateAvailable })
	if len(ready) == 0 || s.busy.Load() > 0 {
		s.ready = nil
		return nil
	}

	stillReady := s.ready != nil && slices.ContainsFunc(ready, func(row *rivertype.JobRow) bool {
		return row.ID == s.ready.ID && row.ScheduledAt.Equal(s.ready.ScheduledAt)
	})
	if !stillReady {
		s.ready = ready[0]
		s.readySince = now
	}

	if now.Sub(s.readySince) > fetchDelay {
		return errors.New("the job queue hands out no work")
	}

	return nil
}

func (s *scheduler) unfinishedJobs(ctx context.Context) (map[task][]*rivertype.JobRow, error) {
	listed, err := s.queue.JobList(ctx, river.NewJobListParams().Kinds(job{}.Kind()).States(unfinishedStates...).First(mostListed))
	if err != nil {
		return nil, err
	}

	byTask := map[task][]*rivertype.JobRow{}
	for _, row := range listed.Jobs {
		var args job
		if err := json.Unmarshal(row.EncodedArgs, &args); err != nil {
			return nil, err
		}
		byTask[args.task] = append(byTask[args.task], row)
	}

	return byTask, nil
}

// ensureJob queues a job for a task, unless one waits or some process is at the task.
//
// The job of a process that was killed stays "running" until River rescues it, which River can do only after
// the longest time that a job may take. But the task's lock went with the process, so a successor is queued at once.
func (s *scheduler) ensureJob(ctx context.Context, t task, unfinished []*rivertype.JobRow) error {
	next := job{task: t}
	for _, row := range unfinished {
		if row.State != rivertype.JobStateRunning || time.Since(*row.AttemptedAt).Abs() < lockDelay {
			return nil
		}
		next.Succeeds = max(next.Succeeds, row.ID)
	}

	atWork, err := s.store.IsLocked(ctx, t.lock())
	if err != nil || atWork {
		return err
	}

	_, err = s.queue.Insert(ctx, next, nil)
	return err
}

func (d *Daemon) dueTasks(ctx context.Context) (due []task, err error) {
	sites, err := d.service.AllSites(ctx)
	if err != nil {
		return nil, err
	}

	unjudged, err := d.store.UnjudgedSites(ctx)
	if err != nil {
		return nil, err
	}

	for _, site := range sites {
		hasEpochs := slices.ContainsFunc(unjudged, func(u storage.Unjudged) bool { return u.Site == site.Name })
		if site.ArchivedAt == nil && (hasEpochs || d.scanDue(site)) {
			due = append(due, task{Site: site.Name})
		}
	}

	backlogs, err := d.store.Backlogs(ctx)
	for _, b := range backlogs {
		if b.Waiting > b.Refused && !b.DueAt.After(d.service.Now()) && d.service.HasChannel(b.Channel) {
			due = append(due, task{Channel: b.Channel})
		}
	}

	return due, err
}
