package api

import (
	"cmp"
	"context"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

func (a *api) alertRoutes() {
	route(a, operation("list-alerts", "alerts", "GET /alerts", "List alerts: the unresolved first, then the newest"), a.alerts)
	route(a, operation("list-site-alerts", "alerts", "GET /sites/{site}/alerts", "List one site's alerts"), a.siteAlerts)
	route(a, operation("get-alert", "alerts", "GET /alerts/{id}", "Give an alert with its history and deliveries"), a.alert)
	route(a, operation("acknowledge-alert", "alerts", "POST /alerts/{id}/ack", "Acknowledge an alert, which stops its reminders"), a.acknowledge)
	route(a, operation("acknowledge-alerts", "alerts", "POST /alerts/ack", "Acknowledge several alerts: all of them, or none"), a.acknowledgeAll)
}

// AlertParams choose among alerts.
type AlertParams struct {
	State string `query:"state" enum:"open,acknowledged,unresolved,resolved,all" doc:"Unresolved means open or acknowledged."`
	Point string `query:"point" doc:"Only alerts on this point."`
	Sort  string `query:"sort" enum:"newest,level" doc:"Level puts the gravest first. The resolved always come last."`
	PageParams
}

// AlertPath names an alert.
type AlertPath struct {
	ID int64 `path:"id" doc:"The alert's number."`
}

func (a *api) listAlerts(ctx context.Context, site string, in *AlertParams) (*report.Alerts, error) {
	list, err := a.svc.Alerts(ctx, service.AlertQuery{Site: site, Point: in.Point, State: in.State, Sort: in.Sort, Page: in.page()})
	if err == nil {
		in.total = list.Total
	}
	return list, err
}

func (a *api) alerts(ctx context.Context, in *struct {
	Site string `query:"site" doc:"Only this site's alerts."`
	AlertParams
}) (*report.Alerts, error) {
	return a.listAlerts(ctx, in.Site, &in.AlertParams)
}

func (a *api) siteAlerts(ctx context.Context, in *struct {
	SitePath
	AlertParams
}) (*report.Alerts, error) {
	return a.listAlerts(ctx, in.Site, &in.AlertParams)
}

func (a *api) alert(ctx context.Context, in *AlertPath) (*report.AlertDetail, error) {
	return a.svc.Alert(ctx, in.ID)
}

type acknowledgementBody struct {
	By   string `json:"by,omitempty" maxLength:"100" doc:"Who acknowledges it. The token's name is always recorded."`
	Note string `json:"note,omitempty" doc:"A note for its history."`
}

func (a *api) acknowledge(ctx context.Context, in *struct {
	AlertPath
	Body *acknowledgementBody
}) (*report.AlertDetail, error) {
	body := cmp.Or(in.Body, &acknowledgementBody{})
	return a.svc.Acknowledge(ctx, in.ID, acknowledger(ctx, body.By), body.Note)
}

type acknowledgementsBody struct {
	IDs  []int64 `json:"ids" nullable:"false" doc:"The alerts' numbers."`
	By   string  `json:"by,omitempty" maxLength:"100" doc:"Who acknowledges them. The token's name is always recorded."`
	Note string  `json:"note,omitempty" doc:"A note for the history of each."`
}

func (a *api) acknowledgeAll(ctx context.Context, in *struct{ Body acknowledgementsBody }) (*report.Alerts, error) {
	return a.svc.AcknowledgeAll(ctx, in.Body.IDs, acknowledger(ctx, in.Body.By), in.Body.Note)
}

func acknowledger(ctx context.Context, by string) string {
	return cmp.Or(access.From(ctx).Signature(by), "local user")
}
