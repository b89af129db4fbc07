package storage

import (
	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
)

// Queue is a client of the job queue that lives in the same database.
//
// Deprecated: It serves only the monitor program.
type Queue = river.Client[pgx.Tx]

// NewQueue returns one that is not yet started.
//
// Deprecated: It serves only the monitor program.
func (s *Store) NewQueue(config *river.Config) (*Queue, error) {
	return river.NewClient(riverpgxv5.New(s.pool), config)
}
