package store

import (
	"context"
	"time"

	"deformation-monitor/internal/pg"
)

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
