package api

import (
	"context"

	"deformation-monitor/internal/report"
)

// anyFileType keeps a browser from showing a user's file as a page.
const anyFileType = "application/octet-stream"

func (a *api) network(ctx context.Context, in *EpochPath) (*report.Network, error) {
	return a.svc.Network(ctx, in.Site, in.Epoch)
}

func (a *api) residuals(ctx context.Context, in *EpochPath) (*report.Residuals, error) {
	return a.svc.Residuals(ctx, in.Site, in.Epoch)
}

func (a *api) sourceFile(ctx context.Context, in *struct {
	EpochPath
	File int `path:"file" doc:"The file's number, from 1, as the epoch's network lists it."`
}) (file, error) {
	source, err := a.svc.SourceFile(ctx, in.Site, in.Epoch, in.File)
	return file{contentType: anyFileType, name: source.Name, content: source.Content}, err
}
