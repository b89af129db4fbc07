package release

import (
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"
)

// spec is the part of an OpenAPI document that a client depends on.
type spec struct {
	Paths      map[string]map[string]operation
	Components struct{ Schemas map[string]*schema }
}

type operation struct {
	OperationID string
	Parameters  []struct {
		Name, In string
		Required bool
		Schema   *schema
	}
	RequestBody body
	Responses   map[string]body
}

type body struct {
	Content map[string]struct{ Schema *schema }
}

type schema struct {
	Ref                  string `json:"$ref"`
	Type                 any    // a name, or a list of a name and "null"
	Enum                 []any
	Items                *schema
	Properties           map[string]*schema
	AdditionalProperties json.RawMessage // a schema or a boolean
}

// OpenAPI describes the routes of an OpenAPI document, with their parameters, bodies and answers.
// Schemas are written out in place, since their names follow internal Go types.
func OpenAPI(document []byte) (List, error) {
	var s spec
	if err := json.Unmarshal(document, &s); err != nil {
		return nil, fmt.Errorf("reading the OpenAPI document: %w", err)
	}

	var list List
	for route, operations := range s.Paths {
		for method, op := range operations {
			list.Include(strings.ToUpper(method)+" "+route, s.operation(op))
		}
	}

	return list, nil
}

func (s *spec) operation(op operation) List {
	list := List{"is called " + op.OperationID}

	// The required parameters share a line, so that one more of them is a change too.
	var required []string
	for _, p := range op.Parameters {
		list.Include(p.In, s.schema(p.Name, p.Schema, nil))
		if p.Required {
			required = append(required, p.Name)
		}
	}
	slices.Sort(required)
	list.Addf("requires %v", required)

	for mediaType, content := range op.RequestBody.Content {
		list.Include("takes "+mediaType, s.schema("$", content.Schema, nil))
	}

	for status, response := range op.Responses {
		for mediaType, content := range response.Content {
			list.Include(status+" "+mediaType, s.schema("$", content.Schema, nil))
		}
	}

	return list
}

// schema describes the value at a key. Outer holds the references followed so far, so that a recursive schema ends.
func (s *spec) schema(key string, value *schema, outer []string) List {
	if value == nil || slices.Contains(outer, value.Ref) {
		return List{key + " is any"}
	}
	if value.Ref != "" {
		return s.schema(key, s.Components.Schemas[path.Base(value.Ref)], append(slices.Clip(outer), value.Ref))
	}

	list := List{key + " is " + value.kind()}
	for _, choice := range value.Enum {
		list.Addf("%s may be %v", key, choice)
	}

	if value.Items != nil {
		list = append(list, s.schema(key+"[]", value.Items, outer)...)
	}
	for name, property := range value.Properties {
		list = append(list, s.schema(key+"."+name, property, outer)...)
	}

	var member schema
	if json.Unmarshal(value.AdditionalProperties, &member) == nil {
		list = append(list, s.schema(key+".*", &member, outer)...)
	}

	return list
}

func (s *schema) kind() string {
	switch kind := s.Type.(type) {
	case string:
		return kind
	case []any:
		return fmt.Sprint(kind[0])
	default:
		return "any"
	}
}
