package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/pg"
	"deformation-monitor/storage"
)

// AlertSelection chooses and orders alerts. A nil list selects all, while an empty one selects none.
type AlertSelection struct {
	IDs, SiteIDs []int64
	States       []alerts.State
	// Point is empty for all.
	Point string
	// ChangedAfter leaves out those that have stayed as they are since then.
	ChangedAfter time.Time
	// ByLevel puts the unresolved in order of level, and within a level those that nobody has acknowledged first.
	ByLevel bool
}

// SurveyedAlert is an alert with the times of the epoch that raised it, and of the one
// that its message describes. They are nil for an alert that is about no epoch.
type SurveyedAlert struct {
	alerts.Alert
	FirstSurveyedAt, SurveyedAt *time.Time
}

// SelectAlerts returns a page of alerts, the unresolved first and then the newest, and how many were selected.
func (s *Store) SelectAlerts(ctx context.Context, q AlertSelection, page storage.Page) (found []SurveyedAlert, total int, err error) {
	const where = `
		WHERE ($1::bigint[] IS NULL OR a.id = ANY($1)) AND ($2::bigint[] IS NULL OR a.site_id = ANY($2))
		  AND ($3::text[] IS NULL OR state = ANY($3)) AND ($4 = '' OR point = $4) AND updated_at > $5`

	args := []any{q.IDs, q.SiteIDs, q.States, pg.Text(q.Point), q.ChangedAfter}
	total, err = pg.One(ctx, s.db, "counting alerts", pgx.RowTo[int], `SELECT count(*) FROM alerts a`+where, args...)
	if err != nil {
		return nil, 0, err
	}

	var gravestFirst []alerts.Level
	if q.ByLevel {
		gravestFirst = []alerts.Level{alerts.Alarm, alerts.Warning, alerts.Notice}
	}

	found, err = pg.All(ctx, s.db, "listing alerts", scanSurveyedAlert, `
		SELECT a.id, s.name, kind, point, file, level, state, message, size_mm, epoch_number, opened_at, updated_at, notified_at,
		       (SELECT time FROM epochs WHERE site_id = s.id
		        AND number = (SELECT epoch_number FROM alert_events WHERE alert_id = a.id ORDER BY id LIMIT 1)),
		       (SELECT time FROM epochs WHERE site_id = s.id AND number = a.epoch_number)
		FROM alerts a JOIN sites s ON s.id = a.site_id`+where+`
		ORDER BY state = 'resolved', array_position($6::text[], level), $6 IS NOT NULL AND state <> 'open', a.id DESC
		OFFSET $7 LIMIT nullif($8::bigint, 0)`, append(args, gravestFirst, page.Offset, page.Limit)...)
	return found, total, err
}

func scanSurveyedAlert(row pgx.CollectableRow) (a SurveyedAlert, err error) {
	err = row.Scan(&a.ID, &a.Site, &a.Kind, &a.Point, &a.File, &a.Level, &a.State, &a.Message, &a.Size, &a.Epoch,
		&a.OpenedAt, &a.UpdatedAt, &a.NotifiedAt, &a.FirstSurveyedAt, &a.SurveyedAt)
	return a, err
}
