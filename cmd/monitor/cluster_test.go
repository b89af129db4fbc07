package main

import (
	"encoding/json"
	"errors"
	"fmt"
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
)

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

// start starts the servers that are not running, and waits until both serve.
// One that finds no database at its start gives up, and leaves the rest to systemd.
func (c *cluster) start() {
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

	c.until("both serve", func() bool { return strings.Contains(c.log(0), "serving") && strings.Contains(c.log(1), "serving") })
}

// await waits until a query answers true.
func (c *cluster) await(format string, args ...any) {
	c.t.Helper()
	query := fmt.Sprintf(format, args...)
	c.until(query, func() bool { return c.holds(query) })
}

// complaints counts the failures that the running servers have logged.
func (c *cluster) complaints() int {
	return strings.Count(c.log(0)+c.log(1), "fails, and is tried again")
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

	// It fails once after each break of the connection.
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
