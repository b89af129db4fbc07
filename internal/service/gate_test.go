package service

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
)

type entrance func(context.Context, memory.Bytes) (func(), error)

// admits reports whether work gets in without waiting. It then stays in.
func admits(t *testing.T, enter entrance, need memory.Bytes) bool {
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()

	_, err := enter(ctx, need)
	return err == nil
}

func TestGateQueuesByMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGate(4e9)
		leave, err := g.Enter(t.Context(), 2e9)
		if err != nil {
			t.Fatal(err)
		}
		if admits(t, g.EnterFirst, 2e9) {
			t.Error("twice 2 GB got into 3 GB")
		}

		leave()
		if !admits(t, g.EnterFirst, 3e9) {
			t.Error("the memory was not given back")
		}

		_, err = g.Enter(t.Context(), 3.1e9)
		if !errors.Is(err, fault.ErrInvalid) || !strings.Contains(err.Error(), "needs about 3.1 GB of memory, but monitor can spare only 3.0 GB") {
			t.Errorf("work that can never fit gives %v", err)
		}
	})
}

func TestSmallEpochWaitsForNoOtherKindOfWork(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGate(4e9)
		for range mostPlaces {
			admits(t, g.Enter, 1e6)
			admits(t, g.Enter, 1e9)
			admits(t, g.EnterFirst, 1e9)
		}

		if !admits(t, g.EnterFirst, memory.Comparison(400, 400)) {
			t.Error("an epoch of 200 points had to wait")
		}
	})
}

func TestNetworkOf6000PointsIsRefusedOnASmallMachine(t *testing.T) {
	err := newGate(3e9).checkComparable("a.csv", matrixSize{coordinates: 12000})
	if !fault.IsPermanent(err) || !strings.Contains(err.Error(), "a.csv: it has 12000 coordinates, and comparing two such epochs needs about 5.8 GB") {
		t.Errorf("got %v", err)
	}
	if err := newGate(12e9).checkComparable("a.csv", matrixSize{coordinates: 12000}); err != nil {
		t.Error(err)
	}
}

func TestWorkEndsWithItsLastClient(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &Service{gate: newGate(4e9)}
		running := make(chan struct{}, 2)
		work := func(ctx context.Context) ([]byte, error) { //nolint:unparam // It never comes to a result.
			running <- struct{}{}
			<-ctx.Done()
			<-running
			return nil, ctx.Err()
		}

		var clients []context.CancelFunc
		for range 2 {
			ctx, leave := context.WithCancel(t.Context())
			clients = append(clients, leave)
			go func() { _, _ = s.once(ctx, cacheKey{}, 1e9, work) }()
			synctest.Wait()
		}

		for _, leave := range clients {
			if len(running) != 1 {
				t.Errorf("the work runs %d times while a client waits", len(running))
			}
			leave()
			synctest.Wait()
		}

		if len(running) != 0 || !admits(t, s.gate.Enter, 3e9) {
			t.Error("the work goes on for nobody")
		}
	})
}
