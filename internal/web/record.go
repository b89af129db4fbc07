package web

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/web/access"
)

// exchange is a request on its way, with what the log and the metrics need to know of it.
type exchange struct {
	http.ResponseWriter
	request *http.Request
	pattern string
	start   time.Time
	caller  access.Caller
	// status is zero until the answer has begun.
	status int
}

func (x *exchange) WriteHeader(status int) {
	x.status = cmp.Or(x.status, status)
	x.ResponseWriter.WriteHeader(status)
}

func (x *exchange) Write(data []byte) (int, error) {
	x.status = cmp.Or(x.status, http.StatusOK)
	return x.ResponseWriter.Write(data)
}

// Unwrap serves http.ResponseController.
func (x *exchange) Unwrap() http.ResponseWriter { return x.ResponseWriter }

// record counts a request, and logs it; one that only reads shows at the debug level.
// Its query, headers and body stay out of the log, since they may hold secrets.
func (h *handler) record(x *exchange) {
	r := x.request
	took := time.Since(x.start)
	status := cmp.Or(x.status, http.StatusOK)

	method, route := x.labels()
	h.metrics.requests.WithLabelValues(method, route, strconv.Itoa(status)).Inc()
	h.metrics.durations.WithLabelValues(method, route).Observe(took.Seconds())

	level := zerolog.DebugLevel
	if !access.IsReading(r) && status < http.StatusBadRequest {
		level = zerolog.InfoLevel
	}

	h.log.WithLevel(level).
		Str("method", r.Method).
		Str("path", r.URL.EscapedPath()).
		Int("status", status).
		Str("token_name", cmp.Or(x.caller.Token, "-")).
		Str("client", r.RemoteAddr).
		Int64("ms", took.Milliseconds()).
		Msg("request")
}

// labels come from patterns and known methods alone, so that clients cannot multiply the metrics.
func (x *exchange) labels() (method, route string) {
	method, route, named := strings.Cut(x.pattern, " ")
	if named {
		return method, route
	}

	method = x.request.Method
	if method != http.MethodGet && method != http.MethodPost {
		method = "other"
	}

	if x.pattern == "/" {
		return method, "pages"
	}
	return method, "other"
}
