package storage

import (
	"context"
	"encoding/json"
	"time"

	"github.com/jackc/pgx/v5"
)

// NextToJudge returns the site's earliest epoch that has not been checked for alerts.
func (s *Store) NextToJudge(ctx context.Context, siteID int64) (Record, error) {
	return one(ctx, s, scanRecord, selectRecords+`WHERE site_id = $1 AND judged_at IS NULL AND NOT excluded ORDER BY time LIMIT 1`, siteID)
}

// Unjudged is how many epochs wait to be judged at a site, and the highest ID among them.
type Unjudged struct {
	Site   string
	Count  int
	LastID int64
}

// UnjudgedSites lists the sites with epochs that wait to be judged.
func (s *Store) UnjudgedSites(ctx context.Context) ([]Unjudged, error) {
	return all(ctx, s, pgx.RowToStructByPos[Unjudged], `
		SELECT s.name, count(*), max(e.id) FROM epochs e JOIN sites s ON s.id = site_id
		WHERE judged_at IS NULL AND NOT excluded GROUP BY s.name`)
}

// IsLate reports whether a later epoch has been judged already. One dated after
// its own import does not count, or a mistyped year would silence the site.
func (s *Store) IsLate(ctx context.Context, r Record) (bool, error) {
	return one(ctx, s, pgx.RowTo[bool], `
		SELECT EXISTS (SELECT FROM epochs WHERE site_id = $1 AND NOT excluded AND time > $2 AND alert_memory IS NOT NULL
		                                    AND (time <= imported_at OR $3))`, r.SiteID, r.Header.Time, r.Header.Time.After(r.ImportedAt.Add(24*time.Hour)))
}

// LastMeasured returns the time of the site's latest epoch, or ErrNotFound. An
// epoch that is dated after its own import counts from the import.
func (s *Store) LastMeasured(ctx context.Context, siteID int64) (time.Time, error) {
	return one(ctx, s, pgx.RowTo[time.Time], `
		SELECT least(time, imported_at) AS measured FROM epochs
		WHERE site_id = $1 AND NOT excluded AND time >= coalesce(
			(SELECT max(time) FROM epochs WHERE site_id = $1 AND NOT excluded AND time <= imported_at), '-infinity')
		ORDER BY measured DESC LIMIT 1`, siteID)
}

// MemoryBefore returns what the latest judged epoch before r left behind, or ErrNotFound.
func (s *Store) MemoryBefore(ctx context.Context, r Record) (json.RawMessage, error) {
	return one(ctx, s, pgx.RowTo[json.RawMessage], `
		SELECT alert_memory FROM epochs WHERE site_id = $1 AND NOT excluded AND time < $2 AND alert_memory IS NOT NULL
		ORDER BY time DESC LIMIT 1`, r.SiteID, r.Header.Time)
}

// MarkJudged records that an epoch was checked. The memory is nil if it was passed over.
func (s *Store) MarkJudged(ctx context.Context, epochID int64, memory json.RawMessage, now time.Time) error {
	return s.exec(ctx, `UPDATE epochs SET judged_at = $2, alert_memory = $3 WHERE id = $1`, epochID, now, []byte(memory))
}

// JudgeLatestAgain has the site's latest epoch checked anew, as after a change of baseline.
func (s *Store) JudgeLatestAgain(ctx context.Context, siteID int64) error {
	return s.exec(ctx, `
		UPDATE epochs SET judged_at = NULL
		WHERE id = (SELECT id FROM epochs WHERE site_id = $1 AND NOT excluded ORDER BY time DESC LIMIT 1)`, siteID)
}
