package service

import (
	"context"
	"runtime"

	"golang.org/x/sync/semaphore"
)

// mostHeavyWork bounds memory on a machine with many cores.
const mostHeavyWork = 4

// Gate limits how many whole cofactor matrices are in memory at once.
type Gate struct {
	places *semaphore.Weighted
	// queries is where queries queue for a place, so that a new epoch need not queue behind them all.
	queries *semaphore.Weighted
	// long holds the imports of many epochs. They have their site locked while they adjust,
	// so they must not wait for a place that whoever waits for that site has taken.
	long *semaphore.Weighted
}

// mostLongImports is two, so that one archive does not keep every other site's backlog waiting.
const mostLongImports = 2

func newGate() *Gate {
	size := int64(min(runtime.GOMAXPROCS(0), mostHeavyWork))
	return &Gate{places: semaphore.NewWeighted(size), queries: semaphore.NewWeighted(size), long: semaphore.NewWeighted(mostLongImports)}
}

// Enter waits for a place for a query. Call leave when the matrices are not needed any more.
func (g *Gate) Enter(ctx context.Context) (leave func(), err error) {
	if err := g.queries.Acquire(ctx, 1); err != nil {
		return nil, err
	}

	leavePlace, err := g.EnterFirst(ctx)
	if err != nil {
		g.queries.Release(1)
		return nil, err
	}

	return func() {
		leavePlace()
		g.queries.Release(1)
	}, nil
}

// EnterFirst is Enter for the way from a file to its alerts, which goes ahead of the queries that wait.
func (g *Gate) EnterFirst(ctx context.Context) (leave func(), err error) {
	if err := g.places.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	return func() { g.places.Release(1) }, nil
}

// EnterLong waits for the turn of an import of many epochs.
func (g *Gate) EnterLong(ctx context.Context) (leave func(), err error) {
	if err := g.long.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	return func() { g.long.Release(1) }, nil
}
