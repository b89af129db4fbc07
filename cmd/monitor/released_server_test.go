//go:build unix

package main

import (
	"mime"
	"net/http"
	"strings"
	"testing"

	"deformation-monitor/internal/release"
)

// releasedPages has a request for each route outside the OpenAPI document. A page ignores a parameter
// that it does not know, so each parameter gets a wrong value: the refusal shows that it is read.
var releasedPages = []string{
	"GET /",
	"GET /healthz",
	"GET /metrics",
	"GET /openapi.json",
	"GET /api/v1/openapi.json",
	"GET /favicon.ico",
	"GET /sign-in",
	"GET /alerts",
	"GET /alerts?state=wrong",
	"GET /sites/dam",
	"GET /sites/dam/settings",
	"GET /sites/dam/settings/datum",
	"GET /sites/dam/settings/time",
	"GET /sites/dam/settings/course",
	"GET /sites/dam/settings/messages",
	"GET /sites/dam/settings/history",
	"GET /sites/dam/settings/site",
	"GET /sites/dam/settings/rules/new",
	"GET /sites/dam?from=wrong",
	"GET /sites/dam?to=wrong",
	"GET /sites/dam?fixed=wrong",
	"GET /sites/dam?datum=wrong",
	"GET /sites/dam?reference=wrong",
	"GET /sites/dam?ignore=*",
	"GET /sites/dam?free=wrong",
	"GET /sites/dam?alpha=wrong",
	"GET /sites/dam?variance=wrong",
	"GET /sites/dam?map=wrong",
	"GET /sites/dam/series?point=C5",
	"GET /sites/dam/series?point=wrong",
	"GET /sites/dam/series?point=C5&with=wrong",
	"GET /sites/dam/series?point=C5&since=wrong",
	"GET /sites/dam/series?point=C5&until=wrong",
	"GET /sites/dam/notes",
	"GET /sites/dam/plan",
	"GET /sites/dam/report",
	"GET /sites/dam/reports",
	"GET /sites/dam/profile",
	"GET /sites/dam/differences?component=distance&between=C1,C9",
	"GET /sites/dam/settings/axis",
	"GET /sites/dam/displacements.geojson",
	"GET /sites/dam/displacements.dxf",
	"GET /sites/dam/epochs",
	"GET /sites/dam/epochs/1",
	"GET /sites/dam/epochs/1?show=residuals",
	"GET /upload",
	"GET /sites/dam/upload",
	"GET /sites/dam/settings/reference",
	"GET /sites/dam/alerts",
	"GET /alerts?sort=wrong",
	"GET /tokens",
	"GET /docs/api",
	"POST /tokens name=client&scope=read&reach=ticked&site=dam",
	"POST /tokens/revoke name=client",
	"POST /alerts id=2&by=surveyor",
	"POST /sites/dam/alerts id=2&by=surveyor",
	"POST /alerts/2/acknowledge by=surveyor",
	"POST /sites/dam/epochs/2/include",
	"POST /sites/dam/epochs/2/exclude note=fog",
	"POST /sites/dam/epochs/1/baseline",
	"POST /sign-in token=wrong",
	"POST /sign-out",
}

func TestReleasedServer(t *testing.T) {
	t.Parallel()

	// The webhook is down, so that a message waits and its metrics are shown.
	in := newInstallation(t, http.StatusServiceUnavailable)
	in.restore(firstRelease)
	server := startServing(t, in.database, "serve", "--config", in.config)
	server.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

	_, document := server.get("/api/v1/openapi.json", "")
	routes, err := release.OpenAPI([]byte(document))
	noError(t, err)
	guard(t, "api", routes)

	var pages release.List
	for _, line := range releasedPages {
		pages.Addf("%s gives %s", line, outcomeOf(t, server, line))
	}
	guard(t, "pages", pages)

	_, metrics := server.get("/metrics", "")
	guard(t, "metrics", release.Metrics(metrics))
}

// outcomeOf sends a request written as "METHOD PATH [FORM]", and says what kind of answer it gets.
func outcomeOf(t *testing.T, server *served, line string) string {
	t.Helper()
	method, rest, _ := strings.Cut(line, " ")
	path, form, _ := strings.Cut(rest, " ")

	request, err := http.NewRequestWithContext(t.Context(), method, server.url+path, strings.NewReader(form))
	noError(t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")

	response, err := server.client.Do(request)
	noError(t, err)
	defer response.Body.Close()

	if response.StatusCode != http.StatusOK {
		return response.Status
	}

	mediaType, _, err := mime.ParseMediaType(response.Header.Get("Content-Type"))
	noError(t, err)
	return mediaType
}
