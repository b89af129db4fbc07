package pages

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"

	"deformation-monitor/internal/web/api"
)

// apiManual is the OpenAPI document, laid out for reading.
type apiManual struct {
	Description string
	Topics      []apiTopic
	Objects     []apiObject
}

type apiTopic struct {
	Name   string
	Routes []apiRoute
}

type apiRoute struct {
	*huma.Operation
	Parameters   []apiValue
	Body, Result []apiContent
}

// apiContent is one form that a body can take.
type apiContent struct {
	MediaType string
	Type      apiType
}

type apiObject struct {
	Name string
	Keys []apiValue
}

// apiValue is a parameter of a route, or a key of an object.
type apiValue struct {
	Name     string
	Type     apiType
	Required bool
	Meaning  string
}

// apiType reads as Words followed by Object, which names an entry among the objects or is empty.
type apiType struct{ Words, Object string }

// apiDocs returns the handler of the API's page. The routes never change, so it lays them out once.
func (p *pages) apiDocs() func(http.ResponseWriter, *http.Request) error {
	manual := sync.OnceValue(func() apiManual { return newAPIManual(api.Describe(p.svc)) })
	return func(w http.ResponseWriter, r *http.Request) error {
		return p.render(w, r, http.StatusOK, "apidocs", struct {
			frame
			apiManual
		}{p.plainFrame(r, "api", "API"), manual()})
	}
}

func newAPIManual(spec *huma.OpenAPI) apiManual {
	byTopic := map[string][]apiRoute{}
	for _, address := range slices.Sorted(maps.Keys(spec.Paths)) {
		item := spec.Paths[address]
		for _, op := range []*huma.Operation{item.Get, item.Post, item.Put, item.Patch, item.Delete} {
			if op != nil {
				byTopic[op.Tags[0]] = append(byTopic[op.Tags[0]], newAPIRoute(op))
			}
		}
	}

	manual := apiManual{Description: spec.Info.Description}
	for _, name := range slices.Sorted(maps.Keys(byTopic)) {
		manual.Topics = append(manual.Topics, apiTopic{name, byTopic[name]})
	}

	schemas := spec.Components.Schemas.Map()
	for _, name := range slices.Sorted(maps.Keys(schemas)) {
		manual.Objects = append(manual.Objects, apiObject{name, apiKeys(schemas[name])})
	}

	return manual
}

func newAPIRoute(op *huma.Operation) apiRoute {
	route := apiRoute{Operation: op}
	for _, param := range op.Parameters {
		route.Parameters = append(route.Parameters, newAPIValue(param.Name, param.Description, param.Required, param.Schema))
	}

	if op.RequestBody != nil {
		route.Body = apiContents(op.RequestBody.Content)
	}
	if response := op.Responses["200"]; response != nil {
		route.Result = apiContents(response.Content)
	}

	return route
}

func apiContents(content map[string]*huma.MediaType) (contents []apiContent) {
	for _, mediaType := range slices.Sorted(maps.Keys(content)) {
		contents = append(contents, apiContent{mediaType, apiTypeOf(content[mediaType].Schema)})
	}
	return contents
}

func apiKeys(object *huma.Schema) (keys []apiValue) {
	for _, name := range slices.Sorted(maps.Keys(object.Properties)) {
		keys = append(keys, newAPIValue(name, "", slices.Contains(object.Required, name), object.Properties[name]))
	}
	return keys
}

func newAPIValue(name, description string, required bool, schema *huma.Schema) apiValue {
	sentences := []string{cmp.Or(description, schema.Description)}
	if len(schema.Enum) > 0 {
		choices := make([]string, len(schema.Enum))
		for i, value := range schema.Enum {
			choices[i] = fmt.Sprint(value)
		}
		sentences = append(sentences, "One of: "+strings.Join(choices, ", ")+".")
	}

	if schema.Minimum != nil {
		sentences = append(sentences, fmt.Sprintf("At least %.10g.", *schema.Minimum))
	}
	if schema.Maximum != nil {
		sentences = append(sentences, fmt.Sprintf("At most %.10g.", *schema.Maximum))
	}
	if schema.Default != nil {
		sentences = append(sentences, fmt.Sprintf("The default is %v.", schema.Default))
	}

	return apiValue{Name: name, Type: apiTypeOf(schema), Required: required, Meaning: strings.TrimSpace(strings.Join(sentences, " "))}
}

func apiTypeOf(schema *huma.Schema) apiType {
	if schema == nil {
		return apiType{Words: "any value"}
	}

	values, isMap := schema.AdditionalProperties.(*huma.Schema)
	switch {
	case schema.Ref != "":
		return apiType{Object: path.Base(schema.Ref)}
	case schema.Type == huma.TypeArray:
		return apiTypeOf(schema.Items).after("list of ")
	case isMap:
		return apiTypeOf(values).after("names, each with ")
	case schema.Format == "date-time":
		return apiType{Words: "time"}
	}

	return apiType{Words: cmp.Or(schema.Type, "any value")}
}

func (t apiType) after(words string) apiType { return apiType{words + t.Words, t.Object} }
