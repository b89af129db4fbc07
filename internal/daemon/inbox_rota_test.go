package daemon

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// largeInbox is an inbox whose files were all read before. They are named by their numbers, and the first is the oldest.
type largeInbox struct {
	*scan
	t    *testing.T
	rota rota
	now  time.Time
}

const oldInLargeInbox = 100

func newLargeInbox(t *testing.T) *largeInbox {
	in := &largeInbox{t: t, now: time.Now(), scan: &scan{Daemon: &Daemon{}, known: map[string]storage.InboxFile{}}}
	in.settings.Inbox = t.TempDir()
	for n := range oldInLargeInbox + alwaysLookedAt {
		in.write(fmt.Sprint(n), time.Unix(int64(n), 0))
	}

	for _, entry := range lookAt(in.names(), func() {}) {
		in.known[entry.name] = storage.InboxFile{Signature: entry.signature}
	}
	return in
}

func (in *largeInbox) write(name string, modified time.Time) {
	path := filepath.Join(in.settings.Inbox, name)
	must(0, os.WriteFile(path, nil, 0o600))
	must(0, os.Chtimes(path, time.Time{}, modified))
}

func (in *largeInbox) names() []inboxEntry { return listNames(in.settings.Inbox, func() {}).entries }

// scanAfter returns the names of the files that a scan looks at.
func (in *largeInbox) scanAfter(pause time.Duration) (names []string) {
	in.now = in.now.Add(pause)
	in.due = in.rota.due(in.now)
	for _, entry := range must(in.lookInTurn(in.t.Context(), in.names())) {
		names = append(names, entry.name)
	}

	in.rota.done(in.due, in.now)
	return names
}

func TestOnlyOldFilesTakeTurnsAndEachHasOne(t *testing.T) {
	t.Parallel()
	in := newLargeInbox(t)
	for _, pause := range []time.Duration{0, longestUnseen} {
		if seen := in.scanAfter(pause); len(seen) != len(in.known) {
			t.Errorf("after %v, a scan looks at %d files of %d", pause, len(seen), len(in.known))
		}
	}

	in.held = map[string]bool{"0": true}
	in.failedLogs = map[string]store.FailedLog{"1": {Count: 1}}
	in.known["2"] = storage.InboxFile{Signature: in.known["2"].Signature, Failure: "it is cut off"}
	in.known["3"] = storage.InboxFile{Signature: in.known["3"].Signature, Attempts: 1}
	in.write("4.cofactors.csv", time.Unix(0, 0))
	delete(in.known, "5")
	const troubled = 6

	looks := map[string]int{}
	for range turns {
		for _, name := range in.scanAfter(time.Second) {
			looks[name]++
		}
	}

	for n := range oldInLargeInbox + alwaysLookedAt {
		want := turns
		if n >= troubled && n < oldInLargeInbox {
			want = 1
		}
		if got := looks[fmt.Sprint(n)]; got != want {
			t.Errorf("file %d was looked at in %d of %d scans, want %d", n, got, turns, want)
		}
	}
}

func TestOldFilesThatAreRewrittenAreFoundTogether(t *testing.T) {
	t.Parallel()
	in := newLargeInbox(t)
	in.scanAfter(0)

	rewritten := []string{"7", "8", "9"}
	for _, name := range rewritten {
		in.write(name, in.now)
	}

	for range turns {
		found := slices.DeleteFunc(in.scanAfter(time.Second), func(name string) bool { return !slices.Contains(rewritten, name) })
		if len(found) > 0 {
			if !slices.Equal(found, rewritten) {
				t.Errorf("one scan found only %v", found)
			}
			return
		}
	}

	t.Error("they were never found")
}
