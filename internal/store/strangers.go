package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// AllStrangers reports whether the site has epochs in use, yet has never had a point with one of these names.
func (s *Store) AllStrangers(ctx context.Context, siteID int64, names []string) (bool, error) {
	return pg.One(ctx, s.db, "looking for points that the site knows", pgx.RowTo[bool], `
		SELECT EXISTS (SELECT FROM epochs WHERE site_id = $1 AND NOT excluded) AND NOT EXISTS (
			SELECT FROM epochs e, LATERAL (SELECT FROM epoch_points WHERE epoch_id = e.id AND name = ANY ($2) LIMIT 1) known
			WHERE e.site_id = $1)`, siteID, names)
}
