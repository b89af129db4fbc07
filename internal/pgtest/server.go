package pgtest

import (
	"os"
	"testing"

	"deformation-monitor/storage/private"
)

// Server is a PostgreSQL server that belongs to one test, which may stop it and start it again.
type Server struct {
	tb      testing.TB
	dir     string
	running *private.Server
}

// NewServer starts a server with an empty database, and removes it when the test ends.
// It takes a second or two, so a test that only needs a database should call [URL].
func NewServer(tb testing.TB) *Server {
	tb.Helper()
	// The path of tb.TempDir may be too long for a socket, and then the URL would change at each start.
	dir, err := os.MkdirTemp("", "pgtest") //nolint:usetesting // see above
	check(tb, err)

	s := &Server{tb: tb, dir: dir}
	tb.Cleanup(func() {
		s.Stop()
		check(tb, os.RemoveAll(dir))
	})

	s.Start()
	return s
}

// URL returns the URL of the server's database, which stays the same through Stop and Start.
func (s *Server) URL() string { return s.running.URL() }

// Stop breaks all connections and returns once the server has stopped.
func (s *Server) Stop() {
	s.tb.Helper()
	if s.running != nil {
		check(s.tb, s.running.Close())
	}
}

// Start starts a stopped server, with its data intact, and returns once it accepts connections.
func (s *Server) Start() {
	s.tb.Helper()
	running, err := private.Open(s.tb.Context(), private.Options{Dir: s.dir, Offline: true})
	check(s.tb, err)
	s.running = running
}
