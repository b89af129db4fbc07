package daemon

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/storage"
)

// station is a service that watches the site "dam", with an inbox and a webhook on loopback.
type station struct {
	*service.Service
	*Daemon
	config              *config.Config
	tb                  testing.TB
	database, dir, hook string
	clock               func() time.Time
	ahead               time.Duration

	mu sync.Mutex
	// refuse, if set, says which messages the receiver answers with an error.
	refuse func(alerts.Message) bool
	heard  []alerts.Message
	// refusal, if set, writes that error in place of a plain 503.
	refusal func(http.ResponseWriter)
}

func newStation(tb testing.TB, settings string) *station {
	tb.Helper()
	st := &station{tb: tb, database: pgtest.Migrated(tb), dir: tb.TempDir(), clock: time.Now}
	st.Service = servicetest.Open(tb, st.database)
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		st.mu.Lock()
		defer st.mu.Unlock()
		var m alerts.Message
		if json.NewDecoder(r.Body).Decode(&m) != nil || (st.refuse != nil && st.refuse(m)) {
			if st.refusal != nil {
				st.refusal(w)
				return
			}
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		st.heard = append(st.heard, m)
	}))

	tb.Cleanup(receiver.Close)
	st.hook = receiver.URL + "/hush"
	st.check(os.Mkdir(st.path(""), 0o700))
	st.configure(settings)
	return st
}

// configure starts the service again with other settings for the site.
func (st *station) configure(settings string) {
	text := fmt.Sprintf("[[channels]]\nwebhook = %q\n[sites.dam]\ninbox = 'inbox'\n%s", st.hook, settings)
	st.config = must(config.Parse([]byte(text), st.dir))
	st.Service = service.New(st.Store().Store, st.config, zerolog.Nop(), "test")
	st.Daemon = New(st.Service, zerolog.Nop())
}

func (st *station) check(err error) {
	st.tb.Helper()
	if err != nil {
		st.tb.Fatal(err)
	}
}

func (st *station) path(name string) string { return filepath.Join(st.dir, "inbox", name) }

// listing returns the files in the inbox.
func (st *station) listing() []inboxEntry {
	found := listNames(st.path(""), func() {})
	st.check(found.unreadable)
	return lookAt(found.entries, func() {})
}

// write puts a file into the inbox, as if it had been finished a minute ago.
func (st *station) write(name string, content []byte) {
	st.tb.Helper()
	st.check(os.MkdirAll(filepath.Dir(st.path(name)), 0o700))
	st.check(os.WriteFile(st.path(name), content, 0o600))
	st.check(os.Chtimes(st.path(name), time.Time{}, time.Now().Add(-time.Minute)))
}

// drop delivers a survey in which P5 has moved by so many mm.
func (st *station) drop(day int, mm float64) {
	source := servicetest.Source(st.tb, day, map[string]float64{"P5": mm})
	st.write(source.Name(), source[0].Content)
}

// advance sets the service's clock on.
func (st *station) advance(by time.Duration) {
	st.ahead += by
	ahead, clock := st.ahead, st.clock
	st.SetClock(func() time.Time { return clock().Add(ahead) })
}

// useClock replaces the system's clock.
func (st *station) useClock(clock func() time.Time) {
	st.clock = clock
	st.advance(0)
}

// news returns the messages received since it was last called: "opened movement P5, opened missing P6 | resolved …".
func (st *station) news() string {
	st.mu.Lock()
	defer st.mu.Unlock()

	var messages []string
	for _, m := range st.heard {
		var events []string
		for _, c := range m.Alerts {
			events = append(events, strings.TrimSpace(fmt.Sprintf("%s %s %s", c.Event, c.Kind, c.Point+c.File)))
		}
		slices.Sort(events)
		messages = append(messages, strings.Join(events, ", "))
	}

	st.heard = nil
	return strings.Join(messages, " | ")
}

// expect makes a pass, and checks what the receiver hears of it.
func (st *station) expect(want string) report.SitePass {
	st.tb.Helper()
	pass, err := st.Process(st.tb.Context())
	st.check(err)
	if got := st.news(); got != want {
		st.tb.Fatalf("the receiver heard %q, want %q", got, want)
	}
	return pass.Sites[0]
}

func (st *station) alerts() *report.Alerts {
	return must(st.Alerts(st.tb.Context(), service.AlertQuery{}))
}

func (st *station) stored() storage.Site { return must(st.store.Site(st.tb.Context(), "dam")) }

// must ends the test, by a panic, on an error that it did not expect.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q is missing from:\n%s", word, text)
		}
	}
}
