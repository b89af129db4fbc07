package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"runtime/debug"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/web/access"
	"deformation-monitor/internal/web/api"
)

// limits are what one request may take.
type limits struct {
	bytes int64
	// body is the time for its body to arrive, and total that until its answer is ready.
	body, total time.Duration
	// silence, if not zero, is the longest pause in its body.
	silence time.Duration
}

var (
	defaultLimits = limits{bytes: api.MaxBody, body: api.BodyTimeout, total: 5 * time.Minute}
	uploadLimits  = limits{body: 15 * time.Minute, total: 30 * time.Minute, silence: time.Minute}
)

const (
	// writeTimeout is how long a client has, beyond the total, to receive its answer.
	writeTimeout = time.Minute
	// lingerTimeout is how long the rest of a refused body is read and discarded.
	lingerTimeout = 5 * time.Second
)

// securityHeaders keep other sites from framing or embedding an answer, and browsers from guessing at it or storing it.
var securityHeaders = map[string]string{
	"Content-Security-Policy":      "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
	"Cross-Origin-Opener-Policy":   "same-origin",
	"Cross-Origin-Resource-Policy": "same-origin",
	"X-Content-Type-Options":       "nosniff",
	"X-Frame-Options":              "DENY",
	"Referrer-Policy":              "same-origin",
	"Cache-Control":                "no-store",
}

// handler puts the guards before all routes.
type handler struct {
	guard   access.Guard
	work    *daemon.Daemon
	log     zerolog.Logger
	metrics *metrics
	upload  limits
	routes  *access.Router
	// public holds the patterns of the routes that need no token. They show no data.
	public map[string]bool
}

// pageUploads are the forms that send a file, and so may be as large as an upload.
var pageUploads = []string{
	"POST /upload",
	"POST /sites/{site}/upload",
	"POST /sites/{site}/plan/picture",
	"POST /sites/{site}/plan/world",
	"POST /sites/{site}/reports/logo",
}

func newHandler(guard access.Guard, work *daemon.Daemon, log zerolog.Logger, opts Options) *handler {
	h := &handler{
		guard:   guard,
		work:    work,
		log:     log,
		metrics: newMetrics(guard.Service, work, log),
		upload:  uploadLimits,
		routes:  access.NewRouter(api.WriteProblem),
		public:  map[string]bool{},
	}
	h.upload.bytes = opts.MaxUpload

	api.Register(h.routes, guard.Service, opts.MaxUpload)
	h.routes.Handle("GET /metrics", h.metrics.handler)
	h.routes.Handle("/", opts.Pages)
	for _, pattern := range pageUploads {
		h.routes.Handle(pattern, opts.Pages)
	}

	public := map[string]http.HandlerFunc{
		"GET /healthz":     h.health,
		"GET /sign-in":     opts.Pages.ServeHTTP,
		"POST /sign-in":    h.signIn,
		"POST /sign-out":   h.signOut,
		"GET /static/":     opts.Pages.ServeHTTP,
		"GET /favicon.ico": opts.Pages.ServeHTTP,
	}
	for pattern, route := range public {
		h.routes.Handle(pattern, route)
		h.public[pattern] = true
	}

	return h
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	for name, value := range securityHeaders {
		w.Header().Set(name, value)
	}

	pattern := h.routes.Match(r)
	x := &exchange{ResponseWriter: w, request: r, pattern: pattern, start: time.Now()}
	defer x.linger()
	defer h.finish(x)

	// Until a request is admitted it has the usual time, so a stranger cannot hold a connection for long.
	limit := defaultLimits
	limit.setDeadlines(x)
	ctx, cancel := context.WithTimeout(h.log.WithContext(r.Context()), limit.total)
	defer cancel()

	err := h.guard.CheckOrigin(r)
	if err == nil && !h.public[pattern] {
		x.caller, err = h.guard.Admit(r.WithContext(ctx))
	}
	if err != nil {
		refuse(x, r.WithContext(ctx), err)
		return
	}

	if err := checkText(r.URL); err != nil {
		api.WriteProblem(x, r.WithContext(ctx), err)
		return
	}

	if api.IsUpload(pattern) || slices.Contains(pageUploads, pattern) {
		limit = h.upload
		limit.setDeadlines(x)
		ctx, cancel = context.WithTimeout(h.log.WithContext(r.Context()), limit.total)
		defer cancel()
	}

	r = r.WithContext(access.With(ctx, x.caller))
	if h.interceptSite(x, r) {
		return
	}

	if r.ContentLength > limit.bytes {
		api.WriteProblem(x, r, &http.MaxBytesError{Limit: limit.bytes})
		return
	}

	if limit.silence > 0 && r.ContentLength != 0 {
		r.Body = &steadyBody{ReadCloser: r.Body, control: http.NewResponseController(x), silence: limit.silence, deadline: x.start.Add(limit.body)}
	}

	r.Body = http.MaxBytesReader(w, r.Body, limit.bytes)
	h.routes.ServeHTTP(x, r)
}

// checkText refuses an address with bytes that no name can hold, and that the database would fail on.
func checkText(address *url.URL) error {
	texts := []string{address.Path}
	for name, values := range address.Query() {
		texts = append(texts, name)
		texts = append(texts, values...)
	}

	for _, text := range texts {
		if strings.ContainsRune(text, 0) || !utf8.ValidString(text) {
			return access.Refusef(http.StatusUnprocessableEntity, "%.100q in the address holds a NUL, or is not UTF-8", text)
		}
	}

	return nil
}

func (l limits) setDeadlines(x *exchange) {
	// These fail only on a connection that is gone already.
	control := http.NewResponseController(x)
	_ = control.SetWriteDeadline(x.start.Add(l.total + writeTimeout))

	// With no body, net/http reads only to notice a client that leaves. It would take a passed deadline for that.
	if x.request.ContentLength != 0 {
		_ = control.SetReadDeadline(x.start.Add(l.body))
	}
}

// steadyBody gives up on a client that falls silent, so that it does not keep its turn for the whole time allowed.
type steadyBody struct {
	io.ReadCloser
	control  *http.ResponseController
	silence  time.Duration
	deadline time.Time
}

// Read is not called again after an error, which http.MaxBytesReader sees to.
func (b *steadyBody) Read(p []byte) (int, error) {
	_ = b.control.SetReadDeadline(time.Now().Add(min(b.silence, time.Until(b.deadline))))

	// The server's own pauses between two reads do not count.
	n, err := b.ReadCloser.Read(p)
	if err == nil {
		_ = b.control.SetReadDeadline(b.deadline)
	}

	return n, err
}

// linger sends a refusal at once, and then discards the body for a little while.
// A client that sends everything before it reads would otherwise see only a broken pipe.
func (x *exchange) linger() {
	if x.Header().Get("Connection") != "close" {
		return
	}

	control := http.NewResponseController(x)
	if err := control.Flush(); err != nil {
		return
	}
	if err := control.SetReadDeadline(time.Now().Add(lingerTimeout)); err != nil {
		return
	}

	_, _ = io.Copy(io.Discard, x.request.Body)
}

// refuse sends a person who lacks a token to the sign-in page, and tells a program why.
func refuse(w http.ResponseWriter, r *http.Request, err error) {
	refusal, ok := errors.AsType[access.Refusal](err)
	lacksToken := ok && refusal.Status == http.StatusUnauthorized
	wantsPage := strings.Contains(r.Header.Get("Accept"), "text/html") && !strings.HasPrefix(r.URL.Path, "/api/")

	if lacksToken && wantsPage {
		next := "/"
		if access.IsReading(r) {
			next = r.URL.RequestURI()
		}
		http.Redirect(w, r, "/sign-in?next="+url.QueryEscape(next), http.StatusSeeOther)
		return
	}

	if lacksToken {
		w.Header().Set("WWW-Authenticate", `Bearer realm="monitor"`)
	}
	api.WriteProblem(w, r, err)
}

// finish records a request, and turns a panic into an answer.
func (h *handler) finish(x *exchange) {
	defer h.record(x)

	cause := recover()
	if cause == nil {
		return
	}

	err := fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
	if x.status == 0 {
		api.WriteProblem(x, x.request.WithContext(h.log.WithContext(x.request.Context())), err)
		return
	}

	h.log.Error().Err(err).Msg("an answer was cut short")
	panic(http.ErrAbortHandler)
}
