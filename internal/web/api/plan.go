package api

import (
	"context"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func (a *api) planRoutes() {
	const tag = "pictures"

	route(a, operation("get-plan", tag, "GET /sites/{site}/plan", "Say where a site's plan lies, and which points are on it"), a.plan)
	route(a, operation("place-plan", tag, "PUT /sites/{site}/plan", "Place a site's plan by two anchors or by a world file"), a.placePlan)
	route(a, operation("remove-plan", tag, "DELETE /sites/{site}/plan", "Remove a site's plan with its placement"), a.removePlan)
}

func (a *api) plan(ctx context.Context, in *SitePath) (*report.Plan, error) {
	return a.svc.DescribePlan(ctx, in.Site)
}

type planBody struct {
	Anchors   []service.PlanAnchor `json:"anchors,omitempty" doc:"Two places in the picture, far apart."`
	Mirrored  bool                 `json:"mirrored,omitempty" doc:"Lay the picture face down between its anchors."`
	WorldFile string               `json:"world_file,omitempty" doc:"In place of anchors: the six lines of the picture's world file."`
	WorldAxes string               `json:"world_axes,omitempty" doc:"Where the world file's X and Y point. The default is en, for east and north."`
	Signed
}

func (a *api) placePlan(ctx context.Context, in *struct {
	SitePath
	Body planBody
}) (*report.Plan, error) {
	body := in.Body
	placing := service.PlanPlacing{Anchors: body.Anchors, Mirrored: body.Mirrored, WorldAxes: body.WorldAxes, Reason: body.reason(ctx)}
	if body.WorldFile != "" {
		placing.World = &analysis.File{Name: "world_file", Content: []byte(body.WorldFile)}
	}

	return a.svc.PlacePlan(ctx, in.Site, placing)
}

func (a *api) removePlan(ctx context.Context, in *SitePath) (*report.Plan, error) {
	return a.svc.RemovePlan(ctx, in.Site, Signed{}.reason(ctx))
}
