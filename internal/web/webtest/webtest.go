// Package webtest gives tests a real server on loopback, with a database of its own.
package webtest

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web"
	"deformation-monitor/internal/web/access"
	"deformation-monitor/storage"
)

// Setup says how a server differs from the default one.
type Setup struct {
	web.Options
	// Config is the text of monitor.toml.
	Config string
	// Database is the URL of one to use in place of a new one.
	Database string
	// Memory replaces the limit of the machine.
	Memory memory.Bytes
	// Claim is the address that the server is told it has. It listens on loopback all the same.
	Claim net.Addr
	// Clock replaces the service's.
	Clock func() time.Time
	// NewPages makes the pages, once there is a service for them.
	NewPages func(*service.Service) *access.Router
}

// Server runs until its test ends.
type Server struct {
	URL, Database string
	Service       *service.Service
	// Client follows no redirects.
	Client *http.Client
	// Stop shuts the server down and waits for it.
	Stop func() error

	tb  testing.TB
	mu  sync.Mutex
	log strings.Builder
}

type claiming struct {
	net.Listener
	claim net.Addr
}

func (c claiming) Addr() net.Addr { return c.claim }

// Start returns a server that is ready. Unless it is given pages, each page is its path and the caller's token.
func Start(tb testing.TB, setup Setup) *Server {
	tb.Helper()
	s := &Server{tb: tb, Database: setup.Database}
	if s.Database == "" {
		s.Database = pgtest.Migrated(tb)
	}

	cfg, err := config.Parse([]byte(setup.Config), tb.TempDir())
	s.check(err)
	store, err := storage.Open(tb.Context(), s.Database)
	s.check(err)
	tb.Cleanup(store.Close)
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	s.check(err)

	log := zerolog.New(s)
	if _, measuring := tb.(*testing.B); measuring {
		log = log.Level(zerolog.InfoLevel)
	}

	s.URL = "http://" + listener.Addr().String()
	s.Service = service.New(store, cfg, log, "test")
	if setup.Clock != nil {
		s.Service.SetClock(setup.Clock)
	}
	if setup.NewPages != nil {
		setup.Pages = setup.NewPages(s.Service)
	}

	s.Service.SetMemoryLimit(cmp.Or(setup.Memory, memory.Limit()))
	setup.PublicURL = cfg.PublicURL
	setup.MaxUpload = cmp.Or(setup.MaxUpload, 1<<20)
	if setup.Pages == nil {
		setup.Pages = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.WriteString(w, "page "+r.URL.Path+" for "+access.From(r.Context()).Token)
		})
	}

	ctx, cancel := context.WithCancel(context.WithoutCancel(tb.Context()))
	done := make(chan error, 1)
	go func() {
		done <- web.Serve(ctx, claiming{listener, cmp.Or(setup.Claim, listener.Addr())}, s.Service, log, setup.Options)
		_ = listener.Close() // If the server never started, this ends the wait below.
	}()

	s.Client = &http.Client{
		Transport:     &http.Transport{MaxIdleConnsPerHost: 64},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}

	s.Stop = sync.OnceValue(func() error {
		s.Client.CloseIdleConnections()
		cancel()
		return <-done
	})

	tb.Cleanup(func() { s.check(s.Stop()) })
	s.Get("/healthz")
	return s
}

func (s *Server) check(err error) {
	s.tb.Helper()
	if err != nil {
		s.tb.Fatal(err)
	}
}

// Write takes the server's log.
func (s *Server) Write(line []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.Write(line)
}

// Log returns all that the server has logged.
func (s *Server) Log() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.String()
}

// Token makes a token and returns its secret. With no sites it reaches all.
func (s *Server) Token(name, scope string, sites ...string) string {
	s.tb.Helper()
	token, err := s.Service.CreateToken(s.tb.Context(), service.TokenRequest{Name: name, Scope: scope, Sites: sites})
	s.check(err)
	return token.Secret
}

// Get asks for a path, with headers written as "Name: value".
func (s *Server) Get(path string, headers ...string) *Answer {
	s.tb.Helper()
	return s.Do(http.MethodGet, path, nil, headers...)
}

// Post sends a body to a path.
func (s *Server) Post(path, body string, headers ...string) *Answer {
	s.tb.Helper()
	return s.Do(http.MethodPost, path, strings.NewReader(body), headers...)
}

// Do makes any request.
func (s *Server) Do(method, path string, body io.Reader, headers ...string) *Answer {
	s.tb.Helper()
	request, err := http.NewRequestWithContext(s.tb.Context(), method, s.URL+path, body)
	s.check(err)
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Add(name, value)
	}

	request.Host = request.Header.Get("Host")
	response, err := s.Client.Do(request)
	s.check(err)
	defer response.Body.Close()

	content := bytes.NewBuffer(make([]byte, 0, max(response.ContentLength, 0)+bytes.MinRead))
	_, err = content.ReadFrom(response.Body)
	s.check(err)
	return &Answer{Status: response.StatusCode, Header: response.Header, Body: content.String(), tb: s.tb, asked: method + " " + path}
}

// Answer is a response that has been read.
type Answer struct {
	Status int
	Header http.Header
	Body   string

	tb    testing.TB
	asked string
}

// Want checks the status, that the body holds the texts, and that an error is a well-formed problem.
func (a *Answer) Want(status int, texts ...string) *Answer {
	a.tb.Helper()
	if a.Status != status {
		a.tb.Fatalf("%s: status %d, want %d: %.500s", a.asked, a.Status, status, a.Body)
	}

	body := a.Body
	if status >= http.StatusBadRequest {
		var problem struct {
			Status        int
			Title, Detail string
		}

		a.Decode(&problem)
		if a.Header.Get("Content-Type") != "application/problem+json" || problem.Status != status || problem.Title == "" {
			a.tb.Errorf("%s: no problem of status %d, but %s: %s", a.asked, status, a.Header.Get("Content-Type"), a.Body)
		}

		body = problem.Detail
	}

	for _, text := range texts {
		if !strings.Contains(body, text) {
			a.tb.Errorf("%s: %q is not in %.2000s", a.asked, text, body)
		}
	}

	return a
}

// WantHeader checks a header's value.
func (a *Answer) WantHeader(name, value string) *Answer {
	a.tb.Helper()
	if got := a.Header.Get(name); got != value {
		a.tb.Errorf("%s: %s is %q, want %q", a.asked, name, got, value)
	}
	return a
}

// Decode reads the body as JSON.
func (a *Answer) Decode(into any) {
	a.tb.Helper()
	if err := json.Unmarshal([]byte(a.Body), into); err != nil {
		a.tb.Fatalf("%s: %v in %.500s", a.asked, err, a.Body)
	}
}
