package release

import (
	"cmp"
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
)

// Keys describes every key that a Go type can have in JSON or TOML, with the type of its value.
// The tag is "json" or "toml". Unlike real output, a type also shows the keys that are left out when empty.
//
// In a path, [] stands for any element of an array and * for any key of a map.
func Keys(t reflect.Type, tag string) List {
	w := keyWalker{tag: tag}
	w.value("$", t, nil)
	return w.list
}

type keyWalker struct {
	tag  string
	list List
}

// value describes what stands at a path. Outer holds the types around it, so that a recursive type ends.
func (w *keyWalker) value(path string, t reflect.Type, outer []reflect.Type) {
	t = indirect(t)

	if kind, ok := w.customKind(t); ok {
		w.list.Addf("%s is %s", path, kind)
		return
	}

	w.list.Addf("%s is %s", path, kindOfType(t))
	if slices.Contains(outer, t) {
		return
	}
	outer = append(slices.Clip(outer), t)

	switch t.Kind() {
	case reflect.Struct:
		w.fields(path, t, outer)
	case reflect.Map:
		w.value(path+".*", t.Elem(), outer)
	case reflect.Slice, reflect.Array:
		w.value(path+"[]", t.Elem(), outer)
	}
}

// fields describes a struct's fields, and those of the structs that it embeds as if they were its own.
func (w *keyWalker) fields(path string, t reflect.Type, outer []reflect.Type) {
	for field := range t.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get(w.tag), ",")
		key := path + "." + cmp.Or(name, field.Name)

		switch {
		case name == "" && field.Anonymous && indirect(field.Type).Kind() == reflect.Struct:
			w.fields(path, indirect(field.Type), outer)
		case name == "-" || !field.IsExported():
			continue
		case slices.Contains(strings.Split(options, ","), "string"):
			w.list.Addf("%s is string", key)
		default:
			w.value(key, field.Type, outer)
		}
	}
}

// customKind returns the kind of value of a type that encodes or decodes itself.
func (w *keyWalker) customKind(t reflect.Type) (kind string, ok bool) {
	zero := reflect.New(t).Interface()

	if _, custom := zero.(json.Marshaler); custom && w.tag == "json" {
		var value any
		encoded, err := json.Marshal(zero)
		if err != nil || json.Unmarshal(encoded, &value) != nil {
			return "any", true
		}

		// A slice that writes itself as a list is looked into like any other.
		_, isList := value.([]any)
		return kindOfValue(value), !isList || t.Kind() != reflect.Slice
	}

	_, writesText := zero.(encoding.TextMarshaler)
	_, readsText := zero.(encoding.TextUnmarshaler)
	return "string", writesText || readsText
}

func indirect(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t
}

func kindOfType(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Struct, reflect.Map:
		return "object"
	case reflect.Slice, reflect.Array:
		return "array"
	case reflect.String:
		return "string"
	case reflect.Bool:
		return "boolean"
	case reflect.Float32, reflect.Float64:
		return "number"
	case reflect.Interface:
		return "any"
	default:
		return "integer"
	}
}
