package api

import (
	"context"

	"github.com/danielgtaylor/huma/v2"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/picture"
	"deformation-monitor/internal/report"
)

const picturePath = "/sites/{site}/pictures/{purpose}"

func (a *api) pictureRoutes() {
	const tag = "pictures"

	route(a, operation("list-pictures", tag, "GET /sites/{site}/pictures", "Describe a site's pictures"), a.pictures)
	fileRoute(a, operation("get-picture", tag, "GET "+picturePath, "Give a site's logo or plan"), []string{picture.PNG, picture.JPEG}, a.picture)
	route(a, operation("delete-picture", tag, "DELETE "+picturePath, "Remove a site's logo or plan"), a.deletePicture)

	put := operation("put-picture", tag, "PUT "+picturePath, "Store a site's logo or plan")
	put.Description = "The body is a PNG or JPEG file, or a form with one. Only its pixels are kept."
	put.Middlewares = huma.Middlewares{a.receive}
	route(a, put, a.putPicture)

	// The body is described afterwards, or huma would read it too.
	a.huma.OpenAPI().Paths[put.Path].Put.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{
		picture.PNG: {Schema: binarySchema}, picture.JPEG: {Schema: binarySchema},
	}}
}

// PicturePath names a picture.
type PicturePath struct {
	SitePath
	Purpose string `path:"purpose" enum:"logo,plan" doc:"The logo heads the reports, and the plan lies behind the map."`
}

func (a *api) pictures(ctx context.Context, in *SitePath) (*report.Pictures, error) {
	return a.svc.Pictures(ctx, in.Site)
}

func (a *api) picture(ctx context.Context, in *PicturePath) (file, error) {
	p, err := a.svc.Picture(ctx, in.Site, in.Purpose)
	return file{contentType: p.Type, content: p.Content}, err
}

func (a *api) putPicture(ctx context.Context, in *PicturePath) (*report.Pictures, error) {
	files := ctx.Value(filesKey{}).([]analysis.File)
	if len(files) != 1 {
		return nil, fault.Invalidf("the form must hold one picture, and it holds %d files", len(files))
	}

	return a.svc.PutPicture(ctx, in.Site, in.Purpose, files[0].Content)
}

func (a *api) deletePicture(ctx context.Context, in *PicturePath) (*report.Pictures, error) {
	return a.svc.DeletePicture(ctx, in.Site, in.Purpose)
}
