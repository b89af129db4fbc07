package private

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	// pollInterval is the pause between looks at something that is expected within milliseconds.
	pollInterval = 4 * time.Millisecond
	// patience is how long a server gets to answer, or to stop.
	patience = time.Minute
)

// atGate runs f while no other user joins, leaves or starts a keeper.
func (s *Server) atGate(ctx context.Context, f func() error) error {
	gate := s.home.lock(gateLock)
	if _, err := gate.TryLockContext(ctx, 2*pollInterval); err != nil {
		return err
	}
	return errors.Join(f(), gate.Unlock())
}

// join makes this process a user of a running server.
func (s *Server) join(ctx context.Context) error {
	if err := s.home.create(s.opts.Temporary); err != nil {
		return err
	}

	slow := time.AfterFunc(10*time.Second, func() {
		s.opts.Log.Info().Str("log", s.home.path(logFile)).Msg("waiting for the private database to start")
	})
	defer slow.Stop()

	return s.atGate(ctx, func() (err error) {
		// A keeper that is stopping its server holds this lock until it has finished.
		if _, err := s.users.TryRLockContext(ctx, pollInterval); err != nil {
			return err
		}

		s.addr, err = s.address(ctx)
		if err == nil {
			err = s.ensureRunning(ctx)
		}
		if err != nil {
			leaveCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
			defer cancel()
			return errors.Join(err, s.leave(leaveCtx), s.addr.close())
		}

		return nil
	})
}

// leave ends this process's use of the server and, if no user is left, waits for the keeper to finish.
func (s *Server) leave(ctx context.Context) error {
	if err := s.users.Unlock(); err != nil {
		return err
	}
	if inUse, err := s.home.inUse(); err != nil || inUse {
		return err
	}

	err := poll(ctx, func() (bool, error) {
		kept, err := s.home.kept()
		return !kept, err
	})
	if err == nil {
		s.keepers.Wait()
	}

	return err
}

// ensureRunning starts a keeper unless there is one, and waits until its server accepts connections.
func (s *Server) ensureRunning(ctx context.Context) error {
	const attempts = 3
	vanished := 0
	deadline := time.Now().Add(2 * patience)
	return poll(ctx, func() (bool, error) {
		kept, err := s.home.kept()
		if err != nil {
			return false, err
		}

		if !kept {
			err := s.startKeeper(ctx)
			vanished++
			if errors.Is(err, errKeeperVanished) && vanished < attempts {
				return false, nil
			}
			return true, err
		}

		err = ping(ctx, s.addr.url)
		if notReady(err) || notListening(err) && time.Now().Before(deadline) {
			return false, sleep(ctx, 5*pollInterval)
		}

		return true, err
	})
}

func ping(ctx context.Context, url string) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	conn, err := pgconn.Connect(ctx, url)
	if err != nil {
		return err
	}
	_ = conn.Close(ctx) // the server has answered, which is all that was asked
	return nil
}

// notReady reports whether the server answered that it is starting, recovering or stopping.
func notReady(err error) bool {
	const operatorIntervention = "57" // a class of SQLSTATE
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && strings.HasPrefix(refusal.Code, operatorIntervention)
}

// notListening reports whether the server failed to answer at all, as it does just before or after its life.
func notListening(err error) bool {
	_, failed := errors.AsType[*pgconn.ConnectError](err)
	_, answered := errors.AsType[*pgconn.PgError](err)
	return failed && !answered && !errors.Is(err, fs.ErrPermission)
}

// poll calls done until it reports true or fails.
func poll(ctx context.Context, done func() (bool, error)) error {
	for {
		if ok, err := done(); ok || err != nil {
			return err
		}
		if err := sleep(ctx, pollInterval); err != nil {
			return fmt.Errorf("waiting for PostgreSQL: %w", err)
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}
