package storage

import (
	"context"
	"time"

	"deformation-monitor/internal/pg"

	"github.com/jackc/pgx/v5"
)

// InboxFile is what became of a file in a site's inbox.
//
// Deprecated: It serves only the monitor program.
type InboxFile struct {
	Name string
	// Signature changes when the file has to be read again.
	Signature string
	// Epoch is the number of the epoch that it last became, or zero.
	Epoch int
	// Failure is why it could not be read, or empty.
	Failure string
	// Attempts counts the imports that were begun and never finished.
	Attempts int
	SeenAt   time.Time
}

// InboxFiles lists the files that were seen in a site's inbox.
//
// Deprecated: It serves only the monitor program.
func (s *Store) InboxFiles(ctx context.Context, siteID int64) ([]InboxFile, error) {
	return pg.All(ctx, s.db, "listing an inbox's known files", pgx.RowToStructByPos[InboxFile],
		`SELECT name, signature, coalesce(epoch_number, 0), failure, attempts, seen_at FROM inbox_files WHERE site_id = $1`, siteID)
}

// SaveInboxFile records what became of a file.
//
// Deprecated: It serves only the monitor program.
func (s *Store) SaveInboxFile(ctx context.Context, siteID int64, f InboxFile) error {
	return pg.Exec(ctx, s.db, "recording an inbox file", `
		INSERT INTO inbox_files VALUES ($1, $2, $3, nullif($4, 0), $5, $6, $7)
		ON CONFLICT (site_id, name) DO UPDATE
		SET signature = $3, epoch_number = nullif($4, 0), failure = $5, attempts = $6, seen_at = $7`,
		siteID, f.Name, f.Signature, f.Epoch, pg.Text(f.Failure), f.Attempts, f.SeenAt)
}

// MarkScanned records that the inbox was read to its end, as it stood at that time.
//
// Deprecated: It serves only the monitor program.
func (s *Store) MarkScanned(ctx context.Context, siteID int64, at time.Time) error {
	return pg.Exec(ctx, s.db, "recording a scan of an inbox", `UPDATE sites SET scanned_at = $2 WHERE id = $1`, siteID, at)
}
