package store

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/pg"
)

// HeldSummary is the message that waits for the end of a site's backlog.
type HeldSummary struct {
	alerts.Summary
	// Epoch is the number of the last epoch that was added, and Context describes it.
	Epoch   int            `json:"epoch"`
	Context alerts.Context `json:"context"`
}

// HeldSummary returns the site's summary, or nil if no backlog is being judged.
func (s *Store) HeldSummary(ctx context.Context, siteID int64) (*HeldSummary, error) {
	held, err := pg.One(ctx, s.db, "reading the summary of a backlog", pgx.RowTo[*HeldSummary],
		`SELECT summary FROM alert_summaries WHERE site_id = $1`, siteID)
	if errors.Is(err, pg.ErrNoRow) {
		return nil, nil //nolint:nilnil // Mostly there is none.
	}
	return held, err
}

// SitesWithSummary returns the IDs of the sites that hold a summary.
func (s *Store) SitesWithSummary(ctx context.Context) ([]int64, error) {
	return pg.All(ctx, s.db, "listing the summaries of backlogs", pgx.RowTo[int64], `SELECT site_id FROM alert_summaries`)
}

// HoldSummary stores the site's summary.
func (s *Store) HoldSummary(ctx context.Context, siteID int64, held *HeldSummary) error {
	return pg.Exec(ctx, s.db, "storing the summary of a backlog",
		`INSERT INTO alert_summaries VALUES ($1, $2) ON CONFLICT (site_id) DO UPDATE SET summary = $2`, siteID, held)
}

// DropSummary removes the site's summary.
func (s *Store) DropSummary(ctx context.Context, siteID int64) error {
	return pg.Exec(ctx, s.db, "removing the summary of a backlog", `DELETE FROM alert_summaries WHERE site_id = $1`, siteID)
}

// CountUnjudged counts a site's epochs that wait to be judged, but stops at most.
func (s *Store) CountUnjudged(ctx context.Context, siteID int64, most int) (int, error) {
	return pg.One(ctx, s.db, "counting the unjudged epochs", pgx.RowTo[int], `
		SELECT count(*) FROM (SELECT FROM epochs WHERE site_id = $1 AND judged_at IS NULL AND NOT excluded ORDER BY time LIMIT $2) e`, siteID, most)
}
