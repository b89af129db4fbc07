package service

import (
	"context"
	"fmt"
	"runtime"

	"golang.org/x/sync/semaphore"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
)

const (
	// mostPlaces bounds each kind of work on a machine with many cores.
	mostPlaces = 4
	// smallWork is the comparison of about 600 plane points, which is over within a second or so.
	smallWork memory.Bytes = 64e6
	// largestMemo holds three sparse epochs of 20,000 plane points.
	largestMemo memory.Bytes = 500e6
)

// Gate lets heavy work begin when there is a core and memory for it.
//
// Queries and new epochs have places of their own, and so have large and small work. Large
// work also shares three quarters of the memory. Small work and the memo live on the rest, so small work never waits for large.
type Gate struct {
	limit memory.Bytes
	// small is the most that small work needs.
	small           memory.Bytes
	queries, epochs places
	large           *semaphore.Weighted
}

type places struct {
	small, large *semaphore.Weighted
}

func newGate(limit memory.Bytes) *Gate {
	count := int64(min(runtime.GOMAXPROCS(0), mostPlaces))
	newPlaces := func() places { return places{semaphore.NewWeighted(count), semaphore.NewWeighted(count)} }

	g := &Gate{limit: limit, queries: newPlaces(), epochs: newPlaces()}
	g.large = semaphore.NewWeighted(int64(g.Most()))
	g.small = min(smallWork, (limit-g.Most()-memoShare(limit))/memory.Bytes(2*count))
	return g
}

// memoShare returns how much of the memory may hold epochs and results between requests.
func memoShare(limit memory.Bytes) memory.Bytes { return min(limit/16, largestMemo) }

// Most returns the most memory that one piece of work may need.
func (g *Gate) Most() memory.Bytes { return g.limit / 4 * 3 }

// Enter waits until a query that needs so much memory may begin, and refuses one that never could.
// Call leave when the matrices are not needed any more.
func (g *Gate) Enter(ctx context.Context, need memory.Bytes) (leave func(), err error) {
	return g.enter(ctx, g.queries, need)
}

// EnterFirst is Enter for the way from a file to its alerts, which does not queue with the queries.
// Whoever is inside must not wait for a site's lock, since its holder may be waiting here.
func (g *Gate) EnterFirst(ctx context.Context, need memory.Bytes) (leave func(), err error) {
	return g.enter(ctx, g.epochs, need)
}

func (g *Gate) enter(ctx context.Context, kind places, need memory.Bytes) (leave func(), err error) {
	if need > g.Most() {
		return nil, fault.Invalidf("the work %s", g.shortfall(need))
	}

	if need <= g.small {
		if err := kind.small.Acquire(ctx, 1); err != nil {
			return nil, err
		}
		return func() { kind.small.Release(1) }, nil
	}

	if err := kind.large.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	if err := g.large.Acquire(ctx, int64(need)); err != nil {
		kind.large.Release(1)
		return nil, err
	}

	return func() {
		g.large.Release(int64(need))
		kind.large.Release(1)
	}, nil
}

// checkComparable refuses a file whose epoch could be stored, but never compared with another like it.
func (g *Gate) checkComparable(name string, q matrixSize) error {
	need := q.comparison(q)
	if need <= g.Most() {
		return nil
	}
	return fault.Invalidf("%s: it has %d coordinates, and comparing two such epochs %s", name, q.coordinates, g.shortfall(need))
}

func (g *Gate) shortfall(need memory.Bytes) string {
	return fmt.Sprintf("needs about %v of memory, but monitor can spare only %v of its %v here; "+
		"give it more memory, or divide the network into several sites", need, g.Most(), g.limit)
}
