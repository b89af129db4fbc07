package config

import (
	"encoding/json"
	"net/url"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/internal/option"
)

// keysOf returns the keys that a type takes in the file, at any depth.
func keysOf(t reflect.Type) []string {
	if t.Kind() == reflect.Map || t.Kind() == reflect.Slice {
		return keysOf(t.Elem())
	}
	if t.Kind() != reflect.Struct {
		return nil
	}

	var keys []string
	for field := range t.Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		if key == "-" || !field.IsExported() {
			continue
		}
		if key != "" {
			keys = append(keys, key)
		}
		keys = append(keys, keysOf(field.Type)...)
	}

	return keys
}

func TestManualNamesEveryKey(t *testing.T) {
	page, err := os.ReadFile("../../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}

	keys := keysOf(reflect.TypeFor[Config]())
	if len(keys) < len(ReadingOptions)+len(ChoiceOptions) {
		t.Fatalf("only these keys were found: %v", keys)
	}

	for _, key := range keys {
		if !strings.Contains(string(page), "`"+key+"`") {
			t.Errorf("docs/configuration.md does not name %s", key)
		}
	}
}

// An option with no known topic would have no flag.
func TestEveryOptionHasATopic(t *testing.T) {
	if got := ReadingOptions.About(TopicFile, TopicAdjustment); len(got) != len(ReadingOptions) {
		t.Errorf("of %v, only %v have a topic", ReadingOptions.Params(), got.Params())
	}
	if got := ChoiceOptions.About(TopicDatum, TopicSearch, TopicTests, TopicGroups); len(got) != len(ChoiceOptions) {
		t.Errorf("of %v, only %v have a topic", ChoiceOptions.Params(), got.Params())
	}
}

// everyOption sets each option to something other than zero.
const everyOption = `[sites.dam]
encoding = "windows-1250"
date_order = "dmy"
time_zone = "Europe/Prague"
cycle_gap = "1h"
sheet = "May"
axes = "en"
angle_unit = "deg"
sigma_unit = "mm"
columns = { Bod = "id" }
sigma_direction_arcsec = 2
sigma_zenith_arcsec = 2
sigma_distance_mm = 2
sigma_distance_ppm = 2
sigma_levelling_mm = 2
sigma_coordinate_mm = 2
covariance_scale = 2
centring_mm = 2
aliases = { B2 = "B" }
offsets_mm = { B2 = [0, 0, 2] }
prisms_mm = { B = "34.4" }
weather = "leica"
coordinates = { B = [1, 2, 3] }
roles = { B = "fixed" }
reject_outliers = true
curvature = true
refraction = 0.2
datum = "all"
reference = ["R*"]
ignore = ["S*"]
free = ["scale"]
variance = "apriori"
groups = { crest = ["C*"] }
`

func siteWithEveryOption(t *testing.T) Site {
	t.Helper()
	c, err := Parse([]byte(everyOption), ".")
	if err != nil {
		t.Fatal(err)
	}
	return c.Sites["dam"]
}

func TestAZeroThatIsGivenOutranksTheSite(t *testing.T) {
	site := siteWithEveryOption(t)
	checkZeros(t, ReadingOptions, site.Reading, Reading.Over)

	// Neither of these may be zero.
	choices := slices.DeleteFunc(slices.Clone(ChoiceOptions), func(o option.Option) bool { return o.Key == "fixed" || o.Key == "alpha" })
	checkZeros(t, choices, site.Choice, Choice.Over)
}

func checkZeros[T any](t *testing.T, options option.List[T], site T, over func(T, T) T) {
	t.Helper()
	zeros := map[option.Kind]string{option.Switch: "false", option.Integer: "0", option.Number: "0"}
	for _, o := range options {
		var given T
		if kept := o.Value(over(given, site)); !reflect.DeepEqual(kept, o.Value(site)) {
			t.Errorf("with no flag, the site's %s becomes %v", o.Key, kept)
		}

		if err := o.SetFlag(&given, zeros[o.Kind]); err != nil {
			t.Fatal(err)
		}
		if reflect.DeepEqual(o.Value(site), o.Value(given)) {
			t.Errorf("add %s to everyOption", o.Key)
		}
		if got := o.Value(over(given, site)); !reflect.DeepEqual(got, o.Value(given)) {
			t.Errorf("--%s=%s gives %v", o.Flag, zeros[o.Kind], got)
		}
	}
}

func TestStoredSettingsShowWhatApplied(t *testing.T) {
	site := Reading{Refraction: new(0.2)}
	site.CentringMM = 2
	site.SigmaDistancePPM = 3

	for query, want := range map[string]string{
		"":                              `{"sigma_distance_ppm":3,"centring_mm":2,"curvature":true,"refraction":0.2}`,
		"curvature=false&centring_mm=0": `{"sigma_distance_ppm":3}`,
		"refraction=0":                  `{"sigma_distance_ppm":3,"centring_mm":2,"curvature":true,"refraction":0}`,
		"curvature=false&refraction=0":  `{"sigma_distance_ppm":3,"centring_mm":2,"curvature":true,"refraction":0}`,
		"sigma_distance_ppm=0":          `{"sigma_distance_mm":1,"centring_mm":2,"curvature":true,"refraction":0.2}`,
	} {
		values, _ := url.ParseQuery(query)
		given, err := ReadingOptions.ParseQuery(values)
		if err != nil {
			t.Fatal(err)
		}

		applied := given.Over(site)
		if got, _ := json.Marshal(applied); string(got) != want {
			t.Errorf("%q: the settings are %s, want %s", query, got, want)
		}
		if applied.Adjustment().Curvature != applied.Curvature {
			t.Errorf("%q: the adjustment does not follow the settings", query)
		}
	}
}
