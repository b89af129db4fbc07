package daemon

import (
	"fmt"
	"testing"
	"time"
)

func TestIdleServerQueuesNoJob(t *testing.T) {
	t.Parallel()
	st := newStation(t, "schedule = '@yearly'")
	st.drop(0, 0)
	st.expect("")

	s := &scheduler{Daemon: st.Daemon, queue: must(st.newQueue(nil))}
	s.tick(t.Context())
	(&watcher{Daemon: st.Daemon}).tick(t.Context())

	if n := st.count(`SELECT count(*) FROM river_job`); n != 0 || len(st.Health().Troubles) > 0 {
		t.Errorf("%d jobs were queued, with the troubles %v", n, st.Health().Troubles)
	}
}

func TestAbandonedJobGetsOneSuccessor(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	must(st.start(t.Context()))

	s := &scheduler{Daemon: st.Daemon, queue: must(st.newQueue(nil))}
	want := func(jobs int) error {
		st.check(s.schedule(t.Context()))
		st.check(s.schedule(t.Context()))
		if n := st.count(`SELECT count(*) FROM river_job`); n != jobs {
			return fmt.Errorf("there are %d jobs, want %d", n, jobs)
		}
		return nil
	}

	st.check(want(1))
	must(st.store.Conn().Exec(t.Context(), `UPDATE river_job SET state = 'running', attempt = 1, attempted_at = now() - interval '1 minute'`))
	st.check(st.store.Exclusively(t.Context(), task{Site: "dam"}.lock(), true, func() error { return want(1) }))
	st.check(want(2))
}

func TestQueueThatHandsOutNoWorkIsATrouble(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	must(st.start(t.Context()))

	// This queue is never started.
	s := &scheduler{Daemon: st.Daemon, queue: must(st.newQueue(nil))}
	st.check(s.schedule(t.Context()))
	st.check(s.schedule(t.Context()))

	s.readySince = s.readySince.Add(-fetchDelay - time.Second)
	s.tick(t.Context())
	if len(st.Health().Troubles) != 1 {
		t.Errorf("the troubles are %v", st.Health().Troubles)
	}

	// A job may well wait while others are at work.
	s.busy.Add(1)
	st.check(s.schedule(t.Context()))
}
