// Package service imports, queries and processes epochs. It is the one path
// that commands, jobs and routes share.
package service

import (
	"context"
	"errors"
	"fmt"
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

// The kinds of error that lie with the caller. Their texts are safe to show.
// Any other error is the service's own, such as a database that is down.
var (
	ErrNotFound = errors.New("not found")
	ErrInvalid  = errors.New("invalid")
	ErrConflict = errors.New("conflict")
)

// problem is an error of one of those kinds, in its own words.
type problem struct {
	error
	kind error
}

func (p problem) Is(target error) bool { return target == p.kind }

func (p problem) Unwrap() error { return p.error }

func problemf(kind error, format string, args ...any) error {
	return problem{fmt.Errorf(format, args...), kind}
}

// invalid marks an error, if there is one, as the caller's.
func invalid(err error) error {
	if err == nil {
		return nil
	}
	return problem{err, ErrInvalid}
}

// isProblem reports whether trying again would fail in the same way.
func isProblem(err error) bool {
	_, ok := errors.AsType[problem](err)
	return ok || errors.Is(err, storage.ErrDamaged)
}

// guarded turns a panic in a computation into an error, so that one odd file
// cannot stop a server, or stop it again at every start.
func guarded[T any](compute func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = problemf(ErrInvalid, "this data met a fault in monitor, which is worth reporting: %v", cause)
		}
	}()
	result, err = compute()
	return result, invalid(err)
}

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
