package storage

import (
	"context"
	"time"

	"deformation-monitor/internal/pg"

	"github.com/jackc/pgx/v5"
)

// Site is a monitored structure.
type Site struct {
	ID   int64
	Name string
	// BaselineID is the chosen baseline, or zero for the earliest epoch.
	BaselineID int64
	CreatedAt  time.Time
	// ScannedAt is when its inbox was last read to the end, or nil.
	ScannedAt *time.Time
	// Revision rises with each change of its stored settings, its name or its archiving.
	Revision int
	// ArchivedAt is nil unless the site is archived.
	ArchivedAt *time.Time
}

const siteColumns = `id, name, coalesce(baseline_id, 0), created_at, scanned_at, revision, archived_at`

// Site returns the site of that name.
func (s *Store) Site(ctx context.Context, name string) (Site, error) {
	return pg.One(ctx, s.db, "finding a site", pgx.RowToStructByPos[Site],
		`SELECT `+siteColumns+` FROM sites WHERE name = $1`, pg.Text(name))
}

// Sites lists the sites by name.
func (s *Store) Sites(ctx context.Context) ([]Site, error) {
	return pg.All(ctx, s.db, "listing the sites", pgx.RowToStructByPos[Site], `SELECT `+siteColumns+` FROM sites ORDER BY name`)
}

// AddSite makes a site, unless it exists.
func (s *Store) AddSite(ctx context.Context, name string, now time.Time) error {
	return pg.Exec(ctx, s.db, "adding a site", `
		INSERT INTO sites (name, created_at) SELECT $1, $2 WHERE NOT EXISTS (SELECT FROM sites WHERE name = $1)
		ON CONFLICT DO NOTHING`, name, now)
}

// LockSite returns the site, and makes other transactions that lock it wait for this one to end.
func (s *Store) LockSite(ctx context.Context, name string) (Site, error) {
	return pg.One(ctx, s.db, "locking a site", pgx.RowToStructByPos[Site],
		`SELECT `+siteColumns+` FROM sites WHERE name = $1 FOR NO KEY UPDATE`, pg.Text(name))
}

// SetBaseline chooses the epoch that displacements start from; zero means the earliest.
func (s *Store) SetBaseline(ctx context.Context, siteID, epochID int64) error {
	return pg.Exec(ctx, s.db, "setting the baseline",
		`UPDATE sites SET baseline_id = nullif($2::bigint, 0) WHERE id = $1`, siteID, epochID)
}
