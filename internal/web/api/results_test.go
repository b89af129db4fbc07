package api_test

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/danielgtaylor/huma/v2"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/webtest"
)

const dam = "/api/v1/sites/dam"

// withDam serves the site dam: twelve points in four monthly epochs, of which P7 moves 20 mm a month.
func withDam(t *testing.T) *webtest.Server {
	t.Helper()
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})
	server.Fill("dam", 12, 4)
	return server
}

func decode[T any](answer *webtest.Answer) (result T) {
	answer.Decode(&result)
	return result
}

func TestDisplacementsInAnyDatum(t *testing.T) {
	server := withDam(t)
	for _, c := range []struct {
		query, fixed string
		movedMM      float64
	}{
		{"fixed=P1,P12", "P1 P12", 60},
		{"fixed=P1&fixed=P12", "P1 P12", 60},
		{`fixed=%22P1%22,+P12`, "P1 P12", 60},
		{"fixed=P1,P4,P9&from=2&to=2025-03-01", "P1 P4 P9", 20},
		{"fixed=P1,P12&to=2025-03-01T02:00:00+02:00", "P1 P12", 40},
		{"fixed=P1,P12&from=latest&to=baseline", "P1 P12", -60},
		{"reference=P1*,P2,P7&ignore=P11", "P1 P2 P10 P12", 60},
	} {
		got := decode[report.Comparison](server.Get(dam + "/displacements?" + c.query).Want(http.StatusOK))
		if fixed := strings.Join(got.Datum.Fixed, " "); fixed != c.fixed {
			t.Errorf("%s: the datum is %s, want %s", c.query, fixed, c.fixed)
		}
		if p := got.Points[6]; !p.Significant || math.Abs(*p.DX-c.movedMM) > 4**p.SX {
			t.Errorf("%s: %s moved %.1f ± %.1f mm, want %g", c.query, p.ID, *p.DX, *p.SX, c.movedMM)
		}
	}
}

func TestNothingInAQueryIsIgnored(t *testing.T) {
	server := withDam(t)
	for path, cause := range map[string]string{
		"/displacements?fixd=P1,P2":             `unknown parameter "fixd"; this route takes alpha, datum, fixed,`,
		"/displacements?Fixed=P1,P2":            "unknown parameter",
		"/displacements?fixed=":                 "fixed is empty",
		"/displacements?fixed":                  "fixed is empty",
		"/displacements?fixed=P1,":              "empty name",
		"/displacements?fixed=P1%0AP2":          "not a list of names",
		"/displacements?fixed=P1,P99":           "P99",
		"/displacements?fixed=P1,P1":            "P1",
		"/displacements?fixed=P1,%00":           "holds a NUL",
		"/displacements?fixed=P1,%FF":           "not UTF-8",
		"/displacements?fixed=P1,P2&datum=all":  "not both",
		"/displacements?datum=best":             "query.datum",
		"/displacements?to=2&to=3":              "given 2 times",
		"/displacements?from=2&to=2":            "needs two",
		"/displacements?to=soon":                "an epoch is named by",
		"/displacements?alpha=0":                "query.alpha",
		"/displacements?alpha=NaN":              "must be a number",
		"/displacements?alpha=0,01":             "must be a number",
		"/displacements?free=twist":             "twist",
		"/displacements?format=xml":             "json or csv",
		"/pairs?fixed=P1,P2":                    "unknown parameter",
		"/pairs?limit=0":                        "query.limit",
		"/changes/distance":                     "query.points",
		"/changes/distance?points=P1":           "two points",
		"/changes/volume?points=P1,P2":          "path.kind",
		"/epochs?limit=10001":                   "query.limit",
		"/epochs?offset=-1":                     "query.offset",
		"/epochs?offset=99999999999999999999":   "query.offset",
		"/epochs/1/points?fixed=P1&datum=given": "not both",
		"/alerts?state=closed":                  "query.state",
	} {
		server.Get(dam+path).Want(http.StatusUnprocessableEntity, cause)
	}

	server.Get(dam+"/displacements?fixed=P1;P2").Want(http.StatusBadRequest, "semicolon")
	server.Get(dam+"/displacements?fixed=P1,%zz").Want(http.StatusBadRequest, "%zz")
}

func TestWhatIsMissingIsAProblem(t *testing.T) {
	server := withDam(t)
	for path, cause := range map[string]string{
		"/api/v1/sites/weir/displacements": "the sites are dam",
		"/api/v1/alerts?site=weir":         "unknown site",
		"/api/v1/alerts/99":                "no alert 99",
		"/api/v2/sites":                    "openapi.json",
		dam + "/epochs/99999999999":        "no epoch 99999999999",
		dam + "/displacements?to=9":        "no epoch 9",
		dam + "/points/P99/series":         "P99",
	} {
		server.Get(path, "Accept: text/csv").Want(http.StatusNotFound, cause)
	}

	server.Do(http.MethodDelete, dam+"/epochs/1", nil).Want(http.StatusMethodNotAllowed).WantHeader("Allow", "GET, HEAD")
	server.Get(dam+"/epochs/1/exclude").Want(http.StatusMethodNotAllowed).WantHeader("Allow", "POST")
	server.Fill("new", 12, 1)
	server.Get("/api/v1/sites/new/displacements").Want(http.StatusConflict, "needs two")
}

func TestCSV(t *testing.T) {
	server := withDam(t)
	const path, asCSV, asJSON = dam + "/displacements?fixed=P1,P7", "text/csv; charset=utf-8", "application/json"
	for accept, want := range map[string]string{
		"text/csv": asCSV, "text/*": asCSV, "*/*, text/csv": asCSV, "application/json;q=0.5, text/csv": asCSV, "*/*, application/json;q=0": asCSV,
		"*/*": asJSON, "text/csv;q=0.1, */*": asJSON, "text/html,application/xml;q=0.9,*/*;q=0.8": asJSON,
	} {
		server.Get(path, "Accept: "+accept).Want(http.StatusOK).WantHeader("Content-Type", want)
	}

	server.Get(path, "Accept: image/png").Want(http.StatusNotAcceptable)

	table := server.Get(path+"&format=csv", "Accept: application/json")
	result := decode[report.Comparison](server.Get(path))
	rows, err := csv.NewReader(strings.NewReader(table.Body)).ReadAll()
	if err != nil || len(rows) != 13 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}

	for i, p := range result.Points {
		dx, _ := strconv.ParseFloat(rows[i+1][slices.Index(rows[0], "dx_mm")], 64)
		if rows[i+1][0] != p.ID || math.Abs(dx-*p.DX) > 1e-4 {
			t.Errorf("the row %v is not %s with dx %g", rows[i+1], p.ID, *p.DX)
		}
	}

	// P7 moved, and whoever takes the table must hear of it too.
	var warnings []string
	for _, quoted := range table.Header.Values("Monitor-Warning") {
		warning, _ := strconv.Unquote(quoted)
		warnings = append(warnings, warning)
	}

	if !slices.Equal(warnings, result.Warnings) || !strings.Contains(strings.Join(warnings, ""), "P7") {
		t.Errorf("the headers warn %q, and the JSON %q", warnings, result.Warnings)
	}

	var unknown []string
	for n := range 200 {
		unknown = append(unknown, "unknown"+strconv.Itoa(n))
	}

	many := server.Get(path + "&format=csv&ignore=" + strings.Join(unknown, ",")).Header.Values("Monitor-Warning")
	if len(strings.Join(many, "")) > 3000 || !strings.Contains(many[len(many)-1], "more: ask for JSON") {
		t.Errorf("many warnings are not cut short: %q", many)
	}
}

func TestFollowingLinksGivesEachItemOnce(t *testing.T) {
	server := withDam(t)
	server.Fill("weir", 12, 2)
	link := regexp.MustCompile(`^<(.+)>; rel="next"$`)
	for path, total := range map[string]int{dam + "/epochs": 4, "/api/v1/sites": 2, "/api/v1/alerts": 2, dam + "/alerts": 1} {
		_, whole, _ := strings.Cut(server.Get(path+"?format=csv").WantHeader("Link", "").Body, "\n")
		joined, pages := "", 0
		for next := []string{1: path + "?format=csv&limit=1"}; next != nil; pages++ {
			page := server.Get(next[1]).Want(http.StatusOK).WantHeader("X-Total-Count", strconv.Itoa(total))
			_, rows, _ := strings.Cut(page.Body, "\n")
			joined += rows
			next = link.FindStringSubmatch(page.Header.Get("Link"))
		}

		if joined != whole || pages != total {
			t.Errorf("%s: %d pages give\n%s\nwant %d with\n%s", path, pages, joined, total, whole)
		}

		server.Get(path+"?offset=50").Want(http.StatusOK, `s":[],"`).WantHeader("Link", "")
	}
}

func TestEveryRouteAnswersAsOpenAPISays(t *testing.T) {
	server := withDam(t)
	document := server.Get("/api/v1/openapi.json").Want(http.StatusOK, `"openapi":"3.1`, `"bearer"`)
	if address := regexp.MustCompile(`"(\$ref|url)":"[^#]`).FindString(document.Body); address != "" {
		t.Errorf("the document leads elsewhere: %s", address)
	}

	spec := decode[struct {
		Paths map[string]map[string]struct {
			Responses map[string]struct {
				Content map[string]struct{ Schema map[string]any }
			}
		}
		Components struct{ Schemas map[string]map[string]any }
	}](document)

	fill := strings.NewReplacer("{site}/series", "dam/series?points=P1,P7", "{site}/differences", "dam/differences?component=distance&between=P1,P7", "{site}", "dam",
		"{epoch}/exclude", "3/exclude", "{epoch}", "2", "{point}", "P7", "{id}", "1", "{load}", "level", "{kind}", "distance?points=P1,P7")
	_, file := server.Survey(12, 4)
	const loads = "date,level [m]\n2025-01-01,207\n"
	server.Post(dam+"/loads", loads).Want(http.StatusCreated)

	axis := service.SettingsChange{Set: map[string]any{"axis": map[string]any{"through": []string{"P1", "P4"}}}}
	if _, err := server.Service.ChangeSettings(t.Context(), "dam", axis); err != nil {
		t.Fatal(err)
	}

	// These can be posted twice with one answer. The other changes have tests of their own.
	repeatable := map[string]string{
		"/sites/{site}/epochs": file, "/sites/{site}/epochs/preview": file,
		"/sites/{site}/loads": loads, "/sites/{site}/loads/preview": loads,
		"/sites/{site}/epochs/{epoch}/exclude": "", "/sites/{site}/epochs/{epoch}/include": "", "/sites/{site}/epochs/{epoch}/baseline": "",
		"/alerts/{id}/ack": "",
	}
	routes := 0

	// Reading comes first, while the site is as it was filled.
	for _, method := range []string{"get", "post"} {
		for path, operations := range spec.Paths {
			// A route that answers with a file has its own test.
			op, found := operations[method]
			if !found || op.Responses["200"].Content["application/json"].Schema == nil {
				continue
			}

			body := ""
			if method == "post" {
				body, found = repeatable[strings.TrimPrefix(path, "/api/v1")]
			}
			if !found {
				continue
			}

			ask := func(accept string) *webtest.Answer {
				return server.Do(strings.ToUpper(method), fill.Replace(path), strings.NewReader(body), "Accept: "+accept).Want(http.StatusOK)
			}

			ask("text/csv").WantHeader("Content-Type", "text/csv; charset=utf-8")
			var result map[string]any
			if err := json.Unmarshal([]byte(ask("application/json").Body), &result); err != nil || result["warnings"] == nil {
				t.Errorf("%s has no list of warnings: %v", path, err)
			}

			conform(t, path, result, op.Responses["200"].Content["application/json"].Schema, spec.Components.Schemas)
			routes++
		}
	}

	if routes < 30 {
		t.Errorf("only %d routes are described", routes)
	}
}

// conform checks that a value has the schema's type, all its required keys, and no key that it leaves out.
func conform(t *testing.T, where string, value any, schema map[string]any, named map[string]map[string]any) {
	t.Helper()
	if ref, ok := schema["$ref"].(string); ok {
		schema = named[strings.TrimPrefix(ref, "#/components/schemas/")]
	}

	// A setting's value may be anything.
	if schema != nil && schema["type"] == nil {
		return
	}

	kind := "null"
	switch value := value.(type) {
	case string:
		kind = huma.TypeString
	case bool:
		kind = huma.TypeBoolean
	case float64:
		kind = huma.TypeNumber
		if schema["type"] == huma.TypeInteger && value == math.Trunc(value) {
			kind = huma.TypeInteger
		}
	case []any:
		kind = huma.TypeArray
		items, _ := schema["items"].(map[string]any)
		for _, item := range value {
			conform(t, where+"[]", item, items, named)
		}
	case map[string]any:
		kind = huma.TypeObject
		properties, _ := schema["properties"].(map[string]any)
		for key, item := range value {
			property, _ := properties[key].(map[string]any)
			conform(t, where+"."+key, item, property, named)
		}

		required, _ := schema["required"].([]any)
		for _, key := range required {
			if value[key.(string)] == nil {
				t.Errorf("%s lacks %s", where, key)
			}
		}
	}

	if kinds, _ := schema["type"].([]any); schema["type"] != kind && !slices.Contains(kinds, any(kind)) {
		t.Errorf("%s is of type %s, but described as %v", where, kind, schema["type"])
	}
}
