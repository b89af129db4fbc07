package config

import (
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"deformation-monitor/alerts"
)

const example = `
[sites.dam]
inbox = "inbox/hráz"
schedule = "*/10 * * * *"
reference = ["R1", "R2", "R3", "R4"]
ignore = ["ST*"]
expect_every = "6h"

[[sites.dam.rules]]
level = "warning"
points = ["C*"]
component = "horizontal"
displacement_mm = 5
confirm = 2

[[channels]]
webhook = "http://127.0.0.1:9000/hook"
min_level = "notice"
`

func parse(t *testing.T, text string) *Config {
	t.Helper()
	c, err := Parse([]byte(text), ".")
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestExampleHoweverItIsSaved(t *testing.T) {
	windows := strings.ReplaceAll(example, "\n", "\r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(example)
	for name, content := range map[string]string{"UTF-8": example, "BOM": "\uFEFF" + windows, "UTF-16LE": little, "UTF-16BE": big} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "monitor.toml"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}

		c, err := Load(filepath.Join(dir, "monitor.toml"))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}

		dam := c.Sites["dam"]
		rules := []alerts.Rule{{Level: alerts.Warning, Points: []string{"C*"}, Component: alerts.Horizontal, DisplacementMM: 5, Confirm: 2}}
		channels := []alerts.Channel{{Name: "webhook", Webhook: "http://127.0.0.1:9000/hook", MinLevel: alerts.Notice}}
		if dam.Inbox != filepath.Join(dir, "inbox", "hráz") || dam.ExpectEvery.Duration != 6*time.Hour || len(dam.Reference) != 4 ||
			dam.AlphaForAlerts() != 0.001 || !reflect.DeepEqual(dam.Rules, rules) || !reflect.DeepEqual(c.Channels, channels) {
			t.Errorf("%s: got %+v", name, c)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	const site, rule, hook = "[sites.dam]\n", "[[sites.dam.rules]]\n", "[[channels]]\nwebhook = 'https://chat.example/hush'\n"
	const mail = "[[channels]]\nsmtp = 'mail.example'\nfrom = 'a@example.org'\n"
	for text, want := range map[string]string{
		site + "\nshedule = '@daily'":                      "line 3: unknown key sites.dam.shedule",
		site + rule + rule + "displacement = 5":            "line 4: unknown key sites.dam.rules.displacement",
		"[site.dam]\ninbox = 'x'":                          "line 1: unknown key site.dam",
		hook + "secrte = 'hush'":                           "line 3: unknown key channels.secrte",
		hook + "secret = hush":                             "line 3: ",
		site + `inbox = "D:\inbox"`:                        "single quotes",
		site + "fixed = 'R1,R2'":                           "line 2: sites.dam.fixed cannot be a TOML string; write a list",
		site + "fixed = [101, 102]":                        "line 2: sites.dam.fixed cannot be a TOML integer; put it in quotes",
		rule + "displacement_mm = '5 mm'":                  "write a number",
		site + "inbox\u00a0= 'x'":                          "line 2: there is a no-break space",
		site + "inbox = “x”":                               "line 2: there are curly quotes",
		site + "inbox = [":                                 "line 2: ",
		site + "expect_every = 6":                          `"6" is not a length of time`,
		site + "expect_every = '-1d'":                      "line 2: ",
		site + "expect_every = 'infd'":                     "line 2: ",
		site + "schedule = '@daily'":                       "site dam: a schedule needs an inbox",
		site + "inbox = 'x'\nschedule = 'daily'":           "not a cron expression",
		site + "inbox = 'x'\nschedule = '0 0 30 2 *'":      "never comes round",
		site + "inbox = 'x'\nschedule = 'TZ=UTC'":          "only a time zone",
		site + "inbox = 'x'\nschedule = 'TZ=Mars @daily'":  "Mars",
		site + "time_zone = 'Europe/Atlantis'":             "Atlantis",
		site + "inbox = 'x'\n[sites.b]\ninbox = 'x/y/b'":   "site b: its inbox lies within that of site dam",
		site + "fixed = ['A']\ndatum = 'all'":              "not both",
		site + "alert_alpha = nan":                         "alert_alpha",
		"[sites.upper dam]":                                "line 1: a name with a space",
		"[[sites.hráz.rules]]":                             "line 1: a name with a space",
		"[sites.Žďár]":                                     "line 1: a name with a space",
		rule + "displacement_mm = 7,5":                     "line 2: write a decimal point",
		site + "inbox = 'x'\nschedule = '@every 0s'":       "not a length of time",
		site + "inbox = 'x'\nschedule = '@every -1h'":      "not a length of time",
		"[sites.'a/b']":                                    "cannot name a site",
		rule + "level = 'red'":                             `rule 1: unknown level "red"`,
		rule + "component = 'z'":                           `rule 1: unknown component "z"`,
		rule + "displacement_mm = -5":                      "rule 1: the limit -5",
		rule + "velocity_mm_per_day = nan":                 "rule 1: the limit NaN",
		rule + "confirm = -1":                              "rule 1: confirm",
		site + "silence_level = 'Alarms'":                  `unknown level "alarms"`,
		hook + "min_level = 'all'":                         `unknown level "all"`,
		"[sites.dam.rules]\nlevel = 'red'":                 "rule 1: unknown level",
		"public_url = 'monitor.example'":                   "public_url",
		"[[channels]]\nmin_level = 'alarm'":                "either webhook or smtp",
		"[[channels]]\nwebhook = 'chat.example/hush'":      "must be an address",
		hook + "password = 'hush'":                         "are for smtp",
		hook + "sites = ['dma']":                           "no [sites.dma]",
		hook + hook + "name = 'webhook'":                   "two channels are named webhook",
		mail:                                               "needs from and to",
		mail + "to = ['duty']":                             `"duty" is not a mail address`,
		mail + "to = 'b@example.org'\ntls = 'yes'":         `unknown tls "yes"`,
		mail + "to = 'b@example.org'\npassword = 'hush'":   "both username and password",
		"[[channels]]\nsmtp = 'smtp://me:hush@example:25'": "host:port",
	} {
		if _, err := Parse([]byte(text), "."); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%q\ngave %v\nwant %s", text, err, want)
		}
	}
}

func TestSecretsComeFromTheEnvironment(t *testing.T) {
	c := parse(t, `
		[[channels]]
		webhook = "https://chat.example/${TEST_HOOK}"
		secret = "$literal"
		[[channels]]
		smtp = "mail.example"
		from = "monitor@example.org"
		to = "duty@example.org, Chief <chief@example.org>"
		username = "monitor"
		password = "${TEST_PASSWORD}"
		[[channels]]
		webhook = "https://other.example"`)

	t.Setenv("TEST_HOOK", "hush")
	if _, err := c.ChannelsWithSecrets(); err == nil || err.Error() != "channel mail: the environment variable TEST_PASSWORD is not set" {
		t.Errorf("got %v", err)
	}

	t.Setenv("TEST_PASSWORD", "a${b}")
	channels, err := c.ChannelsWithSecrets()
	if err != nil {
		t.Fatal(err)
	}
	if channels[0].Webhook != "https://chat.example/hush" || channels[0].Secret != "$literal" || channels[1].Password != "a${b}" ||
		len(channels[1].To) != 2 || channels[2].Name != "webhook-2" || strings.Contains(c.Channels[0].Webhook, "hush") {
		t.Errorf("got %+v", channels)
	}
}

func TestDurations(t *testing.T) {
	for text, want := range map[string]string{"90m": "1h30m", "6 H": "6h", "1.5d": "36h", "2w": "14d", "10m": "10m", "30s": "30s"} {
		var d Duration
		if err := d.UnmarshalText([]byte(text)); err != nil || d.String() != want {
			t.Errorf("%s gave %s, %v", text, d, err)
		}
	}
}

// In 2025 Prague's clocks went from 02:00 to 03:00 on 30 March, and from 03:00 to 02:00 on 26 October, both at 01:00 UTC.
func TestSchedules(t *testing.T) {
	for _, test := range []struct{ schedule, zone, after, want string }{
		{"", "", "2025-01-01 10:00:30", "2025-01-01 10:01:00"},
		{"*/10 * * * * *", "", "2025-01-01 10:00:30", "2025-01-01 10:00:40"},
		{"@every 90s", "", "2025-01-01 10:00:30", "2025-01-01 10:02:00"},
		{"@every 1d", "", "2025-01-01 10:00:30", "2025-01-02 10:00:30"},
		{"0 6 * * SUN", "Asia/Beirut", "2025-03-23 04:00:00", "2025-03-30 03:00:00"}, // That day had no midnight.
		{"@yearly", "Europe/Prague", "2040-06-01 00:00:00", "2040-12-31 23:00:00"},
		{"0 6 * * *", "", "2025-07-01 00:00:00", "2025-07-01 06:00:00"},
		{"0 6 * * *", "Europe/Prague", "2025-07-01 00:00:00", "2025-07-01 04:00:00"},
		{"0 6 * * *", "+05:45", "2025-07-01 00:00:00", "2025-07-01 00:15:00"},
		{"CRON_TZ=America/New_York 0 6 * * *", "Europe/Prague", "2025-07-01 00:00:00", "2025-07-01 10:00:00"},
		{"0 6 * * *", "Europe/Prague", "2025-03-29 05:00:00", "2025-03-30 04:00:00"},
		{"30 2 * * *", "Europe/Prague", "2025-03-29 01:30:00", "2025-03-30 01:00:00"},
		{"30 2 * * *", "Europe/Prague", "2025-03-30 01:00:00", "2025-03-31 00:30:00"},
		{"30 2 * * *", "Europe/Prague", "2025-10-25 00:30:00", "2025-10-26 00:30:00"},
		{"*/30 * * * *", "Europe/Prague", "2025-10-26 00:30:00", "2025-10-26 01:00:00"},
		{"0 6 * * *", "Europe/Prague", "2025-10-25 04:00:00", "2025-10-26 05:00:00"},
		{"@daily", "America/Santiago", "2025-09-06 04:00:00", "2025-09-07 04:00:00"}, // That day had no midnight.
	} {
		site := parse(t, "[sites.a]\ninbox = 'a'\nschedule = '"+test.schedule+"'\ntime_zone = '"+test.zone+"'").Sites["a"]
		after, _ := time.Parse(time.DateTime, test.after)
		if got := site.NextRun(after).UTC().Format(time.DateTime); got != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}

// The truth is found by reading the wall clock at every quarter of an hour.
func TestNoWeeklyRunIsMissedInAnyZone(t *testing.T) {
	for _, name := range []string{"Asia/Beirut", "America/Havana", "America/Santiago", "Africa/Cairo", "Australia/Lord_Howe", "Europe/Prague"} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}

		site := parse(t, "[sites.a]\ninbox = 'a'\nschedule = '0 6 * * FRI,SUN'\ntime_zone = '"+name+"'").Sites["a"]
		last := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
		for now := last; now.Year() < 2026; now = now.Add(15 * time.Minute) {
			if clock := now.In(zone).Format("Mon 15:04"); clock != "Fri 06:00" && clock != "Sun 06:00" {
				continue
			}
			if got := site.NextRun(last); !got.Equal(now) {
				t.Errorf("%s: after %s came %s, want %s", name, last, got, now)
			}
			last = now
		}
	}
}

func TestLevelsMayBeInCapitals(t *testing.T) {
	c := parse(t, "[[channels]]\nwebhook = 'https://chat.example'\nmin_level = 'Alarm'\n[[sites.a.rules]]\nlevel = 'WARNING'")
	if c.Channels[0].MinLevel != "alarm" || c.Sites["a"].Rules[0].Level != "warning" {
		t.Errorf("got %+v and %+v", c.Channels[0], c.Sites["a"].Rules[0])
	}
}

// keys lists those of a table, and of the tables within it.
func keys(table reflect.Type) (names []string) {
	for table.Kind() == reflect.Slice || table.Kind() == reflect.Map {
		table = table.Elem()
	}

	if table.Kind() != reflect.Struct {
		return nil
	}

	for _, field := range reflect.VisibleFields(table) {
		if name, _, _ := strings.Cut(field.Tag.Get("toml"), ","); name != "" && name != "-" {
			names = slices.Concat(names, []string{name}, keys(field.Type))
		}
	}

	return names
}

func TestEveryKeyIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}

	all := keys(reflect.TypeFor[Config]())
	if !slices.Contains(all, "centring_mm") || !slices.Contains(all, "confirm") {
		t.Fatalf("only these keys were found: %v", all)
	}

	for _, key := range all {
		if !strings.Contains(string(page), "`"+key+"`") {
			t.Errorf("%s is not in docs/configuration.md", key)
		}
	}
}

func TestLinksLeadToWhereTheServerListens(t *testing.T) {
	machine, err := os.Hostname()
	if err != nil {
		t.Skip(err)
	}

	for _, c := range []struct {
		public, address string
		encrypted       bool
		want            string
	}{
		{"", "127.0.0.1:9000", false, "http://127.0.0.1:9000"},
		{"", "[::1]:9000", false, "http://[::1]:9000"},
		{"", "[::]:8443", true, "https://" + machine + ":8443"},
		{"https://monitor.example.org/", "127.0.0.1:9000", false, "https://monitor.example.org"},
	} {
		cfg := Config{PublicURL: c.public}
		cfg.ServeAt(netip.MustParseAddrPort(c.address), c.encrypted)
		if cfg.URL() != c.want {
			t.Errorf("at %s the links lead to %s, want %s", c.address, cfg.URL(), c.want)
		}
	}
}
