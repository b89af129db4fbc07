package storage

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/pg"
)

// Delivery is one message on its way to one channel.
//
// Deprecated: It serves only the monitor program.
type Delivery struct {
	ID        int64     `json:"-"`
	AlertIDs  []int64   `json:"-"`
	Channel   string    `json:"channel"`
	MessageID string    `json:"message_id"`
	QueuedAt  time.Time `json:"queued_at"`
	Attempts  int       `json:"attempts"`
	// LastError is why the last attempt failed, if it did.
	LastError   string     `json:"last_error,omitempty"`
	DeliveredAt *time.Time `json:"delivered_at,omitempty"`
	// RefusedAt is when the receiver refused it for good. It is then not tried until someone asks.
	RefusedAt *time.Time `json:"refused_at,omitempty"`
	// Reached lists the recipients that have a mail already, and DueAt is when to try next.
	Reached []string  `json:"-"`
	DueAt   time.Time `json:"-"`
	// HeldUntil is until when the receiver asked to be sent nothing.
	HeldUntil *time.Time `json:"-"`
}

const selectDeliveries = `
	SELECT id, alert_ids, channel, message_id, queued_at, attempts, last_error, delivered_at, refused_at, reached, due_at, held_until
	FROM deliveries `

// QueueDelivery stores a message for a channel. Call it in the transaction that changes its alerts.
//
// Deprecated: It serves only the monitor program.
func (s *Store) QueueDelivery(ctx context.Context, channel string, m alerts.Message) error {
	alertIDs := make([]int64, len(m.Alerts))
	for i := range m.Alerts {
		alertIDs[i] = m.Alerts[i].ID
	}
	return pg.Exec(ctx, s.db, "queueing a message", `
		INSERT INTO deliveries (channel, message_id, message, alert_ids, queued_at, due_at) VALUES ($1, $2, $3, $4, $5, $5)`,
		channel, m.ID, m, alertIDs, m.Time)
}

// WaitingDeliveries lists a channel's undelivered messages, the oldest first.
//
// Deprecated: It serves only the monitor program.
func (s *Store) WaitingDeliveries(ctx context.Context, channel string) ([]Delivery, error) {
	return pg.All(ctx, s.db, "listing the undelivered messages", pgx.RowToStructByPos[Delivery],
		selectDeliveries+`WHERE channel = $1 AND delivered_at IS NULL ORDER BY id`, channel)
}

// DeliveriesOf lists the deliveries that tell of any of these alerts, the oldest first.
//
// Deprecated: It serves only the monitor program.
func (s *Store) DeliveriesOf(ctx context.Context, alertIDs []int64) ([]Delivery, error) {
	return pg.All(ctx, s.db, "listing the messages about alerts", pgx.RowToStructByPos[Delivery],
		selectDeliveries+`WHERE alert_ids && $1 ORDER BY id`, alertIDs)
}

// DeliveryMessage returns what a delivery is to send.
//
// Deprecated: It serves only the monitor program.
func (s *Store) DeliveryMessage(ctx context.Context, id int64) (alerts.Message, error) {
	return pg.One(ctx, s.db, "reading a message", pgx.RowTo[alerts.Message], `SELECT message FROM deliveries WHERE id = $1`, id)
}

// MarkDelivered records an attempt that succeeded.
//
// Deprecated: It serves only the monitor program.
func (s *Store) MarkDelivered(ctx context.Context, id int64, now time.Time) error {
	return pg.Exec(ctx, s.db, "recording a delivery",
		`UPDATE deliveries SET attempts = attempts + 1, last_error = '', delivered_at = $2 WHERE id = $1`, id, now)
}

// MarkUndelivered records an attempt that failed, for all but the recipients reached.
//
// Deprecated: It serves only the monitor program.
func (s *Store) MarkUndelivered(ctx context.Context, id int64, reason string, reached []string) error {
	return pg.Exec(ctx, s.db, "recording a failed delivery",
		`UPDATE deliveries SET attempts = attempts + 1, last_error = $2, reached = $3 WHERE id = $1`, id, pg.Text(reason), reached)
}

// PostponeDeliveries sets when to try those messages again.
//
// Deprecated: It serves only the monitor program.
func (s *Store) PostponeDeliveries(ctx context.Context, ids []int64, until time.Time) error {
	return pg.Exec(ctx, s.db, "postponing messages", `UPDATE deliveries SET due_at = $2 WHERE id = ANY($1)`, ids, until)
}

// DiscardDeliveries deletes a channel's undelivered messages, and returns their number.
//
// Deprecated: It serves only the monitor program.
func (s *Store) DiscardDeliveries(ctx context.Context, channel string) (int, error) {
	return pg.Affect(ctx, s.db, "discarding messages", `DELETE FROM deliveries WHERE channel = $1 AND delivered_at IS NULL`, pg.Text(channel))
}

// Backlog sums up a channel's undelivered messages.
//
// Deprecated: It serves only the monitor program.
type Backlog struct {
	Channel string    `json:"channel"`
	Waiting int       `json:"waiting"`
	Since   time.Time `json:"since"`
	// Attempts counts the failed attempts on all of them, and LastError is the oldest one's, the refused coming last.
	Attempts  int       `json:"attempts"`
	LastError string    `json:"last_error,omitempty"`
	DueAt     time.Time `json:"due_at"`
	// Refused counts those of the waiting that were refused for good. DueAt is that of the others, if there are any.
	Refused int `json:"refused,omitempty"`
}

// Backlogs lists the channels that have undelivered messages.
//
// Deprecated: It serves only the monitor program.
func (s *Store) Backlogs(ctx context.Context) ([]Backlog, error) {
	return pg.All(ctx, s.db, "counting the undelivered messages", pgx.RowToStructByPos[Backlog], `
		SELECT channel, count(*), min(queued_at), sum(attempts), (array_agg(last_error ORDER BY refused_at IS NOT NULL, id))[1],
		       coalesce(min(due_at) FILTER (WHERE refused_at IS NULL), min(due_at)), count(refused_at)
		FROM deliveries WHERE delivered_at IS NULL GROUP BY channel ORDER BY channel`)
}
