package storage

import (
	"context"
	"encoding/json"
	"time"

	"github.com/jackc/pgx/v5"
)

const nextToJudge = `WHERE site_id = $1 AND judged_at IS NULL AND NOT excluded ORDER BY time LIMIT 1`

// NextToJudge returns the site's earliest epoch that has not been checked for alerts.
func (s *Store) NextToJudge(ctx context.Context, siteID int64) (Record, error) {
	return one(ctx, s, scanRecord, selectRecords+nextToJudge, siteID)
}

// CountAttemptToJudge notes that work on that epoch begins, and returns its ID, or ErrNotFound.
// Call it outside the transaction, so that the count outlives a crash.
func (s *Store) CountAttemptToJudge(ctx context.Context, siteID int64) (epochID int64, err error) {
	return one(ctx, s, pgx.RowTo[int64],
		`UPDATE epochs SET judge_attempts = judge_attempts + 1 WHERE id = (SELECT id FROM epochs `+nextToJudge+`) RETURNING id`, siteID)
}

// UncountAttemptToJudge takes back an attempt that ended through no fault of the epoch.
func (s *Store) UncountAttemptToJudge(ctx context.Context, epochID int64) error {
	return s.exec(ctx, `UPDATE epochs SET judge_attempts = judge_attempts - 1 WHERE id = $1 AND judge_attempts > 0`, epochID)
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

// Turn says how an epoch comes to be judged.
type Turn struct {
	// Late says that a later epoch has been judged already, and Again that this one has.
	Late, Again bool
	Attempts    int
}

// TurnOf returns an epoch's turn. An epoch that is dated ahead of its own import
// makes late only those measured before it came, or dated ahead like itself:
// a mistyped date must not silence the site until that day.
func (s *Store) TurnOf(ctx context.Context, epochID int64) (Turn, error) {
	return one(ctx, s, pgx.RowToStructByPos[Turn], `
		SELECT EXISTS (
			SELECT FROM epochs later
			WHERE later.site_id = e.site_id AND NOT later.excluded AND later.time > e.time AND later.alert_memory IS NOT NULL
			  AND CASE WHEN later.time > later.imported_at + interval '1 day' THEN e.time > e.imported_at + interval '1 day'
			           ELSE e.time < later.imported_at OR e.time > e.imported_at END),
			e.alert_memory IS NOT NULL, e.judge_attempts
		FROM epochs e WHERE id = $1`, epochID)
}

// MemoryBefore returns what the latest judged epoch before that time left behind, or ErrNotFound.
func (s *Store) MemoryBefore(ctx context.Context, siteID int64, before time.Time) (json.RawMessage, error) {
	return one(ctx, s, pgx.RowTo[json.RawMessage], `
		SELECT alert_memory FROM epochs WHERE site_id = $1 AND NOT excluded AND time < $2 AND alert_memory IS NOT NULL
		ORDER BY time DESC LIMIT 1`, siteID, before)
}

// MemoryOf returns what judging the epoch of that number left behind, or ErrNotFound.
func (s *Store) MemoryOf(ctx context.Context, siteID int64, number int) (json.RawMessage, error) {
	return one(ctx, s, pgx.RowTo[json.RawMessage], `SELECT alert_memory FROM epochs WHERE site_id = $1 AND number = $2 AND alert_memory IS NOT NULL`, siteID, number)
}

// EpochBefore returns the epoch in use that lies so many before r, or ErrNotFound.
func (s *Store) EpochBefore(ctx context.Context, r Record, back int) (Record, error) {
	return one(ctx, s, scanRecord, selectRecords+`
		WHERE id = (SELECT id FROM epochs WHERE site_id = $1 AND NOT excluded AND time < $2 ORDER BY time DESC OFFSET $3 LIMIT 1)`,
		r.SiteID, r.Header.Time, back-1)
}

// MarkJudged records that an epoch was checked. The memory is nil if it was passed over.
func (s *Store) MarkJudged(ctx context.Context, epochID int64, memory json.RawMessage, now time.Time) error {
	return s.exec(ctx, `UPDATE epochs SET judged_at = $2, alert_memory = $3, judge_attempts = 0 WHERE id = $1`, epochID, now, []byte(memory))
}

// presentFirst puts first the epoch that speaks for the present. One that is
// dated ahead of its own import counts from the import.
const presentFirst = ` AND NOT excluded ORDER BY least(time, imported_at) DESC, time DESC LIMIT 1`

// PresentMemory returns what judging the site's latest epoch left behind, or ErrNotFound.
func (s *Store) PresentMemory(ctx context.Context, siteID int64) (json.RawMessage, error) {
	return one(ctx, s, pgx.RowTo[json.RawMessage], `SELECT alert_memory FROM epochs WHERE site_id = $1 AND alert_memory IS NOT NULL`+presentFirst, siteID)
}

// JudgeLatestAgain has the site's latest epoch checked anew, as after a change of baseline.
func (s *Store) JudgeLatestAgain(ctx context.Context, siteID int64) error {
	return s.exec(ctx, `UPDATE epochs SET judged_at = NULL WHERE id = (SELECT id FROM epochs WHERE site_id = $1`+presentFirst+`)`, siteID)
}

// Vigil is what the passing of time could change at a site.
type Vigil struct {
	Site
	// Measured is the time of the latest epoch, or nil.
	Measured *time.Time
	// Overdue says that an alert of that kind is unresolved, and Unacknowledged that some alert is open.
	Overdue, Unacknowledged bool
}

// Vigils returns one site's vigil, or every site's for zero.
func (s *Store) Vigils(ctx context.Context, siteID int64) ([]Vigil, error) {
	return all(ctx, s, pgx.RowToStructByPos[Vigil], `
		SELECT `+siteColumns+`,
		       (SELECT least(time, imported_at) FROM epochs WHERE site_id = sites.id`+presentFirst+`),
		       EXISTS (SELECT FROM alerts WHERE site_id = sites.id AND state <> 'resolved' AND kind = 'overdue'),
		       EXISTS (SELECT FROM alerts WHERE site_id = sites.id AND state <> 'resolved' AND state = 'open')
		FROM sites WHERE id = $1 OR $1::bigint = 0`, siteID)
}
