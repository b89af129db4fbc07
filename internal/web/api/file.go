package api

import (
	"context"
	"net/http"
	"reflect"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
)

// file is an answer that has one form only, such as a picture.
type file struct {
	contentType string
	content     []byte
}

// fileRoute adds an operation whose answer is a file of one of the types.
func fileRoute[In any](a *api, op huma.Operation, types []string, answer func(context.Context, *In) (file, error)) {
	content := map[string]*huma.MediaType{}
	for _, contentType := range types {
		content[contentType] = &huma.MediaType{Schema: binarySchema}
	}

	op.Responses = map[string]*huma.Response{"200": {Description: "The file", Content: content}, "default": a.problemResponse()}
	op.Middlewares = huma.Middlewares{checkRequest}

	huma.Register(a.huma, op, func(ctx context.Context, in *In) (*huma.StreamResponse, error) {
		f, err := answer(ctx, in)
		return &huma.StreamResponse{Body: func(c huma.Context) {
			r, w := humago.Unwrap(c)
			if err != nil {
				WriteProblem(w, r, err)
				return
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
