package api

import (
	"context"
	"net/http"
	"reflect"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"deformation-monitor/internal/download"
)

// file is an answer that has one form only, such as a picture.
type file struct {
	contentType string
	// name, if there is one, makes it a download.
	name    string
	content []byte
}

// fileRoute adds an operation whose answer is a file of one of the types.
func fileRoute[In any](a *api, op huma.Operation, types []string, answer func(context.Context, *In) (file, error)) {
	content := map[string]*huma.MediaType{}
	for _, contentType := range types {
		content[contentType] = &huma.MediaType{Schema: binarySchema}
	}

	op.Responses = map[string]*huma.Response{"200": {Description: "The file", Content: content}, "default": a.problemResponse()}
	op.Middlewares = append(huma.Middlewares{checkRequest}, op.Middlewares...)

	huma.Register(a.huma, op, func(ctx context.Context, in *In) (*huma.StreamResponse, error) {
		f, err := answer(ctx, in)
		return &huma.StreamResponse{Body: func(c huma.Context) {
			r, w := humago.Unwrap(c)
			if err != nil {
				WriteProblem(w, r, err)
				return
			}

			if f.name != "" {
				download.Attach(w.Header(), f.name)
			}
			send(w, http.StatusOK, f.contentType, f.content)
		}}, nil
	})
}

var binarySchema = &huma.Schema{Type: huma.TypeString, Format: "binary"}

func (a *api) problemResponse() *huma.Response {
	schema := a.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[huma.ErrorModel](), true, "")
	return &huma.Response{Description: "Why there is none", Content: map[string]*huma.MediaType{problemType: {Schema: schema}}}
}
