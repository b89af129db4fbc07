package api

import (
	"context"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

func (a *api) settingsRoutes() {
	route(a, operation("get-settings", "settings", "GET /sites/{site}/settings", "List a site's settings, with where each comes from"), a.settings)
	route(a, operation("change-settings", "settings", "POST /sites/{site}/settings", "Change some of a site's settings"), a.changeSettings)
	route(a, operation("list-setting-changes", "settings", "GET /sites/{site}/settings/history", "List who changed which setting"), a.settingsHistory)
}

func (a *api) settings(ctx context.Context, in *SitePath) (*report.Settings, error) {
	return a.svc.DescribeSettings(ctx, in.Site)
}

// Signed says who makes a change, and why.
type Signed struct {
	By   string `json:"by,omitempty" maxLength:"100" doc:"Who makes the change. The token's name is always recorded."`
	Note string `json:"note,omitempty" doc:"The reason, for the history."`
}

func (s Signed) reason(ctx context.Context) service.Reason {
	return service.Reason{By: access.From(ctx).Signature(s.By), Note: s.Note}
}

type settingsBody struct {
	Set      map[string]any `json:"set" doc:"The keys of a site in monitor.toml, with their new values. Null takes a key out."`
	Revision int            `json:"revision" minimum:"0" doc:"The revision that you read. If one of the keys has changed since, the answer is 409."`
	Signed
}

func (a *api) changeSettings(ctx context.Context, in *struct {
	SitePath
	Body settingsBody
}) (*report.Settings, error) {
	change := service.SettingsChange{Set: in.Body.Set, Revision: &in.Body.Revision, Reason: in.Body.reason(ctx)}
	return a.svc.ChangeSettings(ctx, in.Site, change)
}

func (a *api) settingsHistory(ctx context.Context, in *struct {
	SitePath
	PageParams
}) (*report.SettingsHistory, error) {
	history, err := a.svc.SettingsHistory(ctx, in.Site)
	if err != nil {
		return nil, err
	}

	in.total = len(history.Changes)
	history.Changes = history.Changes[min(in.Offset, in.total):min(in.Offset+in.Limit, in.total)]
	return history, nil
}
