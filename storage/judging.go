package storage

import (
	"context"
	"encoding/json"
	"time"

	"deformation-monitor/internal/pg"

	"github.com/jackc/pgx/v5"
)

const nextToJudge = `WHERE site_id = $1 AND judged_at IS NULL AND NOT excluded ORDER BY time LIMIT 1`

// NextToJudge returns the site's earliest epoch that has not been checked for alerts.
//
// Deprecated: It serves only the monitor program.
func (s *Store) NextToJudge(ctx context.Context, siteID int64) (Record, error) {
	return pg.One(ctx, s.db, "finding the next epoch to judge", scanRecord, selectRecords+nextToJudge, siteID)
}

// CountAttemptToJudge notes that work on that epoch begins, and returns its ID, or ErrNotFound.
// Call it outside the transaction, so that the count outlives a crash.
//
// Deprecated: It serves only the monitor program.
func (s *Store) CountAttemptToJudge(ctx context.Context, siteID int64) (epochID int64, err error) {
	return pg.One(ctx, s.db, "counting an attempt to judge", pgx.RowTo[int64],
		`UPDATE epochs SET judge_attempts = judge_attempts + 1 WHERE id = (SELECT id FROM epochs `+nextToJudge+`) RETURNING id`, siteID)
}

// UncountAttemptToJudge takes back an attempt that ended through no fault of the epoch.
//
// Deprecated: It serves only the monitor program.
func (s *Store) UncountAttemptToJudge(ctx context.Context, epochID int64) error {
	return pg.Exec(ctx, s.db, "taking back an attempt to judge",
		`UPDATE epochs SET judge_attempts = judge_attempts - 1 WHERE id = $1 AND judge_attempts > 0`, epochID)
}

// Unjudged is how many epochs wait to be judged at a site, and the highest ID among them.
//
// Deprecated: It serves only the monitor program.
type Unjudged struct {
	Site   string
	Count  int
	LastID int64
}

// UnjudgedSites lists the sites with epochs that wait to be judged.
//
// Deprecated: It serves only the monitor program.
func (s *Store) UnjudgedSites(ctx context.Context) ([]Unjudged, error) {
	return pg.All(ctx, s.db, "counting the unjudged epochs", pgx.RowToStructByPos[Unjudged], `
		SELECT s.name, count(*), max(e.id) FROM epochs e JOIN sites s ON s.id = site_id
		WHERE judged_at IS NULL AND NOT excluded GROUP BY s.name`)
}

// MemoryBefore returns what the latest judged epoch before that time left behind, or ErrNotFound.
//
// Deprecated: It serves only the monitor program.
func (s *Store) MemoryBefore(ctx context.Context, siteID int64, before time.Time) (json.RawMessage, error) {
	return pg.One(ctx, s.db, "reading the alerts' memory", pgx.RowTo[json.RawMessage], `
		SELECT alert_memory FROM epochs WHERE site_id = $1 AND NOT excluded AND time < $2 AND alert_memory IS NOT NULL
		ORDER BY time DESC LIMIT 1`, siteID, before)
}

// MemoryOf returns what judging the epoch of that number left behind, or ErrNotFound.
//
// Deprecated: It serves only the monitor program.
func (s *Store) MemoryOf(ctx context.Context, siteID int64, number int) (json.RawMessage, error) {
	return pg.One(ctx, s.db, "reading the alerts' memory", pgx.RowTo[json.RawMessage],
		`SELECT alert_memory FROM epochs WHERE site_id = $1 AND number = $2 AND alert_memory IS NOT NULL`, siteID, number)
}

// EpochBefore returns the epoch in use that lies so many before r, or ErrNotFound.
//
// Deprecated: It serves only the monitor program.
func (s *Store) EpochBefore(ctx context.Context, r Record, back int) (Record, error) {
	return pg.One(ctx, s.db, "finding an earlier epoch", scanRecord, selectRecords+`
		WHERE id = (SELECT id FROM epochs WHERE site_id = $1 AND NOT excluded AND time < $2 ORDER BY time DESC OFFSET $3 LIMIT 1)`,
		r.SiteID, r.Header.Time, back-1)
}

// MarkJudged records that an epoch was checked. The memory is nil if it was passed over.
//
// Deprecated: It serves only the monitor program.
func (s *Store) MarkJudged(ctx context.Context, epochID int64, memory json.RawMessage, now time.Time) error {
	return pg.Exec(ctx, s.db, "marking an epoch as judged",
		`UPDATE epochs SET judged_at = $2, alert_memory = $3, judge_attempts = 0 WHERE id = $1`, epochID, now, []byte(memory))
}

// presentFirst selects the latest epoch in use. No epoch can have been measured
// after its own import, so a date in the future is replaced by that of the import.
const presentFirst = ` AND NOT excluded ORDER BY least(time, imported_at) DESC, time DESC LIMIT 1`

// PresentMemory returns what judging the site's latest epoch left behind, or ErrNotFound.
//
// Deprecated: It serves only the monitor program.
func (s *Store) PresentMemory(ctx context.Context, siteID int64) (json.RawMessage, error) {
	return pg.One(ctx, s.db, "reading the alerts' memory", pgx.RowTo[json.RawMessage],
		`SELECT alert_memory FROM epochs WHERE site_id = $1 AND alert_memory IS NOT NULL`+presentFirst, siteID)
}

// JudgeLatestAgain has the site's latest epoch checked anew, as after a change of baseline.
//
// Deprecated: It serves only the monitor program.
func (s *Store) JudgeLatestAgain(ctx context.Context, siteID int64) error {
	return pg.Exec(ctx, s.db, "marking an epoch for judging again",
		`UPDATE epochs SET judged_at = NULL WHERE id = (SELECT id FROM epochs WHERE site_id = $1`+presentFirst+`)`, siteID)
}
