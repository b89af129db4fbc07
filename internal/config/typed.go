package config

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"deformation-monitor/internal/option"
)

// ParseValue reads a key's value as it is typed on a command line, and returns it as [Encode] does.
// It is written as in monitor.toml, but a text needs no quotes, and a list of names may be just A,B.
func ParseValue(key, typed string) (json.RawMessage, error) {
	typed = strings.TrimSpace(typed)
	field, known := siteField(key)
	if !known || typed == "" {
		return Encode(key, nil)
	}

	t := reflect.TypeFor[Site]().FieldByIndex(field.index).Type
	isText := t.Kind() == reflect.String || t == reflect.TypeFor[Duration]()
	switch {
	case isText && !strings.ContainsAny(typed[:1], `"'`):
		return Encode(key, typed)
	case t == reflect.TypeFor[[]string]() && typed[0] != '[':
		names, err := option.SplitNames([]string{typed})
		if err != nil {
			return nil, &KeyError{Key: key, Err: err}
		}
		return Encode(key, names)
	}

	var document map[string]any
	if err := toml.Unmarshal([]byte("value = "+typed), &document); err != nil || len(document) != 1 {
		return nil, &KeyError{Key: key, Err: errors.New("write the value as in monitor.toml, such as 7.5, true, {C5 = 2025-06-01} or [{displacement_mm = 5}]")}
	}

	return Encode(key, document["value"])
}
