package api

import (
	"context"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
)

func (a *api) comparisonRoutes() {
	const tag = "displacements"
	route(a, operation("get-displacements", tag, "GET /sites/{site}/displacements", "Give displacements and their tests in any datum"), a.displacements)
	route(a, operation("get-pairs", tag, "GET /sites/{site}/pairs", "Rank fixed pairs by stability and precision"), a.pairs)
	route(a, operation("get-series", tag, "GET /sites/{site}/points/{point}/series", "Follow one point through all epochs, with its trend"), a.series)
	route(a, operation("get-change", tag, "GET /sites/{site}/changes/{kind}", "Give a change that needs no datum"), a.change)
}

func (a *api) displacements(ctx context.Context, in *struct {
	SitePath
	DatumParams
	SearchParams
	SpanParams
	Groups []string `query:"group,explode" doc:"Test NAME=POINTS as one block, as in crest=C1,C2,D*. May be repeated."`
}) (*report.Comparison, error) {
	query, err := newQuery(in.DatumParams, in.SearchParams, in.SpanParams)
	if err != nil {
		return nil, err
	}
	query.Groups = config.ParseGroups(in.Groups)
	return a.svc.Displacements(ctx, in.Site, query)
}

func (a *api) pairs(ctx context.Context, in *struct {
	SitePath
	SearchParams
	SpanParams
	Limit int `query:"limit" default:"10" minimum:"1" maximum:"1000" doc:"The most pairs to list."`
}) (*report.Pairs, error) {
	query, err := newQuery(DatumParams{}, in.SearchParams, in.SpanParams)
	if err != nil {
		return nil, err
	}
	return a.svc.Pairs(ctx, in.Site, query, in.Limit)
}

func (a *api) series(ctx context.Context, in *struct {
	SitePath
	Point string `path:"point" doc:"The point's name."`
	DatumParams
	SearchParams
	SpanParams
}) (*report.Series, error) {
	query, err := newQuery(in.DatumParams, in.SearchParams, in.SpanParams)
	if err != nil {
		return nil, err
	}
	return a.svc.Series(ctx, in.Site, in.Point, query)
}

func (a *api) change(ctx context.Context, in *struct {
	SitePath
	Kind   string   `path:"kind" enum:"distance,dh,tilt,strain"`
	Points []string `query:"points,explode" required:"true" doc:"Two points for a distance or dh; three or more, or patterns, for a tilt or strain."`
	SearchParams
	SpanParams
}) (*report.Change, error) {
	query, err := newQuery(DatumParams{}, in.SearchParams, in.SpanParams)
	if err != nil {
		return nil, err
	}

	points, err := SplitNames(in.Points)
	if err != nil {
		return nil, err
	}

	return a.svc.Change(ctx, in.Site, query, in.Kind, points)
}
