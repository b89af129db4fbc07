package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/pg"
)

// QueueMessage stores a message for a channel. The recipients, unless nil, take the place of the channel's own.
// Call it in the transaction that changes its alerts.
func (s *Store) QueueMessage(ctx context.Context, channel string, recipients []string, m alerts.Message) error {
	alertIDs := make([]int64, len(m.Alerts))
	for i := range m.Alerts {
		alertIDs[i] = m.Alerts[i].ID
	}

	return pg.Exec(ctx, s.db, "queueing a message", `
		INSERT INTO deliveries (channel, recipients, message_id, message, alert_ids, queued_at, due_at) VALUES ($1, $2, $3, $4, $5, $6, $6)`,
		channel, recipients, m.ID, m, alertIDs, m.Time)
}

// QueuedMessage is what a delivery is to send, and to whom if not to the channel's own recipients.
type QueuedMessage struct {
	Message    alerts.Message
	Recipients []string
}

// QueuedMessage returns that of a delivery.
func (s *Store) QueuedMessage(ctx context.Context, id int64) (QueuedMessage, error) {
	return pg.One(ctx, s.db, "reading a message", pgx.RowToStructByPos[QueuedMessage], `SELECT message, recipients FROM deliveries WHERE id = $1`, id)
}

// MarkRefused records that the receiver will never take a message, which then waits for ResendDeliveries.
func (s *Store) MarkRefused(ctx context.Context, id int64, now time.Time) error {
	return pg.Exec(ctx, s.db, "recording a refusal", `UPDATE deliveries SET refused_at = $2 WHERE id = $1`, id, now)
}

// HoldChannel records, with the message that it answered, until when a receiver wants to be left alone.
func (s *Store) HoldChannel(ctx context.Context, id int64, until time.Time) error {
	return pg.Exec(ctx, s.db, "recording a receiver's wish to wait", `UPDATE deliveries SET held_until = $2 WHERE id = $1`, id, until)
}

// ResendDeliveries makes all of a channel's undelivered messages due, refused or not, and returns their number.
func (s *Store) ResendDeliveries(ctx context.Context, channel string, now time.Time) (int, error) {
	return pg.Affect(ctx, s.db, "queueing messages again", `
		UPDATE deliveries SET refused_at = NULL, held_until = NULL, due_at = $2 WHERE channel = $1 AND delivered_at IS NULL`,
		pg.Text(channel), now)
}

// RetryRefused gives every refused message another attempt.
func (s *Store) RetryRefused(ctx context.Context) error {
	return pg.Exec(ctx, s.db, "queueing refused messages again",
		`UPDATE deliveries SET refused_at = NULL WHERE refused_at IS NOT NULL AND delivered_at IS NULL`)
}

// KeepRecipients takes all other addresses off a site's undelivered messages to its own recipients,
// and drops a message that is left with none. One that was refused, perhaps for such an address, is tried again.
func (s *Store) KeepRecipients(ctx context.Context, siteID int64, kept []string) error {
	const waiting = `delivered_at IS NULL AND recipients IS NOT NULL AND alert_ids[1] IN (SELECT id FROM alerts WHERE site_id = $1)`

	kept = append([]string{}, kept...)
	err := pg.Exec(ctx, s.db, "dropping messages to former recipients", `
		DELETE FROM deliveries WHERE `+waiting+` AND NOT recipients && $2`, siteID, kept)
	if err != nil {
		return err
	}

	return pg.Exec(ctx, s.db, "taking former recipients off messages", `
		UPDATE deliveries SET refused_at = NULL, recipients = ARRAY(SELECT r FROM unnest(recipients) r WHERE r = ANY ($2))
		WHERE `+waiting+` AND NOT recipients <@ $2`, siteID, kept)
}
