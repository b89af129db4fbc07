package storage

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/pg"
)

// Gauges is what an operator watches, over all sites that are not archived.
//
// Deprecated: It serves only the monitor program.
type Gauges struct {
	Sites    []SiteGauge
	Alerts   []AlertGauge
	Backlogs []Backlog
}

// SiteGauge counts a site's epochs in use.
//
// Deprecated: It serves only the monitor program.
type SiteGauge struct {
	Site             string
	Epochs, Unjudged int
	// Latest is nil while there is no epoch. One that is dated after its own import counts from the import.
	Latest *time.Time
}

// AlertGauge counts a site's unresolved alerts of one level and state.
//
// Deprecated: It serves only the monitor program.
type AlertGauge struct {
	Site  string
	Level alerts.Level
	State alerts.State
	Count int
}

// Gauges takes three queries, however many sites there are.
//
// Deprecated: It serves only the monitor program.
func (s *Store) Gauges(ctx context.Context) (g Gauges, err error) {
	g.Sites, err = pg.All(ctx, s.db, "reading the gauges", pgx.RowToStructByPos[SiteGauge], `
		SELECT s.name,
		       (SELECT count(*) FROM epochs WHERE site_id = s.id AND NOT excluded),
		       (SELECT count(*) FROM epochs WHERE site_id = s.id AND NOT excluded AND judged_at IS NULL),
		       (SELECT max(least(time, imported_at)) FROM (
		            SELECT time, imported_at FROM epochs WHERE site_id = s.id AND NOT excluded ORDER BY time DESC LIMIT 100) last)
		FROM sites s WHERE archived_at IS NULL`)
	if err != nil {
		return g, err
	}

	g.Alerts, err = pg.All(ctx, s.db, "reading the gauges", pgx.RowToStructByPos[AlertGauge], `
		SELECT s.name, level, state, count(*) FROM alerts JOIN sites s ON s.id = site_id WHERE state <> 'resolved' GROUP BY 1, 2, 3`)
	if err != nil {
		return g, err
	}

	g.Backlogs, err = s.Backlogs(ctx)
	return g, err
}
