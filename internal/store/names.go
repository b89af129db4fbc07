package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// FormerNames gives, for each name that a site has given up, its present one.
func (s *Store) FormerNames(ctx context.Context) (map[string]string, error) {
	type row struct{ Former, Present string }

	rows, err := pg.All(ctx, s.db, "listing the renamed sites", pgx.RowToStructByPos[row], `
		SELECT f.name, s.name FROM former_names f JOIN sites s ON s.id = f.site_id`)

	names := make(map[string]string, len(rows))
	for _, r := range rows {
		names[r.Former] = r.Present
	}

	return names, err
}

// RenameSite gives a site a name, which may be one that it had before.
func (s *Store) RenameSite(ctx context.Context, siteID int64, name string) error {
	return pg.Exec(ctx, s.db, "renaming a site", `
		WITH taken_back AS (DELETE FROM former_names WHERE name = $2 AND site_id = $1)
		UPDATE sites SET name = $2 WHERE id = $1`, siteID, name)
}

// AddFormerName keeps a name leading to a site.
func (s *Store) AddFormerName(ctx context.Context, siteID int64, name string) error {
	return pg.Exec(ctx, s.db, "keeping a site's old name", `INSERT INTO former_names (name, site_id) VALUES ($2, $1)`, siteID, name)
}

// SetArchived archives a site from a time on. Nil brings it back.
func (s *Store) SetArchived(ctx context.Context, siteID int64, since *time.Time) error {
	return pg.Exec(ctx, s.db, "archiving a site", `UPDATE sites SET archived_at = $2 WHERE id = $1`, siteID, since)
}
