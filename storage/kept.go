package storage

import (
	"context"

	"deformation-monitor/internal/pg"

	"github.com/jackc/pgx/v5"
)

// keptResults is how many results are kept; the oldest go first.
const keptResults = 5000

// KeptResult returns what KeepResult stored under key, or ErrNotFound.
//
// Deprecated: It serves only the monitor program.
func (s *Store) KeptResult(ctx context.Context, key []byte) ([]byte, error) {
	return pg.One(ctx, s.db, "reading a cached result", pgx.RowTo[[]byte], `SELECT result FROM kept_results WHERE key = $1`, key)
}

// KeepResult stores a result that took long to compute. It may be dropped at any time.
//
// Deprecated: It serves only the monitor program.
func (s *Store) KeepResult(ctx context.Context, key, result []byte) error {
	if err := pg.Exec(ctx, s.db, "caching a result",
		`INSERT INTO kept_results (key, result) VALUES ($1, $2) ON CONFLICT DO NOTHING`, key, result); err != nil {
		return err
	}

	// Keys are hashes, so this prunes about once in 64 calls.
	if key[0]%64 != 0 {
		return nil
	}

	return pg.Exec(ctx, s.db, "caching a result", `
		DELETE FROM kept_results WHERE key IN (
			SELECT key FROM kept_results
			WHERE kept_at < (SELECT kept_at FROM kept_results ORDER BY kept_at DESC OFFSET $1 LIMIT 1)
			FOR UPDATE SKIP LOCKED)`, keptResults)
}
