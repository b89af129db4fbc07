// Package service works on stored sites: it imports, queries and exports their
// epochs. It is the one path that commands, jobs and routes share.
package service

import (
	"context"
	"runtime"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/semaphore"
	"golang.org/x/sync/singleflight"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// Service works on one database with one configuration. It is safe for concurrent use.
type Service struct {
	store   *store.Store
	config  *config.Config
	log     zerolog.Logger
	version string
	clock   func() time.Time

	settings settingsCache

	gate *Gate
	// switches makes datum switches take turns, so that no client in a crowd
	// waits much longer than the others, and connections are left for the alerts.
	switches *semaphore.Weighted
	// scans does the same for the batches in which series read their epochs.
	scans *semaphore.Weighted
	// workbooks lets one be gathered at a time.
	workbooks *semaphore.Weighted
	// largeUploads bounds the held uploads that are in memory at once.
	largeUploads *semaphore.Weighted
	// computing lets those who want the same result wait for one computation.
	computing singleflight.Group

	memo *memo
	sets setCache
}

const (
	// mostSwitches and mostScans leave connections to the database for other work.
	mostSwitches = 6
	mostScans    = 4
)

// New returns a service. The version is stored with each epoch.
func New(database *storage.Store, cfg *config.Config, log zerolog.Logger, version string) *Service {
	s := &Service{
		store:     store.New(database),
		config:    cfg,
		log:       log,
		version:   version,
		clock:     time.Now,
		settings:  settingsCache{byName: map[string]*siteSettings{}},
		scans:     semaphore.NewWeighted(mostScans),
		switches:  semaphore.NewWeighted(int64(min(runtime.GOMAXPROCS(0)+2, mostSwitches))),
		sets:      newSetCache(),
		workbooks: semaphore.NewWeighted(1),

		largeUploads: semaphore.NewWeighted(mostLargeHeld),
	}

	s.SetMemoryLimit(memory.Limit())
	return s
}

// Store returns the database.
func (s *Service) Store() *store.Store { return s.store }

// Config returns the configuration.
func (s *Service) Config() *config.Config { return s.config }

// Gate returns the limit on work with whole matrices.
func (s *Service) Gate() *Gate { return s.gate }

// Version returns the program's version.
func (s *Service) Version() string { return s.version }

// Now returns the present time, in UTC.
func (s *Service) Now() time.Time { return s.clock().UTC() }

// SetClock replaces the system's clock. Call it before any work starts.
func (s *Service) SetClock(clock func() time.Time) { s.clock = clock }

// SetMemoryLimit replaces the machine's limit. Call it before any work starts.
func (s *Service) SetMemoryLimit(limit memory.Bytes) {
	s.gate = newGate(limit)
	s.memo = newMemo(memoShare(limit))
}

// Ping checks that the database answers.
func (s *Service) Ping(ctx context.Context) error { return s.store.Ping(ctx) }

// Gauges returns the counts and times that an operator watches.
func (s *Service) Gauges(ctx context.Context) (storage.Gauges, error) { return s.store.Gauges(ctx) }
