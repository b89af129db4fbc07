package service

import (
	"context"
	"errors"
	"slices"
	"sync"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// A site's row holds the revision of its settings. Every request and every judgement reads that row
// anyway, so they learn at no cost whether this process's copy is stale, and read the settings only then.

// siteSettings is one revision of a site's stored settings, resolved with the file. Nobody may change it.
type siteSettings struct {
	siteID int64
	stored store.Settings
	// fileName is the name by which the file knows the site. After a rename it may be a former one.
	fileName string
	config.Resolved
}

// settingsCache holds the settings of the sites that have a history, by name.
type settingsCache struct {
	mu     sync.RWMutex
	byName map[string]*siteSettings
}

func (c *settingsCache) get(name string) *siteSettings {
	c.mu.RLock()
	defer c.mu.RUnlock()

	return c.byName[name]
}

// replace puts fresh in the place of stale, unless another goroutine has meanwhile put a later revision there.
func (c *settingsCache) replace(name string, stale, fresh *siteSettings) {
	c.mu.Lock()
	defer c.mu.Unlock()

	present := c.byName[name]
	if present == nil || present == stale || present.stored.Revision < fresh.stored.Revision {
		c.byName[name] = fresh
	}
}

func (c *settingsCache) forget(name string) {
	c.mu.Lock()
	defer c.mu.Unlock()

	delete(c.byName, name)
}

func (c *settingsCache) isFormer(name string) bool {
	c.mu.RLock()
	defer c.mu.RUnlock()

	for _, settings := range c.byName {
		if slices.Contains(settings.stored.FormerNames, name) {
			return true
		}
	}
	return false
}

// Settings returns the settings in force at a site: what monitor.toml sets, and otherwise what is stored.
// They are at least as new as the last look-up of the site through this service, so look it up first.
func (s *Service) Settings(site string) config.Site {
	if cached := s.settings.get(site); cached != nil && len(cached.stored.Values) > 0 {
		return cached.Site
	}
	return s.config.Sites[s.FileName(site)]
}

// FileName returns the name by which monitor.toml knows a site, or would know it.
func (s *Service) FileName(site string) string {
	if cached := s.settings.get(site); cached != nil {
		return cached.fileName
	}
	return site
}

// InFile reports whether monitor.toml has a table for the site.
func (s *Service) InFile(site string) bool {
	_, named := s.config.Sites[s.FileName(site)]
	return named
}

// EverStored reports whether a key of the site has been stored at any time.
func (s *Service) EverStored(site, key string) bool {
	cached := s.settings.get(site)
	return cached != nil && slices.Contains(cached.stored.Changed, key)
}

// StoredSettings returns the settings that a process without monitor.toml has for the site.
func (s *Service) StoredSettings(site string) config.Site {
	if cached := s.settings.get(site); cached != nil {
		return new(config.Config).Resolve(site, cached.stored.Values).Site
	}
	return config.Site{}
}

// Routes returns the ways by which a site's messages go out.
func (s *Service) Routes(site string) []config.Route {
	return s.config.Routes(s.FileName(site), s.Settings(site).Routing)
}

// SettingsFaults doubts each stored key of a site that is not in force because it does not validate.
func (s *Service) SettingsFaults(site string) epochs.Findings {
	if cached := s.settings.get(site); cached != nil {
		return settingsFaults(site, cached.Faults)
	}
	return nil
}

// settingsFaults tells only the first fault of each key. The later ones count the rules without those left out.
func settingsFaults(site string, faults []*config.KeyError) (findings epochs.Findings) {
	for i, f := range faults {
		if slices.ContainsFunc(faults[:i], func(told *config.KeyError) bool { return told.Key == f.Key }) {
			continue
		}

		findings.Add(epochs.Doubtf("setting-not-in-force",
			"The stored setting %.60s of site %s cannot be used: %v. The site is watched without the faulty part until you mend it.", f.Key, site, f.Err))
	}
	return findings
}

// RefreshSettings brings Settings up to date for sites that were just read from db.
// In a transaction, call it before any change of the settings, which might yet be rolled back.
func (s *Service) RefreshSettings(ctx context.Context, db *store.Store, sites ...storage.Site) error {
	for _, site := range sites {
		cached := s.settings.get(site.Name)
		if cached == nil && site.Revision == 0 {
			continue
		}
		if cached != nil && cached.siteID == site.ID && cached.stored.Revision == site.Revision {
			continue
		}

		fresh, err := s.readSettings(ctx, db, site)
		if err != nil {
			return err
		}
		s.settings.replace(site.Name, cached, fresh)
	}

	return nil
}

func (s *Service) readSettings(ctx context.Context, db *store.Store, site storage.Site) (*siteSettings, error) {
	stored, err := db.Settings(ctx, site.ID)
	if err != nil {
		return nil, err
	}

	fileName := site.Name
	for _, name := range append([]string{site.Name}, stored.FormerNames...) {
		if _, named := s.config.Sites[name]; named {
			fileName = name
			break
		}
	}

	return &siteSettings{siteID: site.ID, stored: stored, fileName: fileName, Resolved: s.config.Resolve(fileName, stored.Values)}, nil
}

// LoadSettings brings Settings up to date for a site that need not exist yet.
func (s *Service) LoadSettings(ctx context.Context, name string) error {
	site, err := s.store.Site(ctx, name)
	if errors.Is(err, storage.ErrNotFound) {
		// A site that has been renamed must not pass its settings on with its old name.
		s.settings.forget(name)
		return nil
	}
	if err != nil {
		return err
	}

	return s.RefreshSettings(ctx, s.store, site)
}

// AllSites lists the stored sites, and brings Settings up to date for them.
func (s *Service) AllSites(ctx context.Context) ([]storage.Site, error) {
	sites, err := s.store.Sites(ctx)
	if err != nil {
		return nil, err
	}

	return sites, s.RefreshSettings(ctx, s.store, sites...)
}
