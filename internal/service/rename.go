package service

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// SiteLock names the lock that is held while a site's inbox is read and its epochs are judged.
func SiteLock(site string) string { return "site " + site }

// Renaming gives a site another name.
type Renaming struct {
	To string
	// FreeOld lets another site take the old name. Otherwise that goes on leading to this one.
	FreeOld bool
	Reason
}

// Rename changes a site's name. All that is stored refers to its ID, and so stays with it.
// So does its table in monitor.toml, with the inbox and the channels, even while the file has the old name.
func (s *Service) Rename(ctx context.Context, siteName string, renaming Renaming) (*report.Site, error) {
	if _, err := s.site(ctx, siteName); err != nil {
		return nil, err
	}

	// Which names are taken would tell of the other sites.
	if reachOf(ctx).Limited {
		return nil, fault.Invalidf("a site can be renamed only with a token for all sites")
	}
	if err := config.ValidateSiteName(renaming.To); err != nil {
		return nil, fault.Invalid(err)
	}

	err := s.changeStanding(ctx, siteName, renaming.Reason, func(tx *store.Store, site storage.Site) (store.SettingChange, error) {
		change := store.SettingChange{Key: nameKey, Old: jsonText(site.Name), New: jsonText(renaming.To)}
		if err := s.checkRenaming(ctx, tx, site, renaming); err != nil {
			return change, err
		}

		if err := tx.RenameSite(ctx, site.ID, renaming.To); err != nil || renaming.FreeOld {
			return change, err
		}
		return change, tx.AddFormerName(ctx, site.ID, site.Name)
	})
	if err != nil {
		return nil, err
	}

	return s.Site(ctx, renaming.To)
}

func jsonText(text string) json.RawMessage {
	encoded, _ := json.Marshal(text) // A text cannot fail.
	return encoded
}

func (s *Service) checkRenaming(ctx context.Context, tx *store.Store, site storage.Site, renaming Renaming) error {
	name := renaming.To
	if name == site.Name {
		return fault.Invalidf("the site has this name already")
	}

	sites, err := tx.Sites(ctx)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(sites, func(other storage.Site) bool { return other.ID != site.ID && strings.EqualFold(other.Name, name) }) {
		return fault.Conflictf("the name %q is taken by another site", name)
	}

	former, err := tx.FormerNames(ctx)
	if err != nil {
		return err
	}
	for old, present := range former {
		if present != site.Name && strings.EqualFold(old, name) {
			return errRenamed(old, present)
		}
	}

	// The site may take over a table that was renamed for it in the file, but not a second one.
	ownTable := s.FileName(site.Name)
	for _, table := range s.config.SiteNames() {
		if table != ownTable && strings.EqualFold(table, name) && (table != name || s.InFile(site.Name)) {
			return fault.Conflictf("the name %q is taken by another site in monitor.toml", table)
		}
	}

	if renaming.FreeOld && ownTable == site.Name && s.InFile(site.Name) {
		return fault.Conflictf("the name %q cannot be freed, since monitor.toml knows the site by it", site.Name)
	}

	return nil
}

func errRenamed(old, present string) error {
	return fault.Conflictf("the name %q leads to the site %q, which once had it", old, present)
}

// checkNotFormer keeps a new site from taking a name that leads to another.
func checkNotFormer(ctx context.Context, db *store.Store, name string) error {
	former, err := db.FormerNames(ctx)
	if present, renamed := former[name]; renamed {
		return errRenamed(name, present)
	}
	return err
}

// PresentName returns the name that a site has now, given any that it has had.
// It asks the database only about a name that this process knows to be a former one.
func (s *Service) PresentName(ctx context.Context, name string) (string, error) {
	if !s.settings.isFormer(name) {
		return name, nil
	}

	former, err := s.store.FormerNames(ctx)
	present, renamed := former[name]
	if err != nil || !renamed {
		return name, err
	}

	// To a caller whose token does not reach the site, its old name is as unknown as any other.
	if reach := reachOf(ctx); reach.Limited && !slices.Contains(reach.names, present) {
		return name, nil
	}

	return present, nil
}

// SitesInFile returns the present names of the sites that monitor.toml has a table for.
func (s *Service) SitesInFile(ctx context.Context) ([]string, error) {
	former, err := s.store.FormerNames(ctx)
	if err != nil {
		return nil, err
	}

	tables := s.config.SiteNames()
	names := slices.Clone(tables)
	for i, table := range tables {
		if present, renamed := former[table]; renamed {
			names[i] = present
		}
		if twin := slices.Index(names[:i], names[i]); twin >= 0 {
			return nil, fault.Conflictf("the tables [sites.%s] and [sites.%s] are both for the site that is now named %s: keep one of them",
				tables[twin], table, names[i])
		}
	}

	return names, nil
}
