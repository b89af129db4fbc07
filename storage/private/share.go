package private

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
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
		if s.addr, err = s.address(ctx); err == nil {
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
	deadline := time.Now().Add(10 * patience) // recovery after a crash can be slow
	return poll(ctx, func() (bool, error) {
		kept, err := s.home.kept()
		if err != nil {
			return false, err
		}
		if !kept {
			err := s.startKeeper(ctx)
			if vanished++; errors.Is(err, errKeeperVanished) && vanished < attempts {
				return false, nil
			}
			return true, err
		}
		err = ping(ctx, s.addr.url)
		if err != nil && mayPass(err) && time.Now().Before(deadline) {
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

// mayPass reports whether a failure to connect is that of a server that is starting, stopping or dying.
func mayPass(err error) bool {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		const operatorIntervention = "57"
		return refusal.Code[:min(2, len(refusal.Code))] == operatorIntervention
	}
	_, ok := errors.AsType[*pgconn.ConnectError](err)
	return ok && !errors.Is(err, fs.ErrPermission) && !errors.Is(err, context.DeadlineExceeded)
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
