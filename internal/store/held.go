package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// HeldFile is a file of an upload that is still being checked.
type HeldFile struct {
	Role, Name string
	Content    []byte
}

// HoldFile adds a file to an upload.
func (s *Store) HoldFile(ctx context.Context, upload string, file HeldFile, now time.Time) error {
	return pg.Exec(ctx, s.db, "holding an uploaded file", `
		INSERT INTO held_files (upload, role, name, content, held_at) VALUES ($1, $2, $3, $4, $5)`,
		upload, file.Role, pg.Text(file.Name), file.Content, now)
}

// HeldFiles returns an upload's files in the order in which they came.
func (s *Store) HeldFiles(ctx context.Context, upload string) ([]HeldFile, error) {
	return pg.All(ctx, s.db, "reading uploaded files", pgx.RowToStructByPos[HeldFile],
		`SELECT role, name, content FROM held_files WHERE upload = $1 ORDER BY id`, pg.Text(upload))
}

// HeldSize returns the bytes in an upload's files.
func (s *Store) HeldSize(ctx context.Context, upload string) (int64, error) {
	return pg.One(ctx, s.db, "measuring uploaded files", pgx.RowTo[int64],
		`SELECT coalesce(sum(length(content)), 0) FROM held_files WHERE upload = $1`, pg.Text(upload))
}

// DropHeldFiles removes an upload, and all files that came before a time.
func (s *Store) DropHeldFiles(ctx context.Context, upload string, before time.Time) error {
	return pg.Exec(ctx, s.db, "dropping uploaded files", `DELETE FROM held_files WHERE upload = $1 OR held_at < $2`, pg.Text(upload), before)
}
