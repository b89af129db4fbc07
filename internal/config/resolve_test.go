package config

import (
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/alerts"
)

const twoChannels = `
[[channels]]
name = "chat"
webhook = "https://chat.example.org/hook"
[[channels]]
name = "duty"
smtp = "mail.example.org"
from = "monitor@example.org"
to = "duty@example.org"
min_level = "alarm"
`

func resolve(t *testing.T, file, stored string) (*Config, Resolved) {
	t.Helper()
	c, err := Parse([]byte(file), "folder")
	if err != nil {
		t.Fatal(err)
	}

	var values Values
	if err := json.Unmarshal([]byte(stored), &values); err != nil {
		t.Fatal(err)
	}

	return c, c.Resolve("dam", values)
}

func TestStoredSettingsMeanWhatTheyWouldInTheFile(t *testing.T) {
	file, _ := resolve(t, `[sites.dam]
		time_zone = "Europe/Prague"
		expect_every = "36h"
		reference = ["R*"]
		loads = []
		reject_outliers = false
		alert_alpha = 0.01
		groups = {crest = ["C*"]}
		coordinates = {A = [1, 2.5, 3]}
		rezero = {C5 = 2025-06-01, C6 = 2025-06-01T14:00:00+02:00, C7 = 2025-06-01T14:00:00}
		steps = [{points = ["C5"], time = 2025-06-01}]
		rules = [{level = "alarm", displacement_mm = 5, confirm = 2}, {}]`, `{}`)
	want := file.Sites["dam"]

	values := Values{}
	for _, key := range Keys() {
		values[key] = want.Value(key)
	}

	got := new(Config).Resolve("dam", values)
	if len(got.Faults) > 0 {
		t.Fatal(got.Faults)
	}
	if got.JudgingDigest() != want.JudgingDigest() || !reflect.DeepEqual(got.Reading, want.Reading) || !reflect.DeepEqual(got.KnownSteps(), want.KnownSteps()) {
		t.Errorf("got %+v, want %+v", got.Site, want)
	}
	if got.ExpectEvery.Duration != 36*time.Hour || got.Loads == nil {
		t.Errorf("expect_every is %v, and loads %#v", got.ExpectEvery, got.Loads)
	}
}

func TestTheFileOutranksKeyByKey(t *testing.T) {
	for _, c := range []struct{ file, key, stored, want string }{
		{`alpha = 0.01`, "alpha", `0.1`, `0.01`},
		{`centring_mm = 0`, "centring_mm", `2`, ``},
		{`Ignore = []`, "ignore", `["A"]`, `[]`},
		{`alpha = 0.01`, "ignore", `["A"]`, `["A"]`},
		{`datum = "all"`, "fixed", `["A","B"]`, ``},
		{`fixed = ["A", "B"]`, "datum", `"all"`, ``},
		{`reference = ["R*"]`, "fixed", `["A","B"]`, ``},
		{`datum = "auto"`, "reference", `["R*"]`, `["R*"]`},
		{`datum = "given"`, "free", `["scale"]`, ``},
		{`curvature = false`, "refraction", `0.2`, ``},
		{`curvature = true`, "refraction", `0.2`, `0.2`},
	} {
		file, got := resolve(t, "[sites.dam]\ninbox = 'in'\n"+c.file, `{"`+c.key+`": `+c.stored+`}`)
		if string(got.Value(c.key)) != c.want || len(got.Faults) > 0 || got.Inbox != file.Sites["dam"].Inbox {
			t.Errorf("with %s, %s is %s and the inbox %s; faults: %v", c.file, c.key, got.Value(c.key), got.Inbox, got.Faults)
		}
	}
}

func TestABadKeyIsNamedAndTheOthersStayInForce(t *testing.T) {
	for stored, want := range map[string]string{
		`"time_zone": "Mars/Olympus"`:                        "time_zone",
		`"rules": [{"displacement_mm": -1}]`:                 "rules",
		`"rules": [{"limit": 1}]`:                            "rules",
		`"rezero": {"A": "soon"}`:                            "rezero",
		`"fixed": ["A", "B"], "datum": "all"`:                "datum",
		`"offsets_mm": {"A": [0, 0, 1]}`:                     "offsets_mm",
		`"inbox": "/etc"`:                                    "inbox",
		`"Inbox": "/etc"`:                                    "Inbox",
		`"channels": ["pager"]`:                              "channels",
		`"recipients": ["a@example.org\r\nBcc: b@evil.org"]`: "recipients",
		`"recipients": ["Ada <a@example.org>"]`:              "recipients",
		`"recipients": ["root@localhost"]`:                   "recipients",
		`"alpha": "much"`:                                    "alpha",
		`"ignore": ["A\u0000"]`:                              "ignore",
		`"ignore": [null]`:                                   "ignore",
	} {
		_, got := resolve(t, twoChannels, `{"expect_every": "2d", `+stored+`}`)
		if len(got.Faults) != 1 || got.Faults[0].Key != want || strings.Contains(got.Faults[0].Error(), "line ") {
			t.Errorf("%s has the faults %v, want one of %s", stored, got.Faults, want)
		}
		if got.ExpectEvery.Duration != 48*time.Hour || got.Inbox != "" {
			t.Errorf("%s gives %+v", stored, got.Site)
		}
	}
}

func TestEncodeTakesGoValues(t *testing.T) {
	for _, c := range []struct {
		key   string
		value any
		want  string
	}{
		{"rules", []alerts.Rule{{Level: alerts.Alarm, DisplacementMM: 5}}, `[{"displacement_mm":5,"level":"alarm"}]`},
		{"expect_every", Duration{48 * time.Hour}, `"2d"`},
		{"expect_every", "48h", `"2d"`},
		{"expect_every", Duration{}, ``},
		{"reject_outliers", false, `false`},
		{"loads", []string{}, `[]`},
		{"loads", []string(nil), ``},
		{"alpha", nil, ``},
	} {
		got, err := Encode(c.key, c.value)
		if err != nil || string(got) != c.want {
			t.Errorf("%s = %#v gives %s, %v; want %s", c.key, c.value, got, err, c.want)
		}
	}
}

func TestAPathCannotHideWithinAValue(t *testing.T) {
	type nested struct {
		Path string `toml:"path" file:"only"`
	}

	if err := checkStorable(reflect.ValueOf([]*nested{{Path: "/etc"}})); !NamesPlace(err) {
		t.Errorf("got %v", err)
	}
}

func TestRoutesChooseAmongTheFilesChannels(t *testing.T) {
	const limited = "[sites.dam]\n[sites.quay]\n" + twoChannels + `
		[[channels]]
		name = "owner"
		webhook = "https://owner.example.org"
		sites = ["dam"]
		[[channels]]
		name = "port"
		webhook = "https://port.example.org"
		sites = ["quay"]`

	for stored, want := range map[string][]string{
		`{}`:                     {"chat", "duty alarm", "owner"},
		`{"channels": []}`:       {"owner"},
		`{"channels": ["port"]}`: {"chat", "duty alarm", "owner"},
		`{"channels": ["chat"], "recipients": ["ada@example.org"], "recipients_level": "Warning"}`: {"chat", "owner", "duty warning ada@example.org"},
	} {
		c, site := resolve(t, limited, stored)

		var got []string
		for _, route := range c.Routes("dam", site.Routing) {
			got = append(got, strings.TrimSpace(route.Name+" "+string(route.MinLevel)+" "+strings.Join(route.Recipients, ",")))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s gives %q, want %q", stored, got, want)
		}
	}

	_, site := resolve(t, "", `{"recipients": ["ada@example.org"]}`)
	if len(site.Faults) != 1 || !errors.Is(site.Faults[0], ErrNoMailChannel) {
		t.Errorf("with no mail channel the faults are %v", site.Faults)
	}
}

func TestValuesAsTheyAreTyped(t *testing.T) {
	for typed, want := range map[string]string{
		`fixed=101, 102`:                  `["101","102"]`,
		`loads=[]`:                        `[]`,
		`time_zone=+01:00`:                `"+01:00"`,
		`sheet=2025`:                      `"2025"`,
		`expect_every="6h"`:               `"6h"`,
		`rezero={C5 = 2025-06-01}`:        `{"C5":"2025-06-01"}`,
		`rules=[{displacement_mm = 7.5}]`: `[{"displacement_mm":7.5}]`,
		`alpha=`:                          ``,
	} {
		key, text, _ := strings.Cut(typed, "=")
		if got, err := ParseValue(key, text); err != nil || string(got) != want {
			t.Errorf("%s gives %s, %v; want %s", typed, got, err, want)
		}
	}

	for _, text := range []string{"0,05", "nan", "1\ninbox = '/'"} {
		if got, err := ParseValue("alpha", text); err == nil {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

func TestOneBadRuleLeavesTheOthers(t *testing.T) {
	_, got := resolve(t, "", `{"rules": [{"displacement_mm": 5}, {"level": "panic"}, {"displacement_mm": 9}, {"confirm": -1}]}`)
	if string(got.Value("rules")) != `[{"displacement_mm":5},{"displacement_mm":9}]` || got.FaultsOf("rules") != 2 {
		t.Errorf("the rules are %s, with the faults %v", got.Value("rules"), got.Faults)
	}
}
