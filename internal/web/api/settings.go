package api

import (
	"cmp"
	"context"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

func (a *api) settingsRoutes() {
	route(a, operation("get-settings", "settings", "GET /sites/{site}/settings", "List a site's settings, with where each comes from"), a.settings)
	route(a, operation("change-settings", "settings", "POST /sites/{site}/settings", "Change some of a site's settings"), a.changeSettings)
	route(a, operation("list-setting-changes", "settings", "GET /sites/{site}/settings/history", "List who changed which setting"), a.settingsHistory)
	route(a, operation("preview-settings", "settings", "POST /sites/{site}/settings/preview", "Show what a change would have raised over the record"), a.preview)
	route(a, operation("test-messages", "settings", "POST /sites/{site}/settings/test", "Send a test message to all who hear of the site's alerts"), a.testMessages)

	route(a, operation("rename-site", "sites", "POST /sites/{site}/rename", "Give a site another name"), a.rename)
	route(a, operation("archive-site", "sites", "POST /sites/{site}/archive", "Make a site read-only, and end its watching"), a.archive)
	route(a, operation("unarchive-site", "sites", "POST /sites/{site}/unarchive", "Bring an archived site back"), a.unarchive)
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

type previewBody struct {
	Set map[string]any `json:"set" doc:"The keys to try, as for a change. Nothing is stored or sent."`
}

func (a *api) preview(ctx context.Context, in *struct {
	SitePath
	Body previewBody
}) (*report.Preview, error) {
	return daemon.Preview(ctx, a.svc, in.Site, service.SettingsChange{Set: in.Body.Set})
}

func (a *api) testMessages(ctx context.Context, in *SitePath) (*report.ChannelTests, error) {
	return daemon.TestSite(ctx, a.svc, in.Site)
}

type renameBody struct {
	Name        string `json:"name" doc:"The new name."`
	FreeOldName bool   `json:"free_old_name,omitempty" doc:"Let another site take the old name, which then no longer leads to this one."`
	Signed
}

func (a *api) rename(ctx context.Context, in *struct {
	SitePath
	Body renameBody
}) (*siteDetail, error) {
	return detailed(a.svc.Rename(ctx, in.Site, service.Renaming{To: in.Body.Name, FreeOld: in.Body.FreeOldName, Reason: in.Body.reason(ctx)}))
}

type archiveBody struct {
	Confirm bool `json:"confirm,omitempty" doc:"Needed while the site has unresolved alerts, or epochs that are not yet checked."`
	Signed
}

func (a *api) archive(ctx context.Context, in *struct {
	SitePath
	Body *archiveBody
}) (*siteDetail, error) {
	body := cmp.Or(in.Body, &archiveBody{})
	return detailed(a.svc.Archive(ctx, in.Site, body.Confirm, body.reason(ctx)))
}

type unarchiveBody struct{ Signed }

func (a *api) unarchive(ctx context.Context, in *struct {
	SitePath
	Body *unarchiveBody
}) (*siteDetail, error) {
	return detailed(a.svc.Unarchive(ctx, in.Site, cmp.Or(in.Body, &unarchiveBody{}).reason(ctx)))
}

func detailed(site *report.Site, err error) (*siteDetail, error) {
	if err != nil {
		return nil, err
	}
	return &siteDetail{Site: *site}, nil
}
