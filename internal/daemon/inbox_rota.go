package daemon

import (
	"context"
	"hash/crc32"
	"math"
	"slices"
	"sync"
	"time"
)

// Every scan lists all names, so it finds each new file whatever its time. But only a look at the file itself shows
// that it was rewritten, since the time of its folder does not, and on a network drive may show nothing at all.
// Looking takes most of the time in a large inbox, so the oldest files take turns.
const (
	// alwaysLookedAt is how many of the newest files take no turns. An older one holds an epoch that was judged long ago.
	alwaysLookedAt = 200
	// turns is into how many groups the others fall. Each scan looks at one group at least.
	turns = 20
	// longestUnseen bounds the wait of a group where scans are rare.
	longestUnseen = 10 * time.Minute
)

// rota holds when this process last looked at each group of an inbox's old files. At first all are due.
type rota struct {
	mu   sync.Mutex
	last [turns]time.Time
}

// due returns the groups that a scan must look at.
func (r *rota) due(now time.Time) (due [turns]bool) {
	r.mu.Lock()
	defer r.mu.Unlock()

	for group, last := range r.last {
		due[group] = now.Sub(last) >= longestUnseen
	}

	earliest := slices.MinFunc(r.last[:], time.Time.Compare)
	due[slices.Index(r.last[:], earliest)] = true
	return due
}

// done sends those groups to the end of the queue.
func (r *rota) done(groups [turns]bool, now time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()

	for group, looked := range groups {
		if looked {
			r.last[group] = now
		}
	}
}

func groupOf(name string) int { return int(crc32.ChecksumIEEE([]byte(name)) % turns) }

// lookInTurn looks at all the files but the old ones whose turn it is not. If one of the old ones has changed, so may
// others have, as when a station uses its names again. They must be read together, or their epochs would be out of order.
func (sc *scan) lookInTurn(ctx context.Context, all []inboxEntry) ([]inboxEntry, error) {
	look := func(entries []inboxEntry) ([]inboxEntry, error) {
		return onInbox(ctx, sc, func(progress func()) []inboxEntry { return lookAt(entries, progress) })
	}

	times := make([]int64, len(all))
	for i, entry := range all {
		times[i] = sc.settledSince(entry)
	}

	recent := recentFrom(times)
	var wanted []inboxEntry
	for i, entry := range all {
		if times[i] >= recent || sc.due[groupOf(entry.name)] {
			wanted = append(wanted, entry)
		}
	}

	seen, err := look(wanted)
	oldChanged := slices.ContainsFunc(seen, func(e inboxEntry) bool { return sc.needsImport(e) && sc.settledSince(e) < recent })
	if err != nil || !oldChanged || len(wanted) == len(all) {
		return seen, err
	}

	return look(all)
}

// recentFrom returns the time from which files take no turns, among those that settledSince gives.
func recentFrom(times []int64) int64 {
	settled := slices.DeleteFunc(slices.Clone(times), func(since int64) bool { return since == neverSettled })
	if len(settled) <= alwaysLookedAt {
		return math.MinInt64
	}

	slices.Sort(settled)
	return settled[len(settled)-alwaysLookedAt]
}

// neverSettled is later than the time of any file.
const neverSettled = math.MaxInt64

// settledSince returns the time that a file had when it was read. It is neverSettled if the
// file is new, has a new companion, or has anything about it that failed or waits.
func (sc *scan) settledSince(entry inboxEntry) int64 {
	known := sc.known[entry.name]
	modified, files := modifiedIn(known.Signature)

	troubled := known.Failure != "" || known.Attempts > 0 || sc.held[entry.name] || sc.failedLogs[entry.name].Count > 0
	if troubled || files < len(entry.paths) {
		return neverSettled
	}
	return modified
}
