package store

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
	"deformation-monitor/storage"
)

// Origin is what tells whether an epoch came from a certain cycle.
type Origin struct {
	Number       int
	Time         time.Time
	Excluded     bool
	SourceName   string
	SourceSHA256 []byte
	Settings     json.RawMessage
}

// Origins lists the epochs from one time to another in time order, excluded ones too.
func (s *Store) Origins(ctx context.Context, siteID int64, from, to time.Time) ([]Origin, error) {
	return pg.All(ctx, s.db, "listing the sources of epochs", pgx.RowToStructByPos[Origin], `
		SELECT number, time, excluded, source_name, source_sha256, settings FROM epochs
		WHERE site_id = $1 AND time BETWEEN $2 AND $3 ORDER BY time, number`, siteID, from, to)
}

// FilesOf returns the source files of the epoch with that number.
func (s *Store) FilesOf(ctx context.Context, siteID int64, number int) ([]storage.File, error) {
	return pg.All(ctx, s.db, "reading source files", pgx.RowToStructByPos[storage.File], `
		SELECT name, content FROM epoch_files JOIN epochs ON id = epoch_id WHERE site_id = $1 AND number = $2 ORDER BY position`, siteID, number)
}

// LogBookmark returns how far a file in the inbox has been read, or nil if it is no log.
func (s *Store) LogBookmark(ctx context.Context, siteID int64, file string) (json.RawMessage, error) {
	bookmark, err := pg.One(ctx, s.db, "reading the position in a log", pgx.RowTo[json.RawMessage],
		`SELECT bookmark FROM inbox_files WHERE site_id = $1 AND name = $2`, siteID, file)
	if errors.Is(err, pg.ErrNoRow) {
		return nil, nil
	}
	return bookmark, err
}

// SaveLogPosition records how far a known file has been read, and forgets its failed cycles from that line on.
func (s *Store) SaveLogPosition(ctx context.Context, siteID int64, file string, bookmark json.RawMessage, fromLine int) error {
	return pg.Exec(ctx, s.db, "recording the position in a log", `
		WITH forgotten AS (DELETE FROM failed_cycles WHERE site_id = $1 AND file = $2 AND line >= $4)
		UPDATE inbox_files SET bookmark = $3 WHERE site_id = $1 AND name = $2`, siteID, file, []byte(bookmark), fromLine)
}

// HeldCycle is a cycle that is not finished, or waits for another station.
type HeldCycle struct {
	File  string
	Piece json.RawMessage
}

// HeldCycles lists a site's cycles that are held back.
func (s *Store) HeldCycles(ctx context.Context, siteID int64) ([]HeldCycle, error) {
	return pg.All(ctx, s.db, "listing the cycles that wait", pgx.RowToStructByPos[HeldCycle],
		`SELECT file, piece FROM held_cycles WHERE site_id = $1 ORDER BY id`, siteID)
}

// HoldCycles makes these the only cycles that are held back at a site.
func (s *Store) HoldCycles(ctx context.Context, siteID int64, cycles []HeldCycle) error {
	if err := pg.Exec(ctx, s.db, "releasing cycles", `DELETE FROM held_cycles WHERE site_id = $1`, siteID); err != nil {
		return err
	}

	for _, c := range cycles {
		err := pg.Exec(ctx, s.db, "holding a cycle back",
			`INSERT INTO held_cycles (site_id, file, piece) VALUES ($1, $2, $3)`, siteID, c.File, []byte(c.Piece))
		if err != nil {
			return err
		}
	}

	return nil
}

// FailedCycle is a cycle of a file in the inbox that could not be stored.
type FailedCycle struct {
	File    string
	Line    int
	Failure string
}

// AddFailedCycles records failures, with a digest of whatever could make the cycles acceptable.
func (s *Store) AddFailedCycles(ctx context.Context, siteID int64, cycles []FailedCycle, circumstances string) error {
	for _, c := range cycles {
		err := pg.Exec(ctx, s.db, "recording a failed cycle",
			`INSERT INTO failed_cycles (site_id, file, line, failure, circumstances) VALUES ($1, $2, $3, $4, $5)`,
			siteID, c.File, c.Line, pg.Text(c.Failure), circumstances)
		if err != nil {
			return err
		}
	}

	return nil
}

// FailedLog sums up the failed cycles of one file.
type FailedLog struct {
	File  string
	Count int
	// Latest is why the last of them failed.
	Latest string
	// Stale says that some failed under other circumstances.
	Stale bool
}

// FailedLogs returns the files that have failed cycles, by their names.
func (s *Store) FailedLogs(ctx context.Context, siteID int64, circumstances string) (map[string]FailedLog, error) {
	logs, err := pg.All(ctx, s.db, "listing the failed cycles", pgx.RowToStructByPos[FailedLog], `
		SELECT file, count(*), (array_agg(failure ORDER BY line DESC, id DESC))[1], bool_or(circumstances <> $2)
		FROM failed_cycles WHERE site_id = $1 GROUP BY file`, siteID, circumstances)

	byName := make(map[string]FailedLog, len(logs))
	for _, log := range logs {
		byName[log.File] = log
	}

	return byName, err
}

// RefreshStatistics lets the planner see the epochs that this transaction has added. With the plans
// that it made for a small table, each look-up by time reads all of the site's epochs.
func (s *Store) RefreshStatistics(ctx context.Context) error {
	return pg.Exec(ctx, s.db, "refreshing the statistics of the epochs",
		`ANALYZE (SKIP_LOCKED) epochs (site_id, time, source_sha256, excluded, judged_at)`)
}
