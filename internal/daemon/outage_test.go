package daemon

import (
	"context"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/pg"
	"deformation-monitor/internal/pgtest"
)

// run starts the station's server, and returns once it is at work. It runs until it is stopped, or the test ends.
func (st *station) run() (stop func()) {
	ctx, cancel := context.WithCancel(st.tb.Context())
	started := make(chan struct{})
	ended := make(chan error, 1)
	go func() { ended <- st.Run(ctx, func() { close(started) }) }()

	select {
	case <-started:
	case err := <-ended:
		st.tb.Fatal(err)
	}

	stop = sync.OnceFunc(func() {
		cancel()
		st.check(<-ended)
	})
	st.tb.Cleanup(stop)
	return stop
}

func (st *station) eventually(what string, holds func() bool) {
	st.tb.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			st.tb.Fatalf("it never happened that %s; the troubles are %v", what, st.Health().Troubles)
		}
	}
}

// await waits for a message with those words.
func (st *station) await(words string) (found alerts.Message) {
	st.tb.Helper()
	st.eventually("the receiver heard "+words, func() bool {
		st.mu.Lock()
		defer st.mu.Unlock()

		n := slices.IndexFunc(st.heard, func(m alerts.Message) bool { return strings.Contains(m.Text, words) })
		if n >= 0 {
			found = st.heard[n]
		}
		return n >= 0
	})
	return found
}

func (st *station) count(query string) int {
	return must(pg.One(st.tb.Context(), st.store.Conn(), "counting", pgx.RowTo[int], query))
}

func TestFullDiskUsesUpNoAttempts(t *testing.T) {
	t.Parallel()

	// The first fails an import, and the second a judgement.
	for _, table := range []string{"epoch_tiles", "alerts"} {
		t.Run(table, func(t *testing.T) {
			t.Parallel()
			st := newStation(t, "")
			st.drop(0, 0)
			st.expect("")
			st.drop(1, 15)

			free := pgtest.FillDisk(t, st.database, table)
			for range mostAttempts + 2 {
				if _, err := st.Process(t.Context()); fault.Outage(err) != "the database's disk is full" {
					t.Fatalf("the pass ended with %v", err)
				}
			}

			free()
			st.expect(opened)
		})
	}
}

func TestRefundThatCannotBeWrittenIsMadeLater(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.expect("")
	st.drop(0, 0)

	sc := &scan{Daemon: st.Daemon, site: st.stored(), settings: st.Settings("dam")}
	st.check(sc.loadKnownFiles(t.Context()))

	var free func()
	_ = st.attempts.track(t.Context(), sc.site.ID, func() error {
		st.check(sc.countAttempt(t.Context(), st.listing()[0]))
		free = pgtest.FillDisk(t, st.database)
		return st.store.WritePulse(t.Context())
	})

	const attempts = `SELECT sum(attempts) FROM inbox_files`
	if n := st.count(attempts); n != 1 {
		t.Fatalf("%d attempts are counted while the disk is full", n)
	}

	free()
	st.check(st.attempts.track(t.Context(), sc.site.ID, func() error { return nil }))
	if n := st.count(attempts); n != 0 {
		t.Errorf("%d attempts stay counted", n)
	}

	wantPass(t, st.expect(""), 1, 0, 0)
}

func TestChannelsHearOfAnOutageAndItsEnd(t *testing.T) {
	t.Parallel()
	outages := map[string]func(*station) (end func()){
		"All sites: the database's disk is full": func(st *station) func() { return pgtest.FillDisk(st.tb, st.database) },
		"All sites: the database is read-only":   func(st *station) func() { return pgtest.MakeReadOnly(st.tb, st.database) },
		// Small writes still find room.
		"Site dam: the database's disk is full": func(st *station) func() { return pgtest.FillDisk(st.tb, st.database, "epoch_tiles") },
	}

	for words, begin := range outages {
		t.Run(words, func(t *testing.T) {
			t.Parallel()
			st := newStation(t, "schedule = '* * * * * *'")
			st.config.OutageAfter.Duration = 2 * time.Second
			st.drop(0, 0)
			st.expect("")
			st.run()

			end := begin(st)
			st.drop(1, 15)
			if m := st.await(words); m.Level != alerts.Alarm {
				t.Errorf("the outage has the level %s", m.Level)
			}

			end()
			st.await("monitor is working again")
			st.await("P5")
		})
	}
}

func TestHeraldTellsOnceAndReminds(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	channel := st.config.Channels[0]
	channel.Sites = []string{"dam"}
	h := &herald{Daemon: st.Daemon, channel: channel}

	start := time.Now()
	dam := Trouble{Site: "dam", Reason: "it fails", Since: start}
	weir := Trouble{Site: "weir", Reason: "it fails", Since: start}
	all := Trouble{Reason: "it fails", Since: start}

	for _, step := range []struct {
		minute   int
		troubles []Trouble
		down     bool
		want     string
	}{
		{4, []Trouble{dam}, false, ""},
		{5, []Trouble{weir}, false, ""},
		{6, []Trouble{dam}, true, ""},
		{7, []Trouble{dam}, false, "alarm"},
		{8, []Trouble{dam}, false, ""},
		{9, []Trouble{dam, all}, false, "alarm"},
		{68, []Trouble{all}, false, ""},
		{69, []Trouble{all}, false, "alarm"},
		{70, nil, true, ""},
		{71, nil, false, "notice"},
		{200, nil, false, ""},
	} {
		st.mu.Lock()
		st.heard = nil
		st.refuse = func(alerts.Message) bool { return step.down }
		st.mu.Unlock()

		h.tell(t.Context(), step.troubles, start.Add(time.Duration(step.minute)*time.Minute))

		got := ""
		for _, m := range st.heard {
			got += string(m.Level)
		}
		if got != step.want {
			t.Errorf("at minute %d the channel heard %q, want %q", step.minute, got, step.want)
		}
	}
}

func TestSiteWhoseWorkStandsStillIsATrouble(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.config.OutageAfter.Duration = 200 * time.Millisecond

	// Some process holds the site, and does nothing.
	st.check(st.store.Exclusively(t.Context(), task{Site: "dam"}.lock(), true, func() error {
		st.run()
		st.await("Site dam: work is due, but no scan has finished")
		return nil
	}))

	st.await("monitor is working again")
	st.eventually("the scan was seen", func() bool { return !st.Health().LastScans["dam"].IsZero() })
}

func TestHeartbeatGoesOnlyWhileHealthy(t *testing.T) {
	t.Parallel()
	var beats atomic.Int64
	listener := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { beats.Add(1) }))
	defer listener.Close()

	st := newStation(t, "")
	h := &heartbeat{Daemon: st.Daemon, address: listener.URL + "/secret"}
	p := &pulse{Daemon: st.Daemon, waiting: map[string]standstill{}}
	want := func(total int64) {
		t.Helper()
		p.beat(t.Context())
		h.beat(t.Context())
		if beats.Load() != total {
			t.Fatalf("%d beats came, want %d", beats.Load(), total)
		}
	}

	want(1)
	free := pgtest.FillDisk(t, st.database)
	want(1)
	free()
	want(2)

	st.config.HeartbeatURL = h.address
	stop := st.run()
	st.eventually("a running server sent a beat", func() bool { return beats.Load() > 2 })
	stop()

	listener.Close()
	if err := h.call(t.Context()); err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("a listener that is gone gives %v", err)
	}
}
