package api

import (
	"cmp"
	"context"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func (a *api) axisRoutes() {
	const tag = "displacements"

	op := operation("get-profile", tag, "GET /sites/{site}/profile", "Give the movement across, along and in height by chainage, at several dates")
	route(a, withChoice(op, config.TopicDatum, config.TopicSearch, config.TopicTests), a.profile)

	op = operation("get-differences", tag, "GET /sites/{site}/differences", "Follow a convergence, a differential settlement or a tilt through all epochs")
	route(a, withChoice(op, config.TopicSearch, config.TopicTests), a.differences)
}

func (a *api) profile(ctx context.Context, in *struct {
	SitePath
	QueryParams
	At     []string `query:"at,explode" doc:"The epochs that get a line, by number or time. The default is up to five, spread evenly in time."`
	Points []string `query:"points,explode" doc:"The names or patterns of the points, in place of those that the site's axis chooses."`
}) (*report.Profile, error) {
	at, badAt := option.SplitNames(in.At)
	points, badPoints := option.SplitNames(in.Points)
	if err := cmp.Or(badAt, badPoints); err != nil {
		return nil, fault.Invalid(err)
	}

	return a.svc.Profile(ctx, in.Site, service.ProfileQuery{Query: in.query(), At: at, Points: points})
}

func (a *api) differences(ctx context.Context, in *struct {
	SitePath
	QueryParams
	Component string   `query:"component" enum:"distance,dh,tilt" doc:"What to follow. Without it, the differences are those that the site's rules limit."`
	Between   []string `query:"between,explode" doc:"Two points, or a row in which each is held against the next."`
	LengthM   float64  `query:"length_m" doc:"The metres between the points of a tilt, if they have no x and y."`
}) (*report.Differences, error) {
	between, err := option.SplitNames(in.Between)
	if err != nil {
		return nil, fault.Invalid(err)
	}

	query := service.DifferenceQuery{Query: in.query(), Component: alerts.Component(in.Component), Between: between, LengthM: in.LengthM}
	return a.svc.Differences(ctx, in.Site, query)
}
