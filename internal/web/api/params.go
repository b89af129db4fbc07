package api

import (
	"fmt"
	"net/http"
	"net/url"
	"strconv"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// Routes embed these sets of parameters. Huma finds only embedded types that are exported.

// SitePath names a site.
type SitePath struct {
	Site string `path:"site" doc:"The site's name."`
}

// EpochPath names an epoch.
type EpochPath struct {
	SitePath
	Epoch string `path:"epoch" doc:"Its number, its time, baseline or latest."`
}

// QueryParams choose two epochs, a datum and the tests.
type QueryParams struct {
	From string `query:"from" doc:"The old epoch, by number or time. The default is the baseline."`
	To   string `query:"to" doc:"The new epoch, by number or time. The default is the latest."`
	ChoiceParams
}

func (p *QueryParams) query() service.Query {
	return service.Query{From: p.From, To: p.To, Choice: p.choice}
}

// FittingParams add to QueryParams what steers a model over time.
type FittingParams struct {
	QueryParams
	Load  []string `query:"load,explode" doc:"The stored loads that may explain the movement, or none. The default is the site's."`
	FitTo string   `query:"fit_to" doc:"Fit the epochs up to this number or time, and predict the later ones."`
}

func (p *FittingParams) fittingQuery() (service.Query, error) {
	q := p.query()
	loads, err := option.SplitNames(p.Load)
	q.Fitting = service.Fitting{Loads: loads, FitTo: p.FitTo}
	return q, fault.Invalid(err)
}

// PageParams choose part of a list.
type PageParams struct {
	Limit  int `query:"limit" default:"1000" minimum:"1" maximum:"10000" doc:"The most to list. A Link header leads to the next page."`
	Offset int `query:"offset" minimum:"0" maximum:"1000000000" doc:"How many to skip."`
	// total is the length of the whole list, which the route sets.
	total int
}

func (p *PageParams) page() storage.Page { return storage.Page{Offset: p.Offset, Limit: p.Limit} }

// pager is the input of a route that lists.
type pager interface {
	setPageHeaders(header http.Header, address *url.URL)
}

// setPageHeaders tells of the rest of the list in a way that serves CSV too.
func (p *PageParams) setPageHeaders(header http.Header, address *url.URL) {
	header.Set("X-Total-Count", strconv.Itoa(p.total))
	if next := p.Offset + p.Limit; next < p.total {
		query := address.Query()
		query.Set("offset", strconv.Itoa(next))
		header.Set("Link", fmt.Sprintf(`<%s?%s>; rel="next"`, address.EscapedPath(), query.Encode()))
	}
}
