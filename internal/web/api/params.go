package api

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"deformation-monitor/internal/config"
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

// SearchParams narrow the points and the motions that a datum is made of.
type SearchParams struct {
	Reference []string `query:"reference,explode" doc:"Seek the stable points only among these; * and ? match any text."`
	Ignore    []string `query:"ignore,explode" doc:"Leave out these points, such as free stations; * and ? match any text."`
	Free      []string `query:"free,explode" doc:"Release motions that the observations fix: scale, rz, tilt, scale-xy."`
}

// DatumParams choose a datum.
type DatumParams struct {
	Fixed []string `query:"fixed,explode" doc:"Fix these points: a pair P,R, or any other number by least squares."`
	Datum string   `query:"datum" enum:"auto,all,given" doc:"In place of fixed: the stable points, all points, or each epoch as delivered."`
}

// SpanParams choose two epochs, and steer the tests between them.
type SpanParams struct {
	From     string  `query:"from" doc:"The old epoch, by number or time. The default is the baseline."`
	To       string  `query:"to" doc:"The new epoch, by number or time. The default is the latest."`
	Alpha    float64 `query:"alpha" exclusiveMinimum:"0" maximum:"0.5" doc:"The chance of any false movement. The default is the site's, else 0.05."`
	Variance string  `query:"variance" enum:"pooled,apriori" doc:"Scale the errors by both epochs' m0, or leave them a priori."`
}

func newQuery(datum DatumParams, search SearchParams, span SpanParams) (q service.Query, err error) {
	if len(datum.Fixed) > 0 && datum.Datum != "" {
		return q, invalidf("give either fixed or datum, not both")
	}

	q = service.Query{From: span.From, To: span.To, Choice: config.Choice{
		Fixed: datum.Fixed, Datum: datum.Datum, Reference: search.Reference, Ignore: search.Ignore, Free: search.Free,
		Alpha: span.Alpha, Variance: span.Variance,
	}}

	for _, list := range []*[]string{&q.Fixed, &q.Reference, &q.Ignore, &q.Free} {
		*list, err = SplitNames(*list)
		if err != nil {
			return q, err
		}
	}

	return q, nil
}

// SplitNames reads lists as the command line does: at commas, except within double quotes.
func SplitNames(lists []string) (names []string, err error) {
	for _, list := range lists {
		records, err := csv.NewReader(strings.NewReader(list)).ReadAll()
		if err != nil || len(records) != 1 {
			return nil, invalidf(`%.100q is not a list of names, such as A,B or "A,1",B`, list)
		}

		for _, name := range records[0] {
			name = strings.TrimSpace(name)
			if name == "" {
				return nil, invalidf("the list %.100q has an empty name", list)
			}
			names = append(names, name)
		}
	}
	return names, nil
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
