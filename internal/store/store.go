// Package store is the database as the monitor program uses it: the public
// [storage.Store], and the SQL that serves no library user.
package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/pg"
	"deformation-monitor/storage"
)

// Store is a database, or one transaction in it.
type Store struct {
	*storage.Store
	db pg.DB
}

// New adds the program's own queries to an open database.
func New(public *storage.Store) *Store { return &Store{public, public.Conn()} }

// Transact runs work in one transaction, which is committed if work returns nil.
func (s *Store) Transact(ctx context.Context, work func(tx *Store) error) error {
	return s.Store.Transact(ctx, func(tx *storage.Store) error { return work(New(tx)) })
}

// WithSite runs work in a transaction that holds the site's lock. It refuses a site that is archived.
func (s *Store) WithSite(ctx context.Context, name string, work func(tx *Store, site storage.Site) error) error {
	return s.WithAnySite(ctx, name, func(tx *Store, site storage.Site) error {
		if err := CheckChangeable(site); err != nil {
			return err
		}
		return work(tx, site)
	})
}

// CheckChangeable refuses a site that is archived.
func CheckChangeable(site storage.Site) error {
	if site.ArchivedAt != nil {
		return fault.Conflictf("site %s is archived, so it cannot be changed: take it out of the archive first", site.Name)
	}
	return nil
}

// WithAnySite is WithSite for the little that is done to an archived site too.
func (s *Store) WithAnySite(ctx context.Context, name string, work func(tx *Store, site storage.Site) error) error {
	return s.Transact(ctx, func(tx *Store) error {
		site, err := tx.LockSite(ctx, name)
		if err != nil {
			return err
		}
		return work(tx, site)
	})
}

// IsSimulated reports whether the demonstration made the site. The mark is stored with
// its first epoch, so it holds under every configuration, and after an export or a backup.
func (s *Store) IsSimulated(ctx context.Context, siteID int64) (bool, error) {
	return pg.One(ctx, s.db, "asking whether a site is simulated", pgx.RowTo[bool], `
		SELECT EXISTS (SELECT FROM epochs WHERE site_id = $1 AND number = 1 AND settings -> 'simulated' = 'true')`, siteID)
}
