package api

import (
	"context"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func (a *api) loadRoutes() {
	route(a, operation("list-loads", "loads", "GET /sites/{site}/loads", "Describe a site's loads"), a.loads)
	route(a, operation("get-load", "loads", "GET /sites/{site}/loads/{load}", "List a load's readings in time order"), a.loadSeries)

	upload := operation("upload-loads", "loads", "POST /sites/{site}/loads", "Store tables of loads, and make the site if it is new")
	uploadRoute(a, withOptions(upload, config.LoadOptions), a.uploadLoads)

	preview := operation("preview-loads", "loads", "POST /sites/{site}/loads/preview", "Say how tables of loads would be read, and store nothing")
	previewRoute(a, withOptions(preview, config.LoadOptions), a.previewLoads)
}

func (a *api) loads(ctx context.Context, in *SitePath) (*report.Loads, error) {
	return a.svc.Loads(ctx, in.Site)
}

func (a *api) loadSeries(ctx context.Context, in *struct {
	SitePath
	Load string `path:"load" doc:"The load's name, without its unit."`
	PageParams
}) (*report.LoadSeries, error) {
	series, err := a.svc.LoadSeries(ctx, in.Site, in.Load, in.page())
	if err == nil {
		in.total = series.Load.Readings
	}
	return series, err
}

// loadsInput serves an upload of loads and its preview.
type loadsInput struct {
	SitePath
	Replace bool `query:"replace" doc:"Remove the earlier readings of each load in the table."`
	ReadingParams
}

func (in *loadsInput) options() service.LoadOptions {
	return service.LoadOptions{Replace: in.Replace, Reading: in.reading}
}

func (a *api) uploadLoads(ctx context.Context, in *loadsInput) (*report.LoadImport, error) {
	files, err := received(ctx)
	if err != nil {
		return nil, err
	}
	return a.svc.ImportLoads(ctx, in.Site, files, in.options())
}

func (a *api) previewLoads(ctx context.Context, in *loadsInput) (*report.UploadPreview, error) {
	files, err := received(ctx)
	if err != nil {
		return nil, err
	}
	return a.svc.PreviewLoads(ctx, in.Site, files, in.options())
}
