package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// SiteDigest returns a text that changes whenever a site's baseline, its epochs, their standing, their judging or its loads do.
func (s *Store) SiteDigest(ctx context.Context, siteID int64) (string, error) {
	return pg.One(ctx, s.db, "asking whether a site has changed", pgx.RowTo[string], `
		SELECT concat_ws(' ', id, name, baseline_id,
			(SELECT ROW(count(*), bit_xor(hash_record_extended(ROW(e.id, excluded, judged_at, fingerprint), 0))) FROM epochs e WHERE site_id = $1),
			(SELECT array_agg(ROW(l.id, l.name, unit, (
				SELECT ROW(count(*), bit_xor(hash_record_extended(ROW(time, value), 0))) FROM load_readings WHERE load_id = l.id)) ORDER BY l.id)
			FROM loads l WHERE site_id = $1))
		FROM sites WHERE id = $1`, siteID)
}
