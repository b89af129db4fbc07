// Package daemon is what runs unattended. It takes each site's files from its
// inbox, has the new epochs judged, and delivers the messages.
//
// [Daemon.Process] makes one pass, and [Daemon.Run] works on the sites' schedules. An epoch's way to its
// alert can be read in this order: process.go, inbox.go, judge.go, notify.go, deliver.go. What
// deserves an alert is decided in package alerts. How a server stays at work, and says when it
// cannot, is in run.go, scheduler.go, attempts.go, health.go and outage.go.
package daemon

import (
	"sync"
	"sync/atomic"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/store"
)

// Daemon works on the sites of one service. Any number of processes may do so on one database.
type Daemon struct {
	service *service.Service
	store   *store.Store
	log     zerolog.Logger

	notifier *notifier
	courier  *courier
	attempts *ledger
	vitals   *vitals
	// busy counts the jobs at work.
	busy atomic.Int64
	// readers holds an *inboxReader by the name of its site.
	readers sync.Map
}

// New returns a daemon that has not started.
func New(svc *service.Service, log zerolog.Logger) *Daemon {
	memory.CollectLessOften()

	return &Daemon{
		service:  svc,
		store:    svc.Store(),
		log:      log,
		notifier: &notifier{store: svc.Store(), service: svc, log: log, now: svc.Now},
		courier:  &courier{store: svc.Store(), log: log, now: svc.Now},
		attempts: newLedger(svc.Store()),
		vitals:   newVitals(),
	}
}

// A trigger is who asked for some work.
type trigger int

const (
	// byUser waits its turn, and does the work whether or not it is due.
	byUser trigger = iota
	// bySchedule gives way to another process that is at the same work, and does only what is due.
	bySchedule
)
