package release

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
)

// wantLost checks that a change loses the given fact, or no fact if that is empty.
func wantLost(t *testing.T, before, after List, fact string) {
	t.Helper()
	lost := before.Missing(after)
	if fact == "" && len(lost) > 0 || fact != "" && !slices.Contains(lost, fact) {
		t.Errorf("lost %q, want %q", lost, fact)
	}
}

// edit is a change to a text, and the fact that it loses.
type edit struct{ from, to, lost string }

func checkEdits(t *testing.T, text string, describe func(string) List, edits []edit) {
	t.Helper()
	for _, e := range edits {
		if !strings.Contains(text, e.from) {
			t.Fatalf("there is no %q to change", e.from)
		}
		wantLost(t, describe(text), describe(strings.ReplaceAll(text, e.from, e.to)), e.lost)
	}
}

func TestChangedCommandsAreNoticed(t *testing.T) {
	describe := func(change func(*cobra.Command)) List {
		root := &cobra.Command{Use: "monitor"}
		root.PersistentFlags().String("config", "", "")

		cmd := &cobra.Command{Use: "adjust FILE", Aliases: []string{"adj"}}
		cmd.Flags().StringP("output", "o", "", "")
		cmd.Flags().Bool("json", false, "")
		root.AddCommand(cmd)

		change(cmd)
		return Commands(root)
	}

	for lost, change := range map[string]func(*cobra.Command){
		"":                                       func(c *cobra.Command) { c.Flags().Int("limit", 0, "") },
		"monitor adjust":                         func(c *cobra.Command) { c.Use = "solve FILE" },
		"monitor adjust is also called adj":      func(c *cobra.Command) { c.Aliases = nil },
		"monitor adjust --config is string":      func(c *cobra.Command) { c.Flags().Int("config", 0, "") },
		"monitor adjust --json is bool":          func(c *cobra.Command) { c.ResetFlags() },
		"monitor adjust --json alone means true": func(c *cobra.Command) { c.Flag("json").NoOptDefVal = "" },
		"monitor adjust --output is also -o":     func(c *cobra.Command) { c.Flag("output").Shorthand = "w" },
	} {
		wantLost(t, describe(func(*cobra.Command) {}), describe(change), lost)
	}
}

func TestKeysFollowTheEncoding(t *testing.T) {
	type embedded struct {
		Size *float64 `json:"size_mm,omitempty"`
	}
	type result struct {
		embedded
		Time   time.Time         `json:"time"`
		Groups map[string][]bool `json:"groups"`
		Count  int               `json:"count,string"`
		Next   *result           `json:"next"`
		Secret string            `json:"-"`
	}

	want := List{
		"$ is object", "$.size_mm is number", "$.time is string", "$.count is string", "$.next is object",
		"$.groups is object", "$.groups.* is array", "$.groups.*[] is boolean",
	}
	if got := Keys(reflect.TypeFor[result](), "json"); got.String() != want.String() {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestChangedKeysAreNoticed(t *testing.T) {
	for _, tag := range []string{"json", "toml"} {
		describe := func(name string, value any) List {
			field := reflect.StructField{Name: "Field", Type: reflect.TypeOf(value), Tag: reflect.StructTag(tag + `:"` + name + `"`)}
			return Keys(reflect.StructOf([]reflect.StructField{field}), tag)
		}

		before := describe("alpha", 0.05)
		wantLost(t, before, describe("alpha", new(0.05)), "")
		wantLost(t, before, describe("level", 0.05), "$.alpha is number")
		wantLost(t, before, describe("-", 0.05), "$.alpha is number")
		wantLost(t, before, describe("alpha", 5), "$.alpha is number")
	}
}

func TestChangedDocumentsAreNoticed(t *testing.T) {
	const document = `{"points": [{"id": "A", "x": 0.1}, {"id": "B"}]}`
	decode := func(text string) (value any) {
		if err := json.Unmarshal([]byte(text), &value); err != nil {
			t.Fatal(err)
		}
		return value
	}

	checkEdits(t, document, func(text string) List { return Shape(decode(text)) }, []edit{
		{`0.1`, `0.2, "y": 1`, ""},
		{`"x"`, `"north"`, "$.points[].x is number"},
		{`0.1`, `"0.1"`, "$.points[].x is number"},
	})
	checkEdits(t, document, func(text string) List { return Values(decode(text)) }, []edit{
		{`0.1`, `0.1, "y": 1`, ""},
		{`0.1`, `0.10000000000000002`, "$.points[0].x = 0.1"},
		{`, {"id": "B"}`, ``, `$.points[1].id = "B"`},
	})
}

func TestChangedRoutesAreNoticed(t *testing.T) {
	const document = `{
		"paths": {"/sites": {"get": {
			"operationId": "list-sites",
			"parameters": [{"name": "state", "in": "query", "schema": {"type": "string", "enum": ["open", "all"]}}],
			"requestBody": {"content": {"application/json": {"schema": {"properties": {"note": {}}}}}},
			"responses": {"200": {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Site"}}}}}
		}}},
		"components": {"schemas": {"Site": {"type": "object", "properties": {
			"epochs": {"type": ["array", "null"], "items": {"type": "integer"}},
			"parent": {"$ref": "#/components/schemas/Site"}
		}}}}
	}`
	describe := func(text string) List {
		list, err := OpenAPI([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		return list
	}

	checkEdits(t, document, describe, []edit{
		{`Site`, `Place`, ""},
		{`"parameters": [`, `"parameters": [{"name": "limit", "in": "query"}, `, ""},
		{`"parameters": [`, `"parameters": [{"name": "limit", "in": "query", "required": true}, `, "GET /sites requires []"},
		{`/sites`, `/places`, "GET /sites is called list-sites"},
		{`"get"`, `"post"`, "GET /sites is called list-sites"},
		{`"state"`, `"status"`, "GET /sites query state is string"},
		{`"string"`, `"boolean"`, "GET /sites query state is string"},
		{`, "all"`, ``, "GET /sites query state may be all"},
		{`"note"`, `"text"`, "GET /sites takes application/json $.note is any"},
		{`"epochs"`, `"surveys"`, "GET /sites 200 application/json $.epochs is array"},
		{`"integer"`, `"string"`, "GET /sites 200 application/json $.epochs[] is integer"},
	})
}

func TestChangedMetricsAreNoticed(t *testing.T) {
	const page = "# TYPE monitor_epochs gauge\nmonitor_epochs{site=\"dam\"} 3\n# TYPE go_threads gauge\n"
	checkEdits(t, page, Metrics, []edit{
		{"go_threads", "go_workers", ""},
		{"monitor_epochs", "monitor_surveys", "monitor_epochs is gauge"},
		{"gauge", "counter", "monitor_epochs is gauge"},
		{"site=", "name=", "monitor_epochs has the label site"},
	})
}

func TestAnEmptyListIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "empty.txt")
	if err := os.WriteFile(path, []byte(List{}.String()), 0o600); err != nil {
		t.Fatal(err)
	}

	if _, err := Read(path); err == nil {
		t.Error("a list that guards nothing was accepted")
	}
}
