package api

import (
	"context"
	"net/http"

	"deformation-monitor/internal/report"
)

func (a *api) siteRoutes() {
	route(a, operation("list-sites", "sites", "GET /sites", "List the sites"), a.sites)
	route(a, operation("get-site", "sites", "GET /sites/{site}", "Give a site's state"), a.site)
	route(a, operation("get-checklist", "sites", "GET /sites/{site}/checklist", "Say what a site still lacks for a working alarm"), a.checklist)

	create := operation("create-site", "sites", "POST /sites", "Make a site with no epochs")
	create.DefaultStatus = http.StatusCreated
	route(a, create, a.createSite)
}

func (a *api) sites(ctx context.Context, in *PageParams) (*report.Sites, error) {
	list, err := a.svc.Sites(ctx)
	if err != nil {
		return nil, err
	}
	in.total = len(list.Sites)
	list.Sites = list.Sites[min(in.Offset, in.total):min(in.Offset+in.Limit, in.total)]
	return list, nil
}

// siteDetail is one site on its own.
type siteDetail struct {
	report.Site
	report.Caveats
}

func (s siteDetail) Document() report.Document {
	return (&report.Sites{Sites: []report.Site{s.Site}}).Document()
}

func (a *api) site(ctx context.Context, in *SitePath) (*siteDetail, error) {
	site, err := a.svc.Site(ctx, in.Site)
	if err != nil {
		return nil, err
	}
	return &siteDetail{Site: *site, Caveats: report.NewCaveats(a.svc.SettingsFaults(site.Name)...)}, nil
}

func (a *api) checklist(ctx context.Context, in *SitePath) (*report.Checklist, error) {
	site, err := a.svc.Site(ctx, in.Site)
	if err != nil {
		return nil, err
	}
	return a.svc.Checklist(ctx, site)
}

type newSiteBody struct {
	Name string `json:"name" doc:"The site's name."`
}

// newSite is a site that was just made.
type newSite struct{ siteDetail }

func (newSite) Stored() bool { return true }

func (a *api) createSite(ctx context.Context, in *struct{ Body newSiteBody }) (*newSite, error) {
	site, err := a.svc.CreateSite(ctx, in.Body.Name)
	if err != nil {
		return nil, err
	}
	return &newSite{siteDetail{Site: *site}}, nil
}
