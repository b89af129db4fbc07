package storage

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/pg"
)

// AlertFilter selects alerts. Each zero field selects all.
type AlertFilter struct {
	ID, SiteID int64
	Point      string
	States     []alerts.State
}

const (
	selectAlerts = `
		SELECT a.id, s.name, kind, point, file, level, state, message, size_mm, epoch_number, opened_at, updated_at, notified_at
		FROM alerts a JOIN sites s ON s.id = site_id `
	whereAlerts = `
		WHERE (a.id = $1 OR $1::bigint = 0) AND (site_id = $2 OR $2::bigint = 0) AND (point = $3 OR $3 = '')
		  AND (state = ANY($4) OR coalesce(cardinality($4::text[]), 0) = 0) `
)

func scanAlert(row pgx.CollectableRow) (a alerts.Alert, err error) {
	err = row.Scan(&a.ID, &a.Site, &a.Kind, &a.Point, &a.File, &a.Level, &a.State, &a.Message, &a.Size, &a.Epoch, &a.OpenedAt, &a.UpdatedAt, &a.NotifiedAt)
	return a, err
}

// Alerts returns a page of alerts, the unresolved first and then the newest, and how many fit the filter.
func (s *Store) Alerts(ctx context.Context, f AlertFilter, page Page) (found []alerts.Alert, total int, err error) {
	args := []any{f.ID, f.SiteID, pg.Text(f.Point), f.States}
	total, err = pg.One(ctx, s.db, "listing alerts", pgx.RowTo[int], `SELECT count(*) FROM alerts a`+whereAlerts, args...)
	if err != nil {
		return nil, 0, err
	}
	found, err = pg.All(ctx, s.db, "listing alerts", scanAlert, selectAlerts+whereAlerts+`ORDER BY state = 'resolved', a.id DESC OFFSET $5 LIMIT nullif($6::bigint, 0)`,
		append(args, page.Offset, page.Limit)...)
	return found, total, err
}

// UnresolvedAlerts returns a site's open and acknowledged alerts, the oldest first.
func (s *Store) UnresolvedAlerts(ctx context.Context, siteID int64) ([]alerts.Alert, error) {
	return pg.All(ctx, s.db, "listing the unresolved alerts", scanAlert,
		selectAlerts+`WHERE site_id = $1 AND state <> 'resolved' ORDER BY a.id`, siteID)
}

// SaveAlert writes an alert, and gives a new one its ID.
//
// Deprecated: It serves only the monitor program.
func (s *Store) SaveAlert(ctx context.Context, siteID int64, a *alerts.Alert) error {
	if a.ID != 0 {
		return pg.Exec(ctx, s.db, "saving an alert", `
			UPDATE alerts SET level = $2, state = $3, message = $4, size_mm = $5, epoch_number = $6, updated_at = $7, notified_at = $8
			WHERE id = $1`, a.ID, a.Level, a.State, pg.Text(a.Message), a.Size, a.Epoch, a.UpdatedAt, a.NotifiedAt)
	}
	id, err := pg.One(ctx, s.db, "saving an alert", pgx.RowTo[int64], `
		INSERT INTO alerts (site_id, kind, point, file, level, state, message, size_mm, epoch_number, opened_at, updated_at, notified_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12) RETURNING id`,
		siteID, a.Kind, pg.Text(a.Point), pg.Text(a.File), a.Level, a.State, pg.Text(a.Message), a.Size, a.Epoch, a.OpenedAt, a.UpdatedAt, a.NotifiedAt)
	a.ID = id
	return err
}

// AlertEvent is one step in an alert's history.
type AlertEvent struct {
	AlertID int64        `json:"-"`
	Time    time.Time    `json:"time"`
	Event   alerts.Event `json:"event"`
	Level   alerts.Level `json:"level"`
	// Note is the alert's message then, or what was noted with an acknowledgement.
	Note string `json:"note"`
	// By is who acknowledged it.
	By    string `json:"by,omitempty"`
	Epoch int    `json:"epoch,omitempty"`
}

// AddAlertEvent appends to an alert's history.
//
// Deprecated: It serves only the monitor program.
func (s *Store) AddAlertEvent(ctx context.Context, e AlertEvent) error {
	return pg.Exec(ctx, s.db, "adding to an alert's history",
		`INSERT INTO alert_events (alert_id, time, event, level, note, actor, epoch_number) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
		e.AlertID, e.Time, e.Event, e.Level, pg.Text(e.Note), pg.Text(e.By), e.Epoch)
}

// AlertEvents returns the histories of some alerts, in order.
func (s *Store) AlertEvents(ctx context.Context, alertIDs []int64) ([]AlertEvent, error) {
	return pg.All(ctx, s.db, "reading the history of alerts", pgx.RowToStructByPos[AlertEvent],
		`SELECT alert_id, time, event, level, note, actor, epoch_number FROM alert_events WHERE alert_id = ANY($1) ORDER BY id`, alertIDs)
}
