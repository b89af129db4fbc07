package config

import (
	"os"
	"reflect"
	"strings"
	"testing"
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
