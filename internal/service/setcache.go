package service

import (
	"context"
	"crypto/sha256"
	"encoding/json"

	lru "github.com/hashicorp/golang-lru/v2"

	"deformation-monitor/internal/report"
)

const (
	// cachedSets is how many plots have their series in memory, so that a zoom need not compute them again.
	cachedSets = 32
	// cachedReadings bounds them together to about 60 MB. The latest set stays, whatever its size.
	cachedReadings = 200_000
	// loadsPerReading is how many values of a load take the memory of one reading.
	loadsPerReading = 10
)

// setCache holds the latest sets by all that they rest on, so an entry is never stale: it is only not asked for again.
type setCache struct {
	*lru.Cache[cacheKey, *report.SeriesSet]
}

func newSetCache() setCache {
	cache, _ := lru.New[cacheKey, *report.SeriesSet](cachedSets) // Only a size below one fails.
	return setCache{cache}
}

func (c setCache) keep(key cacheKey, set *report.SeriesSet) {
	c.Add(key, set)
	for c.Len() > 1 && c.readings() > cachedReadings {
		c.RemoveOldest()
	}
}

func (c setCache) readings() (count int) {
	for _, set := range c.Values() {
		for _, series := range set.Series {
			count += len(series.Epochs)
		}
		for _, load := range set.Loads {
			count += len(load.Readings) / loadsPerReading
		}
	}
	return count
}

func (s *Service) cachedSet(ctx context.Context, siteName string, patterns []string, q Query) (*report.SeriesSet, error) {
	key, err := s.setKey(ctx, siteName, patterns, q)
	if err != nil {
		return nil, err
	}
	if set, found := s.sets.Get(key); found {
		return set, nil
	}

	set, err := s.computeSet(ctx, siteName, patterns, q)
	if err != nil {
		return nil, err
	}

	// If the site changed meanwhile, the set may belong to neither state.
	after, err := s.setKey(ctx, siteName, patterns, q)
	if err == nil && after == key {
		s.sets.keep(key, set)
	}
	return set, err
}

// setKey asks the database each time, since another server or a command may have changed the site.
func (s *Service) setKey(ctx context.Context, siteName string, patterns []string, q Query) (cacheKey, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return cacheKey{}, err
	}

	state, err := s.store.SiteDigest(ctx, site.ID)
	if err != nil {
		return cacheKey{}, err
	}

	// Which options were given is no part of a choice's JSON, and an empty one can overrule the site's.
	settings := s.Settings(siteName)
	asked, err := json.Marshal([]any{state, settings, patterns, q, q.Over(settings.Choice)})
	return sha256.Sum256(asked), err
}
