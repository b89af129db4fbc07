package storage

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// keptResults is how many results are kept; the oldest go first.
const keptResults = 5000

// KeptResult returns what KeepResult stored under key, or ErrNotFound.
func (s *Store) KeptResult(ctx context.Context, key []byte) ([]byte, error) {
	return one(ctx, s, pgx.RowTo[[]byte], `SELECT result FROM kept_results WHERE key = $1`, key)
}

// KeepResult stores a result that took long to compute. It may be dropped at any time.
func (s *Store) KeepResult(ctx context.Context, key, result []byte) error {
	if err := s.exec(ctx, `INSERT INTO kept_results (key, result) VALUES ($1, $2) ON CONFLICT DO NOTHING`, key, result); err != nil {
		return err
	}

	// Keys are hashes, so this prunes about once in 64 calls.
	if key[0]%64 != 0 {
		return nil
	}

	return s.exec(ctx, `
		DELETE FROM kept_results WHERE key IN (
			SELECT key FROM kept_results
			WHERE kept_at < (SELECT kept_at FROM kept_results ORDER BY kept_at DESC OFFSET $1 LIMIT 1)
			FOR UPDATE SKIP LOCKED)`, keptResults)
}
