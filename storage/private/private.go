// Package private runs a PostgreSQL server in a folder, for as long as any process is using it.
//
// Start with [Open], connect to [Server.URL], and call [Server.Close] when done. Any number of
// processes may open the same folder at once. [DefaultDir] is the folder that monitor uses, and
// [Program] finds tools such as pg_dump in the server's version.
//
// # How the server is shared
//
// A process that has opened the folder is a user. The server belongs to none of its users, since any
// of them may exit or be killed first. It is the child of a keeper: a second copy of the running
// program, which this package takes over before main begins. Users hold a shared lock on a file, and
// the keeper stops the server when it can lock that file alone. The system releases the locks of a
// dead process, so nothing depends on a clean exit.
package private

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/rs/zerolog"
)

// Options say where the database lives and where PostgreSQL's programs may come from.
//
// Two environment variables also apply. MONITOR_POSTGRES_BIN names the folder of the programs to
// use, and MONITOR_POSTGRES_MIRROR a URL to download them from when none are installed.
type Options struct {
	// Dir is the data folder. It is made if it is missing.
	Dir string
	// Log records downloads, first starts and restarts. The zero value is silent.
	Log zerolog.Logger
	// Offline forbids downloading PostgreSQL. An earlier download is still used.
	Offline bool
	// Temporary makes a database for tests: it is never flushed to disk, and is deleted when it stops.
	Temporary bool

	// loopback chooses TCP and a password, as on Windows, instead of a Unix socket.
	loopback bool
}

// Server is one process's handle on the database in a data folder.
type Server struct {
	opts  Options
	home  home
	users *flock.Flock
	addr  address

	keepers      sync.WaitGroup // those that this process started and has yet to reap
	stopWatching func()
	closeOnce    sync.Once
	closeErr     error
}

// Open returns once the database in opts.Dir accepts connections, creating and starting it if need be.
// Until Close, a server that dies is started again at the same URL. The context bounds only the start.
func Open(ctx context.Context, opts Options) (*Server, error) {
	opts.loopback = opts.loopback || runtime.GOOS == "windows"

	h, err := homeIn(opts.Dir)
	if err != nil {
		return nil, err
	}

	s := &Server{opts: opts, home: h, users: h.lock(usersLock)}
	if err := s.join(ctx); err != nil {
		return nil, fmt.Errorf("private database in %s: %w", opts.Dir, err)
	}

	watchCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var watcher sync.WaitGroup
	watcher.Go(func() { s.watch(watchCtx) })
	s.stopWatching = func() {
		cancel()
		watcher.Wait()
	}

	return s, nil
}

// URL returns a connection string for pgx and for PostgreSQL's own programs. It is valid until Close.
// They all complete it from PGSERVICE, PGOPTIONS and the like, as does Open, so unset any that are meant for another server.
func (s *Server) URL() string { return s.addr.url }

// Close ends this use of the server. If no other user is left, it returns once the server has stopped.
func (s *Server) Close() error {
	s.closeOnce.Do(func() {
		s.stopWatching()

		ctx, cancel := context.WithTimeout(context.Background(), transitionTimeout)
		defer cancel()

		leaveErr := s.withGateLock(ctx, func() error { return s.leave(ctx) })

		// The users' lock is still held if the gate lock could not be had.
		err := errors.Join(leaveErr, s.users.Unlock(), s.addr.close())
		if err != nil {
			s.closeErr = fmt.Errorf("stopping the private database in %s: %w", s.opts.Dir, err)
		}
	})

	return s.closeErr
}

const (
	// watchInterval is the pause between checks that the server is alive. A check only tries a lock.
	watchInterval = 250 * time.Millisecond
	// maxRestartBackoff keeps a server that cannot start from filling the log.
	maxRestartBackoff = 30 * time.Second
)

// watch starts the server again whenever it dies, pausing longer after each failure.
func (s *Server) watch(ctx context.Context) {
	pause := watchInterval
	for {
		if err := sleep(ctx, pause); err != nil {
			return
		}

		alive, err := s.home.keeperAlive()
		if err == nil && alive {
			pause = watchInterval
			continue
		}

		s.opts.Log.Warn().Str("log", s.home.path(logFile)).Msg("the private database has stopped; starting it again")
		err = s.withGateLock(ctx, func() error { return s.ensureRunning(ctx) })
		if err != nil && ctx.Err() == nil {
			s.opts.Log.Error().Err(err).Msg("the private database did not start")
		}

		pause = min(2*pause, maxRestartBackoff)
	}
}
