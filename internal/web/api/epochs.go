package api

import (
	"context"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
)

func (a *api) epochRoutes() {
	const epoch = "/sites/{site}/epochs/{epoch}"
	route(a, operation("list-epochs", "epochs", "GET /sites/{site}/epochs", "List a site's epochs in time order"), a.epochs)
	route(a, operation("get-epoch", "epochs", "GET "+epoch, "Describe an epoch"), onEpoch(a.svc.Epoch))

	upload := operation("upload-epochs", "epochs", "POST /sites/{site}/epochs", "Store files as epochs, and make the site if it is new")
	uploadRoute(a, withOptions(upload, config.ReadingOptions), a.upload)

	points := operation("get-point-errors", "epochs", "GET "+epoch+"/points", "Give coordinates and point errors in any datum")
	route(a, withChoice(points, config.TopicDatum, config.TopicSearch), a.pointErrors)

	route(a, operation("exclude-epoch", "epochs", "POST "+epoch+"/exclude", "Leave an epoch out of all results"), a.exclude)
	route(a, operation("include-epoch", "epochs", "POST "+epoch+"/include", "Take an excluded epoch back in"), onEpoch(a.svc.Include))
	route(a, operation("set-baseline", "epochs", "POST "+epoch+"/baseline", "Make an epoch the one that displacements start from"), onEpoch(a.svc.SetBaseline))
}

func onEpoch(act func(ctx context.Context, site, epoch string) (*report.Epoch, error)) func(context.Context, *EpochPath) (*report.Epoch, error) {
	return func(ctx context.Context, in *EpochPath) (*report.Epoch, error) { return act(ctx, in.Site, in.Epoch) }
}

func (a *api) epochs(ctx context.Context, in *struct {
	SitePath
	PageParams
}) (*report.Epochs, error) {
	list, err := a.svc.Epochs(ctx, in.Site, in.page())
	if err == nil {
		in.total = list.Total
	}
	return list, err
}

func (a *api) pointErrors(ctx context.Context, in *struct {
	EpochPath
	ChoiceParams
}) (*report.Coordinates, error) {
	return a.svc.Coordinates(ctx, in.Site, in.Epoch, in.choice)
}

type exclusionBody struct {
	Note string `json:"note,omitempty" maxLength:"4000" doc:"The reason, kept with the epoch."`
}

func (a *api) exclude(ctx context.Context, in *struct {
	EpochPath
	Body *exclusionBody
}) (*report.Epoch, error) {
	if in.Body == nil {
		in.Body = &exclusionBody{}
	}
	return a.svc.Exclude(ctx, in.Site, in.Epoch, in.Body.Note)
}
