package service

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"deformation-monitor/internal/report"
)

// occupy takes all the room for whole matrices, and returns how many places that is.
func (st *station) occupy() (places int64) {
	for st.heavy.TryAcquire(1) {
		places++
	}
	return places
}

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
			_, _ = heavily(ctx, st.Service, func() (int64, error) {
				time.Sleep(100 * time.Millisecond)
				return answered.Add(1), nil
			})
		})
	}
	queued.Wait()
	st.expect(opened)
	disperse()
	if queries.Wait(); answered.Load() > crowd/2 {
		t.Errorf("%d queries went first", answered.Load())
	}
}

func TestStoppingTheServerDoesNotCountAgainstAnEpoch(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	importDays(t, st.Service, 0)
	st.expect("")
	must(st.Import(t.Context(), "dam", []Source{simulatedSource(t, 1, map[string]float64{"P5": 15})}, ImportOptions{}))
	waiting, places := must(st.store.NextToJudge(t.Context(), st.stored().ID)), st.occupy()
	attempts := func() int { return must(st.store.TurnOf(t.Context(), waiting.ID)).Attempts }
	for range mostAttempts {
		ctx, stop := context.WithCancel(t.Context())
		before, stopped := attempts(), make(chan error)
		go func() { stopped <- st.judgeAll(ctx, st.stored(), &report.SitePass{}) }()
		for attempts() == before {
			time.Sleep(5 * time.Millisecond)
		}
		// The count shows a moment before its statement returns.
		time.Sleep(20 * time.Millisecond)
		stop()
		if err := <-stopped; !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
	}
	st.heavy.Release(places)
	st.expect(opened)
}
