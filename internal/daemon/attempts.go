package daemon

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/store"
)

// An attempt at a file or an epoch is counted before the work, so that data which kills
// the process cannot do so for ever. It is taken back if the server's state ended the work.
//
// A process that is killed learns nothing of the cause, and the kernel kills for memory just as an operator
// does. What tells them apart is repetition: bad data kills every time, and a kill from outside must hit
// the same piece of work by chance.
const (
	// mostAttempts is how many attempts in a row may be cut short before the work is reported and
	// stepped over. It is far beyond bad luck, and yet costs only a minute or two of restarts.
	mostAttempts = 10
	// suspectAfter is the number of them from which the work is done apart from other such work.
	suspectAfter = 2
	// refundTimeout keeps a refund from delaying a shutdown.
	refundTimeout = time.Second
)

// cutShort explains work that has used up its attempts. It does not claim to know the cause.
func cutShort(times int) string {
	return fmt.Sprintf("the work on it was cut short %d times in a row, by the end of the process or by an error that the log shows; "+
		"the cause may be the data, or something else that keeps ending monitor", times)
}

// ledger remembers the attempts that this process has counted. A refund often cannot be
// written when it is due, since the database is the trouble, and is then made before any more are counted.
type ledger struct {
	store *store.Store
	// suspects admits one suspect at a time, so that the data that kills takes no other site's attempts with it.
	suspects *semaphore.Weighted

	mu     sync.Mutex
	bySite map[int64]counted
}

// counted is a site's attempts that are under way, or are to be refunded.
type counted struct {
	files   []string
	epochID int64
}

func newLedger(db *store.Store) *ledger {
	return &ledger{store: db, suspects: semaphore.NewWeighted(1), bySite: map[int64]counted{}}
}

// track runs work that counts attempts at a site, and refunds them if it ends with an outage or a read that hangs.
func (l *ledger) track(ctx context.Context, siteID int64, work func() error) error {
	if err := l.refund(ctx, siteID); err != nil {
		return err
	}

	err := work()
	_, hung := errors.AsType[*hungError](err)
	if !hung && !fault.IsOutage(err) {
		l.update(siteID, func(c *counted) { *c = counted{} })
		return err
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), refundTimeout)
	defer cancel()

	_ = l.refund(ctx, siteID) // It stays owed.
	return err
}

func (l *ledger) addFile(siteID int64, name string) {
	l.update(siteID, func(c *counted) { c.files = append(c.files, name) })
}

func (l *ledger) addEpoch(siteID, epochID int64) {
	l.update(siteID, func(c *counted) { c.epochID = epochID })
}

func (l *ledger) update(siteID int64, change func(*counted)) {
	l.mu.Lock()
	defer l.mu.Unlock()

	c := l.bySite[siteID]
	change(&c)
	l.bySite[siteID] = c
}

func (l *ledger) refund(ctx context.Context, siteID int64) error {
	l.mu.Lock()
	owed := l.bySite[siteID]
	l.mu.Unlock()

	if len(owed.files) > 0 {
		if err := l.store.UncountImports(ctx, siteID, owed.files); err != nil {
			return err
		}
	}
	if owed.epochID != 0 {
		if err := l.store.UncountAttemptToJudge(ctx, owed.epochID); err != nil {
			return err
		}
	}

	l.update(siteID, func(c *counted) { *c = counted{} })
	return nil
}

// refundAll takes back the attempts of the work that an orderly stop leaves behind.
func (l *ledger) refundAll(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), refundTimeout)
	defer cancel()

	l.mu.Lock()
	sites := slices.Collect(maps.Keys(l.bySite))
	l.mu.Unlock()

	for _, siteID := range sites {
		_ = l.refund(ctx, siteID) // At worst, one attempt stays counted.
	}
}

// apart waits, if work has been cut short that often, until no other such work is under way.
func (l *ledger) apart(ctx context.Context, attempts int) (done func(), err error) {
	if attempts < suspectAfter {
		return func() {}, nil
	}
	if err := l.suspects.Acquire(ctx, 1); err != nil {
		return nil, err
	}

	return func() { l.suspects.Release(1) }, nil
}
