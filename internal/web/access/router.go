package access

import (
	"net/http"
	"slices"
	"strings"
)

// Router is an http.ServeMux whose every route first checks the caller's reach. A token for named sites passes
// to a route under /sites/{site} if the site is its own, and to those in openToLimited. All others are closed to it.
type Router struct {
	mux      *http.ServeMux
	patterns []string
	refuse   func(http.ResponseWriter, *http.Request, error)
}

// openToLimited are the routes outside a site that a token for named sites may use.
var openToLimited = []string{
	// The service keeps these within the caller's reach.
	"GET /{$}",
	"GET /alerts",
	"POST /alerts",
	"POST /alerts/{id}/acknowledge",
	"GET /api/v1/sites",
	"GET /api/v1/alerts",
	"GET /api/v1/alerts/{id}",
	"POST /api/v1/alerts/ack",
	"POST /api/v1/alerts/{id}/ack",

	// These are the same whatever is stored.
	"GET /docs/api",
	"GET /openapi.json",
	"GET /api/v1/openapi.json",

	// These lead on to the pages' own Router, or say that there is no such route.
	"/",
	"/api/",
}

// renaming ends the routes that are closed even at the token's own site. A name that is refused as taken would give away another site.
const renaming = "/rename"

// NewRouter returns one that answers with refuse for what is out of reach.
func NewRouter(refuse func(http.ResponseWriter, *http.Request, error)) *Router {
	return &Router{mux: http.NewServeMux(), refuse: refuse}
}

// HandleFunc adds a route.
func (rt *Router) HandleFunc(pattern string, handle func(http.ResponseWriter, *http.Request)) {
	rt.patterns = append(rt.patterns, pattern)
	rt.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		if err := checkReach(r, pattern); err != nil {
			rt.refuse(w, r, err)
			return
		}
		handle(w, r)
	})
}

// Handle adds a route.
func (rt *Router) Handle(pattern string, handler http.Handler) {
	rt.HandleFunc(pattern, handler.ServeHTTP)
}

func (rt *Router) ServeHTTP(w http.ResponseWriter, r *http.Request) { rt.mux.ServeHTTP(w, r) }

// Match returns the pattern of the route that would answer a request.
func (rt *Router) Match(r *http.Request) string {
	_, pattern := rt.mux.Handler(r)
	return pattern
}

// Patterns lists the routes in order, for the tests that try every one.
func (rt *Router) Patterns() []string { return slices.Sorted(slices.Values(rt.patterns)) }

func checkReach(r *http.Request, pattern string) error {
	caller := From(r.Context())
	switch {
	case !caller.Limited || slices.Contains(openToLimited, pattern):
		return nil
	case strings.Contains(pattern, "/sites/{site}") && !strings.HasSuffix(pattern, renaming):
		return caller.CheckSite(r.PathValue("site"))
	}

	return Refusef(http.StatusForbidden, "the token %s is for named sites only; this needs one for all sites", caller.Token)
}
