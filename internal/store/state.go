package store

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/pg"
	"deformation-monitor/storage"
)

// Judged is what is kept with each judged epoch.
type Judged struct {
	// Baseline is the number of the epoch that it was compared with, and Settings the digest of those that it was judged by.
	Baseline int    `json:"baseline"`
	Settings string `json:"settings"`
	// Stable names the points that carried the automatic datum, and Moved those that earlier epochs had barred from it.
	Stable []string `json:"stable,omitempty"`
	Moved  []string `json:"moved,omitempty"`
	// Context is for reminders, and is kept only while there are alerts.
	Context alerts.Context `json:"context,omitzero"`
}

// JudgedAs returns what is kept with the epoch of that number, which is zero if it has not been judged.
func (s *Store) JudgedAs(ctx context.Context, siteID int64, number int) (Judged, error) {
	return decodeJudged(s.MemoryOf(ctx, siteID, number))
}

// LastJudged is JudgedAs for the site's latest judged epoch.
func (s *Store) LastJudged(ctx context.Context, siteID int64) (Judged, error) {
	return decodeJudged(s.PresentMemory(ctx, siteID))
}

func decodeJudged(stored json.RawMessage, err error) (judged Judged, _ error) {
	if errors.Is(err, pg.ErrNoRow) {
		return judged, nil
	}
	if err != nil {
		return judged, err
	}

	err = json.Unmarshal(stored, &judged)
	return judged, err
}

// SaveJudged marks an epoch as judged.
func (s *Store) SaveJudged(ctx context.Context, r storage.Record, judged Judged, now time.Time) error {
	encoded, err := json.Marshal(judged)
	if err != nil {
		return err
	}
	return s.MarkJudged(ctx, r.ID, encoded, now)
}

// SaveState keeps the state that judging an epoch has left, in place of the site's last.
func (s *Store) SaveState(ctx context.Context, r storage.Record, state []byte) error {
	return pg.Exec(ctx, s.db, "saving a site's state", `
		INSERT INTO site_states (site_id, epoch_id, state) VALUES ($1, $2, $3)
		ON CONFLICT (site_id) DO UPDATE SET epoch_id = $2, state = $3`, r.SiteID, r.ID, state)
}

// SavedState is a site's state, with the number of the epoch that left it.
type SavedState struct {
	LeftBy  int
	Encoded []byte
}

// LastState returns what SaveState kept, which is zero if it kept nothing.
func (s *Store) LastState(ctx context.Context, siteID int64) (SavedState, error) {
	saved, err := pg.One(ctx, s.db, "reading a site's state", pgx.RowToStructByPos[SavedState], `
		SELECT number, state FROM site_states s JOIN epochs e ON e.id = epoch_id WHERE s.site_id = $1`, siteID)
	if errors.Is(err, pg.ErrNoRow) {
		return SavedState{}, nil
	}
	return saved, err
}

// JudgedBefore returns the numbers of the last few judged epochs in use before r, the latest first.
func (s *Store) JudgedBefore(ctx context.Context, r storage.Record, limit int) ([]int, error) {
	return pg.All(ctx, s.db, "listing earlier epochs", pgx.RowTo[int], `
		SELECT number FROM epochs WHERE site_id = $1 AND NOT excluded AND alert_memory IS NOT NULL AND time < $2
		ORDER BY time DESC LIMIT $3`, r.SiteID, r.Header.Time, limit)
}

// Sighting is an epoch, and which of some points it has.
type Sighting struct {
	Number int
	Points []string
}

// FirstSighting returns the earliest epoch in use, between two times, that has any of the points.
func (s *Store) FirstSighting(ctx context.Context, siteID int64, points []string, after, before time.Time) (Sighting, error) {
	return pg.One(ctx, s.db, "finding the first epoch of points", pgx.RowToStructByPos[Sighting], `
		SELECT number, found.names FROM epochs e,
			LATERAL (SELECT array_agg(name) AS names FROM epoch_points WHERE epoch_id = e.id AND name = ANY($2)) found
		WHERE site_id = $1 AND NOT excluded AND time > $3 AND time < $4 AND found.names IS NOT NULL
		ORDER BY time LIMIT 1`, siteID, points, after, before)
}

// SampleEpochs returns the numbers of at most count epochs in use between two times, evenly spread and in order. The latest is among them.
func (s *Store) SampleEpochs(ctx context.Context, siteID int64, after, before time.Time, count int) ([]int, error) {
	return pg.All(ctx, s.db, "sampling epochs", pgx.RowTo[int], `
		SELECT DISTINCT ON (part) number FROM (
			SELECT number, time, ntile($4) OVER (ORDER BY time) AS part FROM epochs
			WHERE site_id = $1 AND NOT excluded AND time > $2 AND time < $3) parts
		ORDER BY part, time DESC`, siteID, after, before, count)
}

// EpochsAround returns, in the order of time, the numbers of at most count epochs in use.
// They are the latest up to a time, and if those are too few, the earliest after it.
func (s *Store) EpochsAround(ctx context.Context, siteID int64, when time.Time, count int) ([]int, error) {
	return pg.All(ctx, s.db, "finding the epochs around a time", pgx.RowTo[int], `
		SELECT number FROM (
			SELECT number, time FROM (
				(SELECT number, time FROM epochs WHERE site_id = $1 AND NOT excluded AND time <= $2 ORDER BY time DESC LIMIT $3)
				UNION ALL
				(SELECT number, time FROM epochs WHERE site_id = $1 AND NOT excluded AND time > $2 ORDER BY time LIMIT $3)) near
			ORDER BY time LIMIT $3) chosen
		ORDER BY time`, siteID, when, count)
}

// CountEpochsAfter counts a site's epochs in use that are later than a time.
func (s *Store) CountEpochsAfter(ctx context.Context, siteID int64, after time.Time) (int, error) {
	return pg.One(ctx, s.db, "counting epochs", pgx.RowTo[int], `
		SELECT count(*) FROM epochs WHERE site_id = $1 AND NOT excluded AND time > $2`, siteID, after)
}

// EpochsBeside returns the numbers of at most count epochs in use before a time, and of as many after it. The nearest come first.
func (s *Store) EpochsBeside(ctx context.Context, siteID int64, when time.Time, count int) (before, after []int, err error) {
	const doing = "finding the epochs beside a time"
	before, err = pg.All(ctx, s.db, doing, pgx.RowTo[int], `
		SELECT number FROM epochs WHERE site_id = $1 AND NOT excluded AND time < $2 ORDER BY time DESC LIMIT $3`, siteID, when, count)
	if err != nil {
		return nil, nil, err
	}

	after, err = pg.All(ctx, s.db, doing, pgx.RowTo[int], `
		SELECT number FROM epochs WHERE site_id = $1 AND NOT excluded AND time > $2 ORDER BY time LIMIT $3`, siteID, when, count)
	return before, after, err
}
