package api

import (
	"errors"

	"github.com/danielgtaylor/huma/v2"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/option"
)

// withOptions adds a parameter for each option to a route. checkQuery refuses all others.
func withOptions[T any](op huma.Operation, options option.List[T]) huma.Operation {
	for _, o := range options {
		param := &huma.Param{Name: o.Param, In: "query", Description: o.Description(), Schema: optionSchema(o)}
		if o.Kind.Repeats() {
			param.Explode = new(true)
		}
		op.Parameters = append(op.Parameters, param)
	}
	return op
}

// withChoice adds the parameters of config.Choice that have one of the topics.
func withChoice(op huma.Operation, topics ...string) huma.Operation {
	return withOptions(op, config.ChoiceOptions.About(topics...))
}

func optionSchema(o option.Option) *huma.Schema {
	schema := &huma.Schema{Type: huma.TypeString, Minimum: o.Min, ExclusiveMinimum: o.Above, Maximum: o.Max}
	for _, word := range o.Enum {
		schema.Enum = append(schema.Enum, word)
	}

	switch {
	case o.Kind.Repeats():
		return &huma.Schema{Type: huma.TypeArray, Items: schema}
	case o.Kind == option.Switch:
		schema.Type = huma.TypeBoolean
	case o.Kind == option.Integer:
		schema.Type = huma.TypeInteger
	case o.Kind == option.Number:
		schema.Type = huma.TypeNumber
	}

	return schema
}

// ChoiceParams receive the parameters that withChoice has added.
type ChoiceParams struct {
	choice config.Choice
}

// Resolve implements huma.Resolver.
func (p *ChoiceParams) Resolve(ctx huma.Context) []error {
	if ctx.Query("fixed") != "" && ctx.Query("datum") != "" {
		return []error{&huma.ErrorDetail{Message: "give either fixed or datum, not both"}}
	}
	return resolveOptions(ctx, config.ChoiceOptions, &p.choice)
}

// ReadingParams receive the parameters of config.Reading.
type ReadingParams struct {
	reading config.Reading
}

// Resolve implements huma.Resolver.
func (p *ReadingParams) Resolve(ctx huma.Context) []error {
	return resolveOptions(ctx, config.ReadingOptions, &p.reading)
}

// resolveOptions reads the request's options into target, and words a refusal as huma words its own.
func resolveOptions[T any](ctx huma.Context, options option.List[T], target *T) []error {
	address := ctx.URL()
	values, err := options.ParseQuery(address.Query())
	if bad, ok := errors.AsType[*option.ParamError](err); ok {
		return []error{&huma.ErrorDetail{Location: "query." + bad.Param, Message: bad.Error()}}
	}

	*target = values
	return nil
}
