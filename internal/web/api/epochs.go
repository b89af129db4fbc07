package api

import (
	"cmp"
	"context"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

func (a *api) epochRoutes() {
	const epoch = "/sites/{site}/epochs/{epoch}"
	route(a, operation("list-epochs", "epochs", "GET /sites/{site}/epochs", "List a site's epochs in time order"), a.epochs)
	route(a, operation("get-epoch", "epochs", "GET "+epoch, "Describe an epoch"), a.epoch)

	upload := operation("upload-epochs", "epochs", "POST /sites/{site}/epochs", "Store files as epochs, and make the site if it is new")
	uploadRoute(a, withOptions(upload, config.ReadingOptions), a.upload)

	preview := operation("preview-epochs", "epochs", "POST /sites/{site}/epochs/preview", "Say how files would be read, and store nothing")
	previewRoute(a, withOptions(preview, config.ReadingOptions), a.previewEpochs)

	route(a, operation("get-network", "epochs", "GET "+epoch+"/network", "Give an epoch's points as adjusted, its observed lines and its files"), a.network)
	route(a, operation("list-residuals", "epochs", "GET "+epoch+"/residuals", "List an epoch's observations with their residuals"), a.residuals)
	fileRoute(a, operation("get-source-file", "epochs", "GET "+epoch+"/files/{file}", "Give one of an epoch's source files"), []string{anyFileType}, a.sourceFile)

	points := operation("get-point-errors", "epochs", "GET "+epoch+"/points", "Give coordinates and point errors in any datum")
	route(a, withChoice(points, config.TopicDatum, config.TopicSearch), a.pointErrors)

	route(a, operation("exclude-epoch", "epochs", "POST "+epoch+"/exclude", "Leave an epoch out of all results"), amend(a.svc.Exclude))
	route(a, operation("include-epoch", "epochs", "POST "+epoch+"/include", "Take an excluded epoch back in"), amend(a.svc.Include))
	route(a, operation("set-baseline", "epochs", "POST "+epoch+"/baseline", "Make an epoch the one that displacements start from"), amend(a.svc.SetBaseline))
}

func (a *api) epoch(ctx context.Context, in *EpochPath) (*report.Epoch, error) {
	return a.svc.Epoch(ctx, in.Site, in.Epoch)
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

// exclusionBody also serves the other changes of an epoch's standing. Its name is that of its schema.
type exclusionBody struct {
	By   string `json:"by,omitempty" maxLength:"100" doc:"Who makes the change. The token's name is always recorded."`
	Note string `json:"note,omitempty" maxLength:"4000" doc:"The reason, kept with the epoch and told with each alert that this ends."`
}

type amendInput struct {
	EpochPath
	Body *exclusionBody
}

// amend returns the handler of a change to an epoch's standing.
func amend(change func(context.Context, string, string, service.Reason) (*report.Epoch, error)) func(context.Context, *amendInput) (*report.Epoch, error) {
	return func(ctx context.Context, in *amendInput) (*report.Epoch, error) {
		body := cmp.Or(in.Body, &exclusionBody{})
		return change(ctx, in.Site, in.Epoch, signed(ctx, body.By, body.Note))
	}
}

// signed adds the caller's token to a reason.
func signed(ctx context.Context, by, note string) service.Reason {
	return service.Reason{By: access.From(ctx).Signature(by), Note: note}
}
