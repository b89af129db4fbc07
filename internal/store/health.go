package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// WritePulse makes a small write, whose only purpose is to fail if writing does.
func (s *Store) WritePulse(ctx context.Context) error {
	return pg.Exec(ctx, s.db, "trying a write", `
		INSERT INTO pulse (written_at) VALUES (now()) ON CONFLICT (only_row) DO UPDATE SET written_at = now()`)
}

// MarkScanFinished records that a scan of the inbox came to its end, whatever it found.
func (s *Store) MarkScanFinished(ctx context.Context, siteID int64, at time.Time) error {
	return pg.Exec(ctx, s.db, "recording the end of a scan", `UPDATE sites SET scan_finished_at = $2 WHERE id = $1`, siteID, at)
}

// Progress is how far the work on a site has come.
type Progress struct {
	// ScanFinishedAt is nil if no scan has finished.
	ScanFinishedAt *time.Time
	// LastEpoch is the highest number, and Unjudged counts the epochs that wait to be judged.
	LastEpoch, Unjudged int
}

// Progresses returns each site's progress, by its name.
func (s *Store) Progresses(ctx context.Context) (map[string]Progress, error) {
	type row struct {
		Site string
		Progress
	}

	rows, err := pg.All(ctx, s.db, "reading the sites' progress", pgx.RowToStructByPos[row], `
		SELECT name, scan_finished_at,
		       (SELECT coalesce(max(number), 0) FROM epochs WHERE site_id = s.id),
		       (SELECT count(*) FROM epochs WHERE site_id = s.id AND judged_at IS NULL AND NOT excluded)
		FROM sites s`)

	bySite := make(map[string]Progress, len(rows))
	for _, r := range rows {
		bySite[r.Site] = r.Progress
	}

	return bySite, err
}

// IsLocked reports whether any process is inside Exclusively with that name.
func (s *Store) IsLocked(ctx context.Context, name string) (bool, error) {
	// PostgreSQL shows a lock's 64-bit key in two halves.
	return pg.One(ctx, s.db, "looking for the lock "+name, pgx.RowTo[bool], `
		SELECT EXISTS (
			SELECT FROM pg_locks
			WHERE locktype = 'advisory' AND granted AND objsubid = 1
			  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
			  AND ((classid::bigint << 32) | objid::bigint) = hashtextextended($1, 0))`, name)
}
