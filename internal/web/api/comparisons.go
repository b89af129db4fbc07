package api

import (
	"context"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/report"
)

func (a *api) comparisonRoutes() {
	const tag = "displacements"

	op := operation("get-displacements", tag, "GET /sites/{site}/displacements", "Give displacements and their tests in any datum")
	route(a, withOptions(op, config.ChoiceOptions), a.displacements)

	op = operation("get-pairs", tag, "GET /sites/{site}/pairs", "Rank fixed pairs by stability and precision")
	route(a, withChoice(op, config.TopicSearch, config.TopicTests), a.pairs)

	op = operation("get-series", tag, "GET /sites/{site}/points/{point}/series", "Follow one point through all epochs, with its trend")
	route(a, withChoice(op, config.TopicDatum, config.TopicSearch, config.TopicTests), a.series)

	op = operation("get-series-set", tag, "GET /sites/{site}/series", "Follow several points in one datum, with their loads, rules and notes")
	route(a, withChoice(op, config.TopicDatum, config.TopicSearch, config.TopicTests), a.seriesSet)

	op = operation("get-trends", tag, "GET /sites/{site}/trends", "Give every point's velocity, steps and verdict from all epochs")
	route(a, withChoice(op, config.TopicDatum, config.TopicSearch, config.TopicTests), a.trends)

	op = operation("get-change", tag, "GET /sites/{site}/changes/{kind}", "Give a change that needs no datum")
	route(a, withChoice(op, config.TopicSearch, config.TopicTests), a.change)
}

func (a *api) displacements(ctx context.Context, in *struct {
	SitePath
	QueryParams
}) (*report.Comparison, error) {
	return a.svc.Displacements(ctx, in.Site, in.query())
}

func (a *api) pairs(ctx context.Context, in *struct {
	SitePath
	QueryParams
	Limit int `query:"limit" default:"10" minimum:"1" maximum:"1000" doc:"The most pairs to list."`
}) (*report.Pairs, error) {
	return a.svc.Pairs(ctx, in.Site, in.query(), in.Limit)
}

func (a *api) series(ctx context.Context, in *struct {
	SitePath
	Point string `path:"point" doc:"The point's name."`
	FittingParams
}) (*report.Series, error) {
	query, err := in.fittingQuery()
	if err != nil {
		return nil, err
	}
	return a.svc.Series(ctx, in.Site, in.Point, query)
}

func (a *api) seriesSet(ctx context.Context, in *struct {
	SitePath
	Points []string `query:"points,explode" required:"true" doc:"Names or patterns of up to ten points."`
	Since  string   `query:"since" doc:"Give only the readings from this time on, or those of a length of time such as 7d. The zero and the trend stay."`
	Until  string   `query:"until" doc:"Give only the readings up to this time."`
	FittingParams
}) (*report.SeriesSet, error) {
	query, err := in.fittingQuery()
	if err != nil {
		return nil, err
	}

	points, err := option.SplitNames(in.Points)
	if err != nil {
		return nil, fault.Invalid(err)
	}

	set, err := a.svc.SeriesSet(ctx, in.Site, points, query)
	if err != nil {
		return nil, err
	}
	return a.svc.Zoom(set, in.Since, in.Until)
}

func (a *api) trends(ctx context.Context, in *struct {
	SitePath
	FittingParams
}) (*report.Trends, error) {
	query, err := in.fittingQuery()
	if err != nil {
		return nil, err
	}
	return a.svc.Trends(ctx, in.Site, query)
}

func (a *api) change(ctx context.Context, in *struct {
	SitePath
	Kind   string   `path:"kind" enum:"distance,dh,tilt,strain"`
	Points []string `query:"points,explode" required:"true" doc:"Two points for a distance or dh; three or more, or patterns, for a tilt or strain."`
	QueryParams
}) (*report.Change, error) {
	points, err := option.SplitNames(in.Points)
	if err != nil {
		return nil, fault.Invalid(err)
	}

	return a.svc.Change(ctx, in.Site, in.query(), in.Kind, points)
}
