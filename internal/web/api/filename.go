package api

import (
	"net/http"
	"strings"

	"deformation-monitor/internal/download"
	"deformation-monitor/internal/report"
)

// csvName names a table for its route and its dates, so that a new route needs no code for it.
// A result that covers no stretch of time is named for the day on which it was asked for.
func (a *api) csvName(r *http.Request, result report.Result) string {
	name := download.Name{Subjects: subjectsOf(r), Zone: a.svc.Zone(r.PathValue("site")), Extension: "csv"}
	if dated, ok := result.(report.Dated); ok {
		name.From, name.To = dated.Period()
	}
	if name.To.IsZero() {
		name.To = a.svc.Now()
	}

	return name.String()
}

// subjectsOf returns the parts of a request's path, and any points that its query names.
// A site's or a point's name needs no word before it.
func subjectsOf(r *http.Request) (subjects []string) {
	_, path, _ := strings.Cut(r.Pattern, prefix+"/")
	path = strings.NewReplacer("sites/{site}", "{site}", "points/{point}", "{point}").Replace(path)

	for segment := range strings.SplitSeq(path, "/") {
		if wildcard, found := strings.CutPrefix(segment, "{"); found {
			segment = r.PathValue(strings.TrimSuffix(wildcard, "}"))
		}
		subjects = append(subjects, segment)
	}

	return append(subjects, r.URL.Query()["points"]...)
}
