package api

import (
	"maps"
	"math"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/web/access"
)

// checkRequest refuses, before any work, a request that could be answered only by ignoring part of it.
func checkRequest(ctx huma.Context, next func(huma.Context)) {
	r, w := humago.Unwrap(ctx)
	if err := checkQuery(ctx.Operation(), r); err != nil {
		WriteProblem(w, r, err)
		return
	}
	next(ctx)
}

// checkQuery is stricter than huma, which passes over an empty, repeated or
// garbled parameter. Any of those could silently give another datum.
func checkQuery(op *huma.Operation, r *http.Request) error {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return access.Refusef(http.StatusBadRequest, "the query cannot be read: %.200v", err)
	}

	for _, name := range slices.Sorted(maps.Keys(query)) {
		values := query[name]
		if err := checkParameter(op, name, values); err != nil {
			return err
		}

		if slices.Contains([]string{"time", "from", "to", "fit_to", "since", "until"}, name) {
			values[0] = lostPlus.ReplaceAllString(values[0], "$1+$2")
		}
	}

	// From here on huma sees exactly what was checked.
	r.URL.RawQuery = query.Encode()

	// A route that answers with a file has no formats to choose from.
	if !slices.Contains(parameterNames(op), "format") {
		return nil
	}

	_, err = negotiate(r)
	return err
}

func checkParameter(op *huma.Operation, name string, values []string) error {
	n := slices.IndexFunc(op.Parameters, func(p *huma.Param) bool { return p.In == "query" && p.Name == name })
	if n < 0 {
		return fault.Invalidf("unknown parameter %.60q; this route takes %s", name, strings.Join(parameterNames(op), ", "))
	}

	kind := op.Parameters[n].Schema.Type
	switch {
	case slices.ContainsFunc(values, func(v string) bool { return strings.TrimSpace(v) == "" }):
		return fault.Invalidf("the parameter %s is empty: give it a value, or leave it out", name)
	case len(values) > 1 && kind != huma.TypeArray:
		return fault.Invalidf("the parameter %s is given %d times", name, len(values))
	case kind == huma.TypeNumber && !isFinite(values[0]):
		return fault.Invalidf("the parameter %s must be a number, such as 0.5", name)
	}

	return nil
}

// lostPlus matches a time such as 2025-06-30T09:00:00+02:00 whose plus was not escaped, and so became a space.
var lostPlus = regexp.MustCompile(`(T\d\d:[\d:.]+) (\d\d(:?\d\d)?)$`)

func isFinite(text string) bool {
	v, err := strconv.ParseFloat(text, 64)
	return err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
}

func parameterNames(op *huma.Operation) (names []string) {
	for _, p := range op.Parameters {
		if p.In == "query" {
			names = append(names, p.Name)
		}
	}
	slices.Sort(names)
	return names
}
