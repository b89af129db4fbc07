package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// AttemptsAtNext returns how often the judging of the site's next epoch was cut short, or ErrNotFound if none waits.
func (s *Store) AttemptsAtNext(ctx context.Context, siteID int64) (int, error) {
	return pg.One(ctx, s.db, "reading the attempts to judge", pgx.RowTo[int], `
		SELECT judge_attempts FROM epochs WHERE site_id = $1 AND judged_at IS NULL AND NOT excluded ORDER BY time LIMIT 1`, siteID)
}

// UncountImports takes back one attempt from each of the files that has not been finished since. It is then read again.
func (s *Store) UncountImports(ctx context.Context, siteID int64, names []string) error {
	return pg.Exec(ctx, s.db, "taking back attempts to import", `
		UPDATE inbox_files SET attempts = attempts - 1, signature = CASE WHEN attempts > 1 THEN signature ELSE '' END
		WHERE site_id = $1 AND name = ANY($2) AND attempts > 0`, siteID, names)
}
