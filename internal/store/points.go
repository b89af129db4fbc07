package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// PointsBetween names every point of the epochs in use from one time to another, in the order in which they first appear.
func (s *Store) PointsBetween(ctx context.Context, siteID int64, from, to time.Time) ([]string, error) {
	return pg.All(ctx, s.db, "listing the points", pgx.RowTo[string], `
		SELECT name FROM epochs e JOIN epoch_points p ON p.epoch_id = e.id
		WHERE site_id = $1 AND NOT excluded AND time BETWEEN $2 AND $3
		GROUP BY name ORDER BY min(ARRAY[date_part('epoch', time), first_row])`, siteID, from, to)
}
