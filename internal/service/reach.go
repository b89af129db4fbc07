package service

import (
	"context"
	"slices"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/storage"
)

// Reach is the sites that a caller may know of. To a limited caller the others do not exist.
// The zero value reaches all, as the commands and the daemon do.
type Reach struct {
	Limited bool
	// ids decide. The names are those that the sites had when the request began.
	ids   []int64
	names []string
}

type reachKey struct{}

// Within returns a context in which the service finds only the sites within reach.
func Within(ctx context.Context, reach Reach) context.Context {
	return context.WithValue(ctx, reachKey{}, reach)
}

func reachOf(ctx context.Context) Reach {
	reach, _ := ctx.Value(reachKey{}).(Reach)
	return reach
}

// CheckSite refuses a name that is out of reach, in the same words whether or not such a site exists.
func (r Reach) CheckSite(name string) error {
	if r.Limited && !slices.Contains(r.names, name) {
		return r.unknownSite(name)
	}
	return nil
}

func (r Reach) unknownSite(name string) error {
	if len(r.names) == 0 {
		return fault.NotFoundf("unknown site %.100q: the sites of this token are gone", name)
	}
	return fault.NotFoundf("unknown site %.100q; the sites of this token are %s", name, prose.List(r.names))
}

func (r Reach) has(site storage.Site) bool { return !r.Limited || slices.Contains(r.ids, site.ID) }

// siteIDs is nil for all sites, and only then.
func (r Reach) siteIDs() []int64 {
	if !r.Limited {
		return nil
	}
	return append([]int64{}, r.ids...)
}

// sitesInReach lists them by name.
func (s *Service) sitesInReach(ctx context.Context) ([]storage.Site, error) {
	sites, err := s.AllSites(ctx)
	reach := reachOf(ctx)
	return slices.DeleteFunc(sites, func(site storage.Site) bool { return !reach.has(site) }), err
}

// ShownCause returns what the caller may learn of why a message was not delivered.
// A receiver's answer can name servers and recipients, which serve other sites too.
func ShownCause(ctx context.Context, cause string) string {
	if cause != "" && reachOf(ctx).Limited {
		return "the cause is shown only to a token for all sites"
	}
	return cause
}
