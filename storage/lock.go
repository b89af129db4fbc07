package storage

import (
	"context"
	"errors"

	"deformation-monitor/internal/pg"
)

// ErrBusy is returned by Exclusively when it was not to wait.
//
// Deprecated: It serves only the monitor program.
var ErrBusy = errors.New("another process is at this work")

// Exclusively runs work while no other process runs work of that name. The
// lock goes with the connection, so a process that is killed leaves none behind.
//
// Deprecated: It serves only the monitor program.
func (s *Store) Exclusively(ctx context.Context, name string, wait bool, work func() error) error {
	if err := s.takeLockSlot(ctx, wait); err != nil {
		return err
	}
	defer func() { <-s.lockSlots }()

	conn, err := s.pool.Acquire(ctx)
	if err != nil {
		return pg.Wrap("locking "+name, err)
	}
	defer conn.Release()

	sql := `SELECT pg_try_advisory_lock(hashtextextended($1, 0))`
	locked := false
	if wait {
		sql = `SELECT true FROM pg_advisory_lock(hashtextextended($1, 0))`
	}

	if err := conn.QueryRow(ctx, sql, name).Scan(&locked); err != nil {
		return pg.Wrap("locking "+name, err)
	}

	if !locked {
		return ErrBusy
	}

	defer func() {
		if _, err := conn.Exec(ctx, `SELECT pg_advisory_unlock(hashtextextended($1, 0))`, name); err != nil {
			_ = conn.Conn().Close(ctx) // That releases the lock just as well.
		}
	}()

	return work()
}

// takeLockSlot keeps locks from taking every connection, after which their holders would wait for ever.
func (s *Store) takeLockSlot(ctx context.Context, wait bool) error {
	if !wait {
		select {
		case s.lockSlots <- struct{}{}:
			return nil
		default:
			return ErrBusy
		}
	}

	select {
	case s.lockSlots <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
