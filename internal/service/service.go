// Package service imports, queries and processes epochs. It is the one path
// that commands, jobs and routes share.
package service

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/semaphore"
	"golang.org/x/sync/singleflight"

	"deformation-monitor/internal/config"
	"deformation-monitor/storage"
)

// Service works on one database with one configuration. It is safe for concurrent use.
type Service struct {
	store   *storage.Store
	config  *config.Config
	log     zerolog.Logger
	version string
	now     func() time.Time

	// heavy limits how many whole matrices are in memory at once, and sharing
	// lets those who want the same result wait for one computation.
	heavy   *semaphore.Weighted
	sharing singleflight.Group
	// asking is where queries queue for heavy, so that new epochs need not queue behind them.
	asking *semaphore.Weighted
	// switching makes datum switches take turns, so that no client in a crowd
	// waits much longer than the others, and connections are left for the alerts.
	switching *semaphore.Weighted
	analyses  [64]atomic.Pointer[recentAnalysis]
}

// New returns a service. The version is stored with each epoch.
func New(store *storage.Store, cfg *config.Config, log zerolog.Logger, version string) *Service {
	room := int64(min(runtime.GOMAXPROCS(0), 4))
	return &Service{
		store: store, config: cfg, log: log, version: version,
		now:       func() time.Time { return time.Now().UTC() },
		heavy:     semaphore.NewWeighted(room),
		asking:    semaphore.NewWeighted(room),
		switching: semaphore.NewWeighted(int64(min(runtime.GOMAXPROCS(0)+2, 6))),
	}
}

// Version returns the program's version.
func (s *Service) Version() string { return s.version }

// Settings returns a site's configuration, which is empty for a site that the file does not name.
func (s *Service) Settings(site string) config.Site { return s.config.Sites[site] }

// Ping checks that the database answers.
func (s *Service) Ping(ctx context.Context) error { return s.store.Ping(ctx) }

// heavily runs a query that holds whole matrices, once there is room.
func heavily[T any](ctx context.Context, s *Service, work func() (T, error)) (T, error) {
	return holding(ctx, s.asking, func() (T, error) { return urgently(ctx, s, work) })
}

// urgently is heavily for the way from a file to its alerts, which goes ahead of the queries that wait.
func urgently[T any](ctx context.Context, s *Service, work func() (T, error)) (T, error) {
	return holding(ctx, s.heavy, work)
}

func holding[T any](ctx context.Context, places *semaphore.Weighted, work func() (T, error)) (result T, err error) {
	if err := places.Acquire(ctx, 1); err != nil {
		return result, err
	}
	defer places.Release(1)
	return work()
}
