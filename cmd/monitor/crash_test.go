package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

// TestTwoServersSurviveBeingKilled has 100 epochs arrive, in which a point steps
// out or back at every fifth. Each ten are followed by a kill in mid-work.
func TestTwoServersSurviveBeingKilled(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes half a minute")
	}

	t.Parallel()
	database := pgtest.NewServer(t)
	receiver := newFlakyReceiver(t)
	c := &cluster{t: t, dir: t.TempDir(), url: database.URL()}
	c.check(os.Mkdir(filepath.Join(c.dir, "inbox"), 0o700))
	c.check(os.WriteFile(filepath.Join(c.dir, "monitor.toml"), fmt.Appendf(nil, `
		[sites.dam]
		inbox = "inbox"
		schedule = "* * * * * *"
		rules = [{displacement_mm = 10, confirm = 2}]
		[[channels]]
		webhook = %q`, receiver.URL), 0o600))

	t.Cleanup(c.stop)

	seed := rand.Uint64()
	t.Logf("seed %d", seed)
	random := rand.New(rand.NewPCG(seed, 0))
	for round := range 10 {
		for day := 10 * round; day < 10*round+10; day++ {
			c.drop(day)
		}

		// The trigger is the progress made, so that a slow machine is hit in mid-work too.
		progress := []string{"true", "judged_at IS NOT NULL"}[round%2]
		c.await(fmt.Sprintf("SELECT count(*) > %d FROM epochs WHERE %s", 10*round+random.IntN(8), progress))
		time.Sleep(time.Duration(random.IntN(10_000)) * time.Microsecond)
		switch round {
		case 3:
			receiver.down.Store(true)
		case 5:
			// A server that finds no database at its start gives up, and leaves the rest to systemd.
			c.until("both serve", func() bool { return strings.Contains(c.log(0), "serving") && strings.Contains(c.log(1), "serving") })
			database.Stop()
			database.Start()
			continue // Both must outlive this, and do the next round.
		case 7:
			c.await("SELECT count(*) > 0 FROM deliveries WHERE last_error <> ''")
			receiver.down.Store(false)
		}

		for _, n := range [][]int{{0}, {1}, {0, 1}}[random.IntN(3)] {
			c.kill(n)
		}
	}

	c.await("SELECT count(*) >= 100 AND every(judged_at IS NOT NULL) AND NOT EXISTS (SELECT FROM deliveries WHERE delivered_at IS NULL) FROM epochs")

	if !c.holds("SELECT count(*) = 100 AND count(DISTINCT time) = 100 AND NOT bool_or(excluded) FROM epochs") {
		t.Error("the epochs are not stored once each")
	}
	if !c.holds("SELECT count(*) = 10 AND every(kind = 'movement' AND point = 'P5') FROM alerts") {
		t.Error("the alerts are not the ten steps")
	}

	receiver.mu.Lock()
	defer receiver.mu.Unlock()

	if len(receiver.ids) != 19 {
		t.Errorf("want ten openings and nine resolutions, got %v", receiver.ids)
	}

	for event, ids := range receiver.ids {
		if len(ids) != 1 {
			t.Errorf("%s came under the ids %v", event, ids)
		}
	}
}

// flakyReceiver notes in ids, for each event that it accepted, every message id under which that was tried.
type flakyReceiver struct {
	*httptest.Server
	down atomic.Bool

	mu         sync.Mutex
	tried, ids map[string]map[string]bool
}

func newFlakyReceiver(t *testing.T) *flakyReceiver {
	r := &flakyReceiver{tried: map[string]map[string]bool{}, ids: map[string]map[string]bool{}}
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		var m alerts.Message
		down := json.NewDecoder(request.Body).Decode(&m) != nil || r.down.Load()
		r.mu.Lock()
		defer r.mu.Unlock()

		for _, change := range m.Alerts {
			event := fmt.Sprintf("alert %d %s", change.ID, change.Event)
			if r.tried[event] == nil {
				r.tried[event] = map[string]bool{}
			}
			r.tried[event][m.ID] = true
			if !down {
				r.ids[event] = r.tried[event]
			}
		}

		if down {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	}))

	t.Cleanup(r.Close)
	return r
}

// cluster is two real servers on one database.
type cluster struct {
	t        *testing.T
	dir, url string
	conn     *pgx.Conn
	servers  [2]*exec.Cmd
}

func (c *cluster) check(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

func (c *cluster) drop(day int) {
	truth := simulate.Grid(1, 12, stransform.Plane)
	truth[4].X += 0.015 * float64(day/5%2)
	var content bytes.Buffer
	c.check(gama.Write(&content, simulate.Plane(uint64(day), truth)))
	path := filepath.Join(c.dir, "inbox", time.Date(2025, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)+".gkf")
	c.check(os.WriteFile(path+".part", content.Bytes(), 0o600))
	c.check(os.Chtimes(path+".part", time.Time{}, time.Now().Add(-time.Minute)))
	c.check(os.Rename(path+".part", path))
}

// await starts the servers that are not running, and waits until the query answers true.
func (c *cluster) await(query string) {
	c.t.Helper()
	for n := range c.servers {
		if c.servers[n] == nil {
			server := exec.CommandContext(c.t.Context(), "monitor", "serve", "--listen", "127.0.0.1:0", "--database", c.url, "--config", filepath.Join(c.dir, "monitor.toml"))
			log, err := os.Create(c.logPath(n))
			c.check(err)
			server.Stderr = log
			c.check(errors.Join(server.Start(), log.Close()))
			c.servers[n] = server
		}
	}

	c.until(query, func() bool { return c.holds(query) })
}

func (c *cluster) until(what string, done func() bool) {
	c.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.t.Fatalf("this never came true: %s", what)
		}
	}
}

func (c *cluster) logPath(n int) string { return filepath.Join(c.dir, fmt.Sprint("server", n, ".log")) }

func (c *cluster) log(n int) string {
	content, _ := os.ReadFile(c.logPath(n))
	return string(content)
}

func (c *cluster) holds(query string) (answer bool) {
	if c.conn == nil || c.conn.IsClosed() {
		var err error
		c.conn, err = pgx.Connect(c.t.Context(), c.url)
		c.check(err)
	}
	// It fails until the schema is made, and once after the restart.
	return c.conn.QueryRow(c.t.Context(), query).Scan(&answer) == nil && answer
}

func (c *cluster) kill(n int) {
	server := c.servers[n]
	_ = server.Process.Kill()
	_ = server.Wait()
	c.servers[n] = nil
	if server.ProcessState.Exited() && runtime.GOOS != "windows" {
		c.t.Errorf("server %d had ended by itself", n)
	}
}

func (c *cluster) stop() {
	for n := range c.servers {
		if c.servers[n] != nil {
			c.kill(n)
		}
		if c.t.Failed() {
			c.t.Logf("server %d:\n%s", n, c.log(n))
		}
	}
}
