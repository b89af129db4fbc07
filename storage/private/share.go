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
	// pollInterval is the pause between checks for something that is expected within milliseconds.
	pollInterval = 4 * time.Millisecond
	// pingInterval is longer, since each ping starts a server process and may write to the log.
	pingInterval = 5 * pollInterval

	// serverTimeout is how long a server gets to answer, or to stop.
	serverTimeout = time.Minute
	// transitionTimeout allows for waiting on another server to stop before ours starts or stops.
	transitionTimeout = 2 * serverTimeout
	// slowStart is when a person who is waiting should be told why.
	slowStart = 10 * time.Second

	// keeperAttempts allows for a keeper that exits because another one was already on its way.
	keeperAttempts = 3
)

// withGateLock runs f while no other user joins, leaves or starts a keeper.
func (s *Server) withGateLock(ctx context.Context, f func() error) error {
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

	slow := time.AfterFunc(slowStart, func() {
		s.opts.Log.Info().Str("log", s.home.path(logFile)).Msg("waiting for the private database to start")
	})
	defer slow.Stop()

	return s.withGateLock(ctx, func() (err error) {
		// A keeper that is stopping its server holds this lock until it has finished.
		if _, err := s.users.TryRLockContext(ctx, pollInterval); err != nil {
			return err
		}

		s.addr, err = s.address(ctx)
		if err == nil {
			err = s.ensureRunning(ctx)
		}
		if err != nil {
			leaveCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), serverTimeout)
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

	inUse, err := s.home.inUse()
	if err != nil || inUse {
		return err
	}

	err = poll(ctx, func() (bool, error) {
		alive, err := s.home.keeperAlive()
		return !alive, err
	})
	if err == nil {
		s.keepers.Wait()
	}

	return err
}

// ensureRunning starts a keeper unless there is one, and waits until its server accepts connections.
func (s *Server) ensureRunning(ctx context.Context) error {
	attempts := 0
	deadline := time.Now().Add(transitionTimeout)

	return poll(ctx, func() (bool, error) {
		alive, err := s.home.keeperAlive()
		if err != nil {
			return false, err
		}

		if !alive {
			attempts++
			err := s.startKeeper(ctx)
			if errors.Is(err, errKeeperExited) && attempts < keeperAttempts {
				return false, nil
			}
			return true, err
		}

		// Recovery after a crash may take any time, so only a server that is silent has a deadline.
		err = ping(ctx, s.addr.url)
		if notReady(err) || (notListening(err) && time.Now().Before(deadline)) {
			return false, sleep(ctx, pingInterval)
		}

		return true, err
	})
}

func ping(ctx context.Context, url string) error {
	ctx, cancel := context.WithTimeout(ctx, serverTimeout)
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

// notListening reports whether the server failed to answer at all, as it does just before it starts and after it stops.
func notListening(err error) bool {
	_, failed := errors.AsType[*pgconn.ConnectError](err)
	_, answered := errors.AsType[*pgconn.PgError](err)
	return failed && !answered && !errors.Is(err, fs.ErrPermission)
}

// poll calls done until it reports true or fails.
func poll(ctx context.Context, done func() (bool, error)) error {
	for {
		ok, err := done()
		if ok || err != nil {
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
