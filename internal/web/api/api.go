// Package api is /api/v1: the service's results as JSON and CSV, described by OpenAPI.
package api

import (
	"context"
	"encoding/json"
	"net/http"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"golang.org/x/sync/semaphore"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

const (
	prefix   = "/api/v1"
	specPath = prefix + "/openapi.json"
)

// The size and the time allowed for any body but an upload's.
const (
	MaxBody     = 64 << 10
	BodyTimeout = 30 * time.Second
)

const (
	// largeUploadsAtOnce is two, so that one slow client cannot hold up all other large ones.
	largeUploadsAtOnce = 2
	// smallUpload is the size up to which an upload waits for no other. It holds the observations of any network.
	smallUpload = 8 << 20
)

type api struct {
	huma huma.API
	mux  *access.Router
	svc  *service.Service
	// uploading bounds the bytes of all the large uploads that are in memory at once.
	uploading *semaphore.Weighted
	maxUpload int64
}

// Register adds the routes under /api/ to mux. Whoever serves it checks access and limits the bodies.
func Register(mux *access.Router, svc *service.Service, maxUpload int64) {
	register(mux, svc, maxUpload)
}

// Describe returns the OpenAPI document that the routes of [Register] serve.
func Describe(svc *service.Service) *huma.OpenAPI {
	return register(access.NewRouter(WriteProblem), svc, 0).describe()
}

func register(mux *access.Router, svc *service.Service, maxUpload int64) *api {
	// Huma's default settings would add a page that loads scripts from elsewhere, and a $schema key to each result.
	config := huma.Config{Formats: huma.DefaultFormats, Transformers: []huma.Transformer{addCausesToDetail}, OpenAPI: &huma.OpenAPI{
		Info: &huma.Info{
			Title: "monitor", Version: svc.Version(),
			Description: "Epochs, displacements in any datum, and alerts. Each result is the JSON that the command line gives.",
		},
		Components: &huma.Components{SecuritySchemes: map[string]*huma.SecurityScheme{
			"token": {Type: "http", Scheme: "bearer", Description: "From `monitor tokens create`. A server on loopback needs none."},
		}},
		Security: []map[string][]string{{"token": {}}, {}},
	}}

	a := &api{
		huma:      humago.New(mux, config),
		mux:       mux,
		svc:       svc,
		uploading: semaphore.NewWeighted(largeUploadsAtOnce * maxUpload),
		maxUpload: maxUpload,
	}

	a.siteRoutes()
	a.settingsRoutes()
	a.epochRoutes()
	a.loadRoutes()
	a.pictureRoutes()
	a.planRoutes()
	a.comparisonRoutes()
	a.noteRoutes()
	a.axisRoutes()
	a.alertRoutes()
	a.tokenRoutes()
	a.documentRoutes()
	a.reportRoutes()

	spec := sync.OnceValues(func() ([]byte, error) { return json.Marshal(a.describe()) })
	for _, path := range []string{specPath, "/openapi.json"} {
		mux.HandleFunc("GET "+path, func(w http.ResponseWriter, r *http.Request) {
			body, err := spec()
			if err != nil {
				WriteProblem(w, r, err)
				return
			}
			send(w, http.StatusOK, jsonType, body)
		})
	}

	mux.HandleFunc("/api/", a.noRoute)
	return a
}

// describe returns the OpenAPI document. Results may gain keys, so it does not call their objects closed.
func (a *api) describe() *huma.OpenAPI {
	spec := a.huma.OpenAPI()
	for name, schema := range spec.Components.Schemas.Map() {
		if !strings.HasSuffix(name, "Body") {
			schema.AdditionalProperties = nil
		}
	}
	return spec
}

// noRoute answers in place of the mux, whose own errors are plain text.
func (a *api) noRoute(w http.ResponseWriter, r *http.Request) {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodDelete} {
		pattern := a.mux.Match(&http.Request{Method: method, URL: r.URL})
		if pattern != r.Pattern {
			allowed = append(allowed, method)
		}
	}

	if allowed == nil {
		WriteProblem(w, r, access.Refusef(http.StatusNotFound, "there is no such route; %s lists them", specPath))
		return
	}

	w.Header().Set("Allow", strings.Join(allowed, ", "))
	WriteProblem(w, r, access.Refusef(http.StatusMethodNotAllowed, "this route takes %s", strings.Join(allowed, ", ")))
}

// operation describes a route.
func operation(id, tag, pattern, summary string) huma.Operation {
	method, path, _ := strings.Cut(pattern, " ")
	return huma.Operation{
		OperationID: id, Tags: []string{tag}, Method: method, Path: prefix + path, Summary: summary,
		MaxBodyBytes: MaxBody, BodyReadTimeout: BodyTimeout,
	}
}

// route adds an operation whose result is R, as JSON or CSV.
func route[In any, R report.Result](a *api, op huma.Operation, answer func(context.Context, *In) (R, error)) {
	schemas := a.huma.OpenAPI().Components.Schemas
	result := map[string]*huma.MediaType{
		jsonType: {Schema: schemas.Schema(reflect.TypeFor[R](), true, "")},
		csvType:  {Schema: &huma.Schema{Type: huma.TypeString}},
	}

	op.Responses = map[string]*huma.Response{
		"200":     {Description: "The result", Content: result},
		"default": a.problemResponse(),
	}

	if op.DefaultStatus != 0 {
		op.Responses[strconv.Itoa(op.DefaultStatus)] = &huma.Response{Description: http.StatusText(op.DefaultStatus), Content: result}
	}

	op.Parameters = append(op.Parameters, &huma.Param{
		Name: "format", In: "query", Description: "Overrides the Accept header.", Schema: &huma.Schema{Type: huma.TypeString, Enum: []any{"json", "csv"}},
	})

	op.Middlewares = append(huma.Middlewares{checkRequest}, op.Middlewares...)
	huma.Register(a.huma, op, func(ctx context.Context, in *In) (*huma.StreamResponse, error) {
		result, err := answer(ctx, in)
		return &huma.StreamResponse{Body: func(c huma.Context) {
			r, w := humago.Unwrap(c)
			if err == nil {
				err = a.writeResult(w, r, in, result)
			}
			if err != nil {
				WriteProblem(w, r, err)
			}
		}}, nil
	})
}
