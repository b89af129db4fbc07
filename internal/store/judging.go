package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/pg"
	"deformation-monitor/storage"
)

// Judging is how far the judging of an epoch has come.
type Judging struct {
	// Before says that it has been judged once already.
	Before bool
	// Attempts counts the times that work on it was begun and never finished.
	Attempts int
	// Followed says that a later epoch waits to be judged too.
	Followed bool
}

// JudgingOf returns the state of an epoch's judging.
func (s *Store) JudgingOf(ctx context.Context, epochID int64) (Judging, error) {
	return pg.One(ctx, s.db, "reading the state of an epoch", pgx.RowToStructByPos[Judging], `
		SELECT alert_memory IS NOT NULL, judge_attempts,
		       (SELECT max(time) FROM epochs WHERE site_id = e.site_id AND judged_at IS NULL AND NOT excluded) > time IS TRUE
		FROM epochs e WHERE id = $1`, epochID)
}

// JudgedAfter lists the first few judged epochs in use that are dated after a time.
func (s *Store) JudgedAfter(ctx context.Context, siteID int64, after time.Time, limit int) ([]alerts.Arrival, error) {
	return pg.All(ctx, s.db, "listing later epochs", pgx.RowToStructByPos[alerts.Arrival], `
		SELECT time, imported_at FROM epochs
		WHERE site_id = $1 AND NOT excluded AND alert_memory IS NOT NULL AND time > $2
		ORDER BY time LIMIT $3`, siteID, after, limit)
}

// LastMeasured returns when the site's latest epoch was measured, or the zero time if it has none.
// No epoch can have been measured after its own import, whatever its date says.
func (s *Store) LastMeasured(ctx context.Context, siteID int64) (time.Time, error) {
	measured, err := pg.One(ctx, s.db, "finding the latest epoch", pgx.RowTo[time.Time], `
		SELECT least(time, imported_at) FROM epochs WHERE site_id = $1 AND NOT excluded ORDER BY 1 DESC LIMIT 1`, siteID)
	if errors.Is(err, pg.ErrNoRow) {
		return time.Time{}, nil
	}
	return measured, err
}

// SiteState is a site, with what the passing of time could change there.
type SiteState struct {
	storage.Site
	// LastMeasured is as the method of that name gives it.
	LastMeasured time.Time
	Unresolved   []alerts.Alert
}

// SiteStates returns the state of every site, in a few queries however many sites there are.
func (s *Store) SiteStates(ctx context.Context) ([]SiteState, error) {
	sites, err := s.Sites(ctx)
	if err != nil {
		return nil, err
	}

	measured, err := timesByID(ctx, s.db, "finding the latest epochs", `
		SELECT s.id, e.measured FROM sites s, LATERAL (
			SELECT least(time, imported_at) AS measured FROM epochs WHERE site_id = s.id AND NOT excluded ORDER BY 1 DESC LIMIT 1) e`)
	if err != nil {
		return nil, err
	}

	filter := storage.AlertFilter{States: []alerts.State{alerts.Open, alerts.Acknowledged}}
	unresolved, _, err := s.Alerts(ctx, filter, storage.Page{})
	if err != nil {
		return nil, err
	}

	bySite := map[string][]alerts.Alert{}
	for _, alert := range unresolved {
		bySite[alert.Site] = append(bySite[alert.Site], alert)
	}

	states := make([]SiteState, len(sites))
	for i, site := range sites {
		states[i] = SiteState{site, measured[site.ID], bySite[site.Name]}
	}

	return states, nil
}

// LastQueued returns, by the alert's ID, when a message about each of the alerts was last queued for a channel:
// for all of these recipients, or for its own if they are nil.
func (s *Store) LastQueued(ctx context.Context, channel string, recipients []string, about []alerts.Alert) (map[int64]time.Time, error) {
	ids := make([]int64, len(about))
	for i, alert := range about {
		ids[i] = alert.ID
	}

	return timesByID(ctx, s.db, "finding the messages about alerts", `
		SELECT alert_id, max(queued_at) FROM deliveries, unnest(alert_ids) alert_id
		WHERE channel = $1 AND alert_ids && $2 AND (recipients @> $3 OR recipients IS NULL AND $3 IS NULL)
		GROUP BY alert_id`, channel, ids, recipients)
}

// timesByID runs a query for an ID and a time.
func timesByID(ctx context.Context, db pg.DB, doing, sql string, args ...any) (map[int64]time.Time, error) {
	type row struct {
		ID   int64
		Time time.Time
	}

	rows, err := pg.All(ctx, db, doing, pgx.RowToStructByPos[row], sql, args...)
	times := make(map[int64]time.Time, len(rows))
	for _, r := range rows {
		times[r.ID] = r.Time
	}

	return times, err
}
