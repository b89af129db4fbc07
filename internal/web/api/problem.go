package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/rs/zerolog"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/web/access"
	"deformation-monitor/storage"
)

const problemType = "application/problem+json"

// statusClientLeft is the custom for counting a request whose client did not wait.
const statusClientLeft = 499

// Explain returns the status and the words for an error. The text of one that
// is the server's own goes only to the request's log.
func Explain(r *http.Request, err error) (status int, detail string) {
	status, detail = classify(r.Context(), err)
	if status >= http.StatusInternalServerError && detail != err.Error() {
		zerolog.Ctx(r.Context()).Error().Err(err).Str("path", r.URL.EscapedPath()).Msg("a request failed")
	}
	return status, detail
}

// WriteProblem answers with an error in the form of RFC 9457.
func WriteProblem(w http.ResponseWriter, r *http.Request, err error) {
	status, detail := Explain(r, err)
	if status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "10")
	}

	// Without this, net/http reads some of a refused body before it answers.
	if r.ContentLength != 0 && r.ProtoMajor == 1 {
		w.Header().Set("Connection", "close")
	}

	body, _ := json.Marshal(huma.ErrorModel{Title: http.StatusText(status), Status: status, Detail: detail}) // Text and a number cannot fail.
	send(w, status, problemType, append(body, '\n'))
}

func classify(ctx context.Context, err error) (status int, detail string) {
	if refusal, ok := errors.AsType[access.Refusal](err); ok {
		return refusal.Status, refusal.Reason
	}

	if large, ok := errors.AsType[*http.MaxBytesError](err); ok {
		limit := fmt.Sprintf("%d kB", large.Limit>>10)
		if large.Limit >= 1<<20 {
			limit = fmt.Sprintf("%d MB (see --max-upload-mb)", large.Limit>>20)
		}
		return http.StatusRequestEntityTooLarge, "the request is larger than the limit of " + limit
	}

	switch {
	case errors.Is(err, fault.ErrBug):
		return http.StatusInternalServerError, fault.ErrBug.Error()
	case errors.Is(err, fault.ErrNotFound):
		return http.StatusNotFound, err.Error()
	case errors.Is(err, fault.ErrInvalid):
		return http.StatusUnprocessableEntity, err.Error()
	case errors.Is(err, fault.ErrConflict):
		return http.StatusConflict, err.Error()
	case errors.Is(ctx.Err(), context.Canceled):
		return statusClientLeft, "the client left"
	case ctx.Err() != nil:
		return http.StatusServiceUnavailable, "the answer took longer than the server allows"
	case fault.IsOutage(err):
		return http.StatusServiceUnavailable, fault.Outage(err) + "; try again shortly"
	case errors.Is(err, storage.ErrDamaged):
		return http.StatusInternalServerError, "the stored data is damaged: " + err.Error()
	}

	return http.StatusInternalServerError, "the server failed; its log says why"
}

// addCausesToDetail puts the causes of huma's own refusals in their detail, where all other problems have theirs.
func addCausesToDetail(_ huma.Context, _ string, body any) (any, error) {
	if problem, ok := body.(*huma.ErrorModel); ok && len(problem.Errors) > 0 {
		causes := make([]string, len(problem.Errors))
		for i, cause := range problem.Errors {
			causes[i] = strings.TrimPrefix(cause.Location+": "+cause.Message, ": ")
			// The value may be one that JSON cannot hold, such as infinity.
			cause.Value = nil
		}

		problem.Detail = strings.Join(causes, "; ")
		if problem.Status == http.StatusUnsupportedMediaType {
			problem.Detail += "; send JSON with Content-Type: " + jsonType
		}
	}
	return body, nil
}

// unreadable explains an error met in reading a request's body.
func unreadable(err error) error {
	if _, large := errors.AsType[*http.MaxBytesError](err); large || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return access.Refusef(http.StatusRequestTimeout, "the request's body took too long to arrive")
	}
	return access.Refusef(http.StatusBadRequest, "the request's body cannot be read: %.200v", err)
}
