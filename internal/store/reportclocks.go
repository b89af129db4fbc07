package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// ReportClock says that a site's next report is due at the first time of its schedule after Since.
type ReportClock struct {
	SiteID   int64
	Schedule string
	Since    time.Time
}

// ReportClocks returns the clocks by the IDs of their sites.
func (s *Store) ReportClocks(ctx context.Context) (map[int64]ReportClock, error) {
	clocks, err := pg.All(ctx, s.db, "reading the schedules of reports", pgx.RowToStructByPos[ReportClock],
		`SELECT site_id, schedule, since FROM report_clocks`)

	bySite := make(map[int64]ReportClock, len(clocks))
	for _, clock := range clocks {
		bySite[clock.SiteID] = clock
	}

	return bySite, err
}

// StartReportClock sets a site's clock.
func (s *Store) StartReportClock(ctx context.Context, clock ReportClock) error {
	return pg.Exec(ctx, s.db, "starting the schedule of reports", `
		INSERT INTO report_clocks VALUES ($1, $2, $3) ON CONFLICT (site_id) DO UPDATE SET schedule = $2, since = $3`,
		clock.SiteID, clock.Schedule, clock.Since)
}

// StopReportClock removes a site's clock.
func (s *Store) StopReportClock(ctx context.Context, siteID int64) error {
	return pg.Exec(ctx, s.db, "ending the schedule of reports", `DELETE FROM report_clocks WHERE site_id = $1`, siteID)
}

// OrderScheduledReport orders a report and moves the clock on to now. Of all who have read the same clock, only one does so.
func (s *Store) OrderScheduledReport(ctx context.Context, read ReportClock, now time.Time) error {
	return s.Transact(ctx, func(tx *Store) error {
		unchanged, err := pg.All(ctx, tx.db, "locking the schedule of reports", pgx.RowTo[bool],
			`SELECT true FROM report_clocks WHERE site_id = $1 AND since = $2 FOR UPDATE`, read.SiteID, read.Since)
		if err != nil || len(unchanged) == 0 {
			return err
		}

		// While an earlier report is being sent, this one stays due.
		ordered, err := tx.OrderReport(ctx, read.SiteID, "", now)
		if err != nil || !ordered {
			return err
		}

		return tx.StartReportClock(ctx, ReportClock{SiteID: read.SiteID, Schedule: read.Schedule, Since: now})
	})
}
