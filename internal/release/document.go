package release

import (
	"encoding/json"
	"fmt"
)

// Shape describes the keys of a decoded JSON document with the types of their values, in the notation of [Keys].
// It is for output that has no exported Go type.
func Shape(document any) List {
	var list List
	walk("$", document, false, func(path string, value any) {
		if value != nil {
			list.Addf("%s is %s", path, kindOfValue(value))
		}
	})
	return list
}

// Values describes every value in a decoded JSON or TOML document. A number keeps all its digits.
func Values(document any) List {
	var list List
	walk("$", document, true, func(path string, value any) {
		kind := kindOfValue(value)
		if kind == "object" || kind == "array" {
			return
		}

		text, _ := json.Marshal(value) // What was decoded can be encoded.
		list.Addf("%s = %s", path, text)
	})
	return list
}

// walk visits a value and all within it. The elements of an array share a path unless they are numbered.
func walk(path string, value any, numbered bool, visit func(path string, value any)) {
	visit(path, value)

	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			walk(path+"."+key, member, numbered, visit)
		}
	case []any:
		for i, element := range value {
			index := "[]"
			if numbered {
				index = fmt.Sprintf("[%d]", i)
			}
			walk(path+index, element, numbered, visit)
		}
	}
}

func kindOfValue(value any) string {
	switch value.(type) {
	case map[string]any:
		return "object"
	case []any:
		return "array"
	case string:
		return "string"
	case bool:
		return "boolean"
	case float64:
		return "number"
	default:
		return "any"
	}
}
