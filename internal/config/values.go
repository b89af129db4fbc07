package config

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"

	"deformation-monitor/internal/prose"
)

// Values are settings as they are stored: JSON in the shape of a [sites.NAME] table.
//
// Every field of Site with a toml key can be stored. A field that names a folder, a file or a
// server must have the tag file:"only", at whatever depth it lies, which keeps it out of Values.
type Values map[string]json.RawMessage

// KeyError says which key of a site's settings is wrong.
type KeyError struct {
	Key string
	Err error
}

func (e *KeyError) Error() string {
	if strings.HasPrefix(e.Err.Error(), e.Key) {
		return e.Err.Error()
	}
	return fmt.Sprintf("%.60s: %v", e.Key, e.Err)
}

func (e *KeyError) Unwrap() error { return e.Err }

var errFileOnly = errors.New("it can be set only in monitor.toml")

// keyedField is a field of a struct, with its key in TOML.
type keyedField struct {
	key      string
	index    []int
	fileOnly bool
}

var siteFields = keyedFields(reflect.TypeFor[Site]())

func keyedFields(t reflect.Type) (fields []keyedField) {
	for _, f := range reflect.VisibleFields(t) {
		key, _, _ := strings.Cut(f.Tag.Get("toml"), ",")
		if f.IsExported() && key != "" && key != "-" {
			fields = append(fields, keyedField{key: key, index: f.Index, fileOnly: f.Tag.Get("file") == "only"})
		}
	}
	return fields
}

func siteField(key string) (keyedField, bool) {
	i := slices.IndexFunc(siteFields, func(f keyedField) bool { return f.key == key })
	if i < 0 {
		return keyedField{}, false
	}
	return siteFields[i], true
}

// Keys lists the keys of a site that can be stored, in the order of Site's fields.
func Keys() (keys []string) {
	for _, f := range siteFields {
		if !f.fileOnly {
			keys = append(keys, f.key)
		}
	}
	return keys
}

// Value returns what a key holds, or nil if it is not set.
func (s Site) Value(key string) json.RawMessage {
	field, known := siteField(key)
	if !known {
		return nil
	}

	value := reflect.ValueOf(s).FieldByIndex(field.index)
	if value.IsZero() {
		return nil
	}

	encoded, _ := json.Marshal(plain(value)) // Numbers that are not finite are refused before they get here.
	return encoded
}

// Encode returns a key's value as it is stored, which is nil for one that sets nothing.
// The value has the type of the key's field, or is JSON, or anything else that TOML could hold there.
// It checks the value's shape. Whether it makes sense is for [Config.Resolve] to say.
func Encode(key string, value any) (json.RawMessage, error) {
	encoded, err := encode(key, value)
	if err != nil {
		return nil, &KeyError{Key: key, Err: err}
	}
	return encoded, nil
}

func encode(key string, value any) (json.RawMessage, error) {
	field, known := siteField(key)
	switch {
	case !known:
		return nil, errors.New("there is no such setting")
	case field.fileOnly:
		return nil, errFileOnly
	}

	encoded, isJSON := value.(json.RawMessage)
	if !isJSON {
		var err error
		encoded, err = json.Marshal(plain(reflect.ValueOf(value)))
		if err != nil {
			return nil, errors.New("a number must be finite")
		}
	}
	if slices.Contains([]string{"", "null", `""`}, string(encoded)) {
		return nil, nil
	}

	var site Site
	if err := site.decode(key, encoded); err != nil {
		return nil, err
	}
	if err := checkStorable(reflect.ValueOf(site).FieldByIndex(field.index)); err != nil {
		return nil, err
	}

	return site.Value(key), nil
}

// Unchecked returns the values as a site that has not been validated, for a form in which to mend them. It is not to be judged by.
func (v Values) Unchecked() Site {
	var site Site
	for key, value := range v {
		_ = site.decode(key, value) // What has the wrong shape cannot be shown.
	}
	return site
}

// NamesPlace reports whether an error is that of a key which only the file may set.
func NamesPlace(err error) bool { return errors.Is(err, errFileOnly) }

// decode sets one key. It goes by way of TOML, so that a stored value means just what it would mean in the file.
func (s *Site) decode(key string, encoded json.RawMessage) error {
	var value any
	if err := json.Unmarshal(encoded, &value); err != nil {
		return errors.New("the value is not JSON")
	}

	document, err := toml.Marshal(map[string]any{key: plain(reflect.ValueOf(value))})
	if err != nil {
		return errors.New("a list cannot hold null")
	}

	err = toml.NewDecoder(bytes.NewReader(document)).DisallowUnknownFields().Decode(s)
	if err != nil {
		// The user has not seen this document, so its lines mean nothing.
		return errors.New(linePrefix.ReplaceAllString(explain(err, string(document)).Error(), ""))
	}

	return nil
}

// largestWhole is the size up to which a float64 holds every whole number.
const largestWhole = 1 << 53

// plain turns a value into texts, numbers, lists and maps, as it would be written in TOML. A struct's zero fields are left out.
func plain(v reflect.Value) any {
	for v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() || (v.Kind() == reflect.Slice || v.Kind() == reflect.Map) && v.IsNil() {
		return nil
	}

	switch value := v.Interface().(type) {
	case Duration:
		if value.Duration == 0 {
			return nil
		}
		return prose.Duration(value.Duration)
	case encoding.TextMarshaler:
		text, _ := value.MarshalText() // A value that has no text is refused as an empty one.
		return string(text)
	case float64:
		// JSON does not tell 2 from 2.0, and only the first fits a field of either kind.
		if value > -largestWhole && value < largestWhole && value == float64(int64(value)) {
			return int64(value)
		}
	}

	switch v.Kind() {
	case reflect.Slice, reflect.Array:
		list := make([]any, v.Len())
		for i := range list {
			list[i] = plain(v.Index(i))
		}
		return list
	case reflect.Map:
		table := map[string]any{}
		for key, element := range v.Seq2() {
			table[key.String()] = plain(element)
		}
		return table
	case reflect.Struct:
		table := map[string]any{}
		for _, f := range keyedFields(v.Type()) {
			if field := v.FieldByIndex(f.index); !field.IsZero() {
				table[f.key] = plain(field)
			}
		}
		return table
	default:
		return v.Interface()
	}
}

// checkStorable refuses what only the file may set, and texts with control characters.
func checkStorable(v reflect.Value) error {
	var parts []reflect.Value
	switch v.Kind() {
	case reflect.String:
		if strings.ContainsFunc(v.String(), isForbidden) {
			return fmt.Errorf("%.60q holds a control character", v.String())
		}
	case reflect.Pointer, reflect.Interface:
		parts = append(parts, v.Elem())
	case reflect.Slice, reflect.Array, reflect.Map:
		for key, element := range v.Seq2() {
			parts = append(parts, key, element)
		}
	case reflect.Struct:
		for _, f := range keyedFields(v.Type()) {
			field := v.FieldByIndex(f.index)
			if f.fileOnly && !field.IsZero() {
				return fmt.Errorf("%s: %w", f.key, errFileOnly)
			}
			parts = append(parts, field)
		}
	default:
	}

	for _, part := range parts {
		if err := checkStorable(part); err != nil {
			return err
		}
	}

	return nil
}

// isForbidden lets through the characters that lay out a comment of several lines.
func isForbidden(r rune) bool { return unicode.IsControl(r) && !strings.ContainsRune("\t\r\n", r) }
