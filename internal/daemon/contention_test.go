package daemon

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

func TestEpochIsJudgedAheadOfWaitingQueries(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.drop(0, 0)
	st.drop(1, 15)

	// Each query takes 100 ms until the alert is out, so that the crowd would last for minutes.
	const crowd = 5000
	ctx, disperse := context.WithCancel(t.Context())
	var queries, queued sync.WaitGroup
	var answered atomic.Int64
	queued.Add(crowd)

	for range crowd {
		queries.Go(func() {
			queued.Done()
			leave, err := st.Gate().Enter(ctx, 0)
			if err != nil {
				return
			}
			defer leave()

			time.Sleep(100 * time.Millisecond)
			answered.Add(1)
		})
	}

	queued.Wait()
	st.expect(opened)
	disperse()
	queries.Wait()
	if answered.Load() > crowd/2 {
		t.Errorf("%d queries went first", answered.Load())
	}
}

// interrupt stops the site's processing again and again, each time while an attempt waits for memory.
func (st *station) interrupt(attempts func() int) {
	// All places are taken once another has to be waited for.
	for {
		ctx, cancel := context.WithTimeout(st.tb.Context(), 100*time.Millisecond)
		leave, err := st.Gate().EnterFirst(ctx, 0)
		cancel()
		if err != nil {
			break
		}
		defer leave()
	}

	for range mostAttempts {
		ctx, stop := context.WithCancel(st.tb.Context())
		before := attempts()
		stopped := make(chan error)
		go func() {
			_, err := st.ProcessSite(ctx, "dam")
			stopped <- err
		}()

		for attempts() == before {
			time.Sleep(5 * time.Millisecond)
		}

		// The count shows a moment before its statement returns.
		time.Sleep(20 * time.Millisecond)
		stop()
		if err := <-stopped; !errors.Is(err, context.Canceled) {
			st.tb.Fatal(err)
		}
	}
}

func TestStoppingTheServerDoesNotCountAgainstAnEpoch(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	servicetest.ImportDays(t, st.Service, 0)
	st.expect("")
	must(st.Import(t.Context(), "dam", []analysis.Source{servicetest.Source(t, 1, map[string]float64{"P5": 15})}, service.ImportOptions{}))
	waiting := must(st.store.NextToJudge(t.Context(), st.stored().ID))
	st.interrupt(func() int { return must(st.store.JudgingOf(t.Context(), waiting.ID)).Attempts })
	st.expect(opened)
}

func TestStoppingTheServerDoesNotCountAgainstAFile(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.drop(0, 0)
	st.expect("")
	st.drop(1, 15)
	st.interrupt(func() (attempts int) {
		for _, file := range must(st.store.InboxFiles(t.Context(), st.stored().ID)) {
			attempts += file.Attempts
		}
		return attempts
	})

	st.expect(opened)
}

func TestFileTooLargeToCompareWaitsForMoreMemory(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.drop(0, 0)
	st.SetMemoryLimit(10_000)
	st.expect("opened failed 2025-01-01.gkf")
	wantWords(t, st.alerts().Alerts[0].Message, "comparing two such epochs needs about")

	st.configure("")
	wantPass(t, st.expect("resolved failed 2025-01-01.gkf"), 1, 0, 0)
}
