package storage

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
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
	args := []any{f.ID, f.SiteID, storable(f.Point), f.States}
	total, err = one(ctx, s, pgx.RowTo[int], `SELECT count(*) FROM alerts a`+whereAlerts, args...)
	if err != nil {
		return nil, 0, err
	}
	found, err = all(ctx, s, scanAlert, selectAlerts+whereAlerts+`ORDER BY state = 'resolved', a.id DESC OFFSET $5 LIMIT nullif($6::bigint, 0)`,
		append(args, page.Offset, page.Limit)...)
	return found, total, err
}

// UnresolvedAlerts returns a site's open and acknowledged alerts, the oldest first.
func (s *Store) UnresolvedAlerts(ctx context.Context, siteID int64) ([]alerts.Alert, error) {
	return all(ctx, s, scanAlert, selectAlerts+`WHERE site_id = $1 AND state <> 'resolved' ORDER BY a.id`, siteID)
}

// UntoldAlerts returns a site's open alerts whose last change was not queued for the channel.
func (s *Store) UntoldAlerts(ctx context.Context, siteID int64, channel string) ([]alerts.Alert, error) {
	return all(ctx, s, scanAlert, selectAlerts+`
		WHERE site_id = $1 AND state <> 'resolved' AND state = 'open'
		  AND NOT EXISTS (SELECT FROM deliveries WHERE alert_ids @> ARRAY[a.id] AND channel = $2 AND queued_at >= a.notified_at)
		ORDER BY a.id`, siteID, channel)
}

// SaveAlert writes an alert, and gives a new one its ID.
func (s *Store) SaveAlert(ctx context.Context, siteID int64, a *alerts.Alert) error {
	if a.ID != 0 {
		return s.exec(ctx, `
			UPDATE alerts SET level = $2, state = $3, message = $4, size_mm = $5, epoch_number = $6, updated_at = $7, notified_at = $8
			WHERE id = $1`, a.ID, a.Level, a.State, storable(a.Message), a.Size, a.Epoch, a.UpdatedAt, a.NotifiedAt)
	}
	return s.db.QueryRow(ctx, `
		INSERT INTO alerts (site_id, kind, point, file, level, state, message, size_mm, epoch_number, opened_at, updated_at, notified_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12) RETURNING id`,
		siteID, a.Kind, storable(a.Point), storable(a.File), a.Level, a.State, storable(a.Message), a.Size, a.Epoch, a.OpenedAt, a.UpdatedAt, a.NotifiedAt).Scan(&a.ID)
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
func (s *Store) AddAlertEvent(ctx context.Context, e AlertEvent) error {
	return s.exec(ctx, `INSERT INTO alert_events (alert_id, time, event, level, note, actor, epoch_number) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
		e.AlertID, e.Time, e.Event, e.Level, storable(e.Note), storable(e.By), e.Epoch)
}

// AlertEvents returns the histories of some alerts, in order.
func (s *Store) AlertEvents(ctx context.Context, alertIDs []int64) ([]AlertEvent, error) {
	return all(ctx, s, pgx.RowToStructByPos[AlertEvent],
		`SELECT alert_id, time, event, level, note, actor, epoch_number FROM alert_events WHERE alert_id = ANY($1) ORDER BY id`, alertIDs)
}
