package private

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// tuning is added to a new cluster's postgresql.conf, where its owner may change it.
const tuning = `
# Chosen by monitor for short queries over large values. Changes apply at the next start.
max_connections = 100
work_mem = 16MB
random_page_cost = 1.1
jit = off
max_parallel_workers_per_gather = 0
max_logical_replication_workers = 0
log_checkpoints = off
`

// temporaryTuning trades safety for speed, and makes room for many test binaries at once.
const temporaryTuning = `
max_connections = 400
fsync = off
synchronous_commit = off
full_page_writes = off
wal_level = minimal
max_wal_senders = 0
`

// cluster is a home as its keeper sees it.
type cluster struct {
	home
	orders
	log *os.File
}

// server is a running PostgreSQL.
type server struct {
	exited <-chan struct{}
	stop   func() // asks for a clean shutdown, and insists if that takes too long
}

// run makes the cluster if it is new, starts its server and stops it when the context ends.
func (c cluster) run(ctx context.Context, ready func()) (err error) {
	c.log, err = c.openLog()
	if err != nil {
		return err
	}
	defer c.log.Close()

	start, err := c.log.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}

	if err := c.serve(ctx, ready); err != nil {
		return fmt.Errorf("%w%s", err, c.logSince(start))
	}

	return nil
}

func (c cluster) serve(ctx context.Context, ready func()) error {
	l, err := newLauncher(ctx, c)
	if err != nil {
		return err
	}

	if c.Temporary {
		// One that is still here has been through a crash, without being flushed.
		if err := os.RemoveAll(c.path(clusterDir)); err != nil {
			return err
		}
		defer os.RemoveAll(c.path(clusterDir))
	}
	defer os.RemoveAll(c.path(draftDir))
	defer l.close()

	if err := c.ensureCreated(ctx, l); err != nil {
		return err
	}

	args, err := c.listenArgs()
	if err != nil {
		return err
	}

	srv, err := l.start(ctx, args)
	if err != nil {
		return fmt.Errorf("PostgreSQL did not start: %w", err)
	}

	ready()
	select {
	case <-srv.exited:
	case <-ctx.Done():
		srv.stop()
	}

	return nil
}

// ensureCreated runs initdb on a draft and renames it, so that an interruption leaves no half-made cluster.
func (c cluster) ensureCreated(ctx context.Context, l *launcher) error {
	if major, err := c.major(); major != 0 || err != nil {
		return err
	}

	draft := c.path(draftDir)
	if err := errors.Join(os.RemoveAll(draft), os.Mkdir(draft, 0o700)); err != nil {
		return err
	}

	// The C locale sorts the same on every system, so no upgrade of one can spoil an index.
	args := []string{"--username=" + role, "--encoding=UTF8", "--locale=C", "--no-instructions"}
	if c.Loopback {
		args = append(args, "--auth=scram-sha-256", "--pwfile="+c.path(passwordFile))
	} else {
		args = append(args, "--auth-local=trust", "--auth-host=reject")
	}

	settings := tuning
	if c.Temporary {
		args = append(args, "--no-sync")
		settings += temporaryTuning
	} else {
		args = append(args, "--data-checksums")
	}

	if err := l.initdb(ctx, draft, args); err != nil {
		return fmt.Errorf("initdb failed: %w", err)
	}
	if err := c.write(filepath.Join(draftDir, "postgresql.conf"), os.O_APPEND, settings); err != nil {
		return err
	}
	if err := os.Rename(draft, c.path(clusterDir)); err != nil {
		return err
	}

	return c.sync()
}

// listenArgs go on the command line, where no configuration file can override them.
func (c cluster) listenArgs() ([]string, error) {
	if !c.Loopback {
		// The server works in the cluster, so "." is short enough whatever the path.
		return []string{"--listen_addresses=", "--port=" + socketPort, "--unix_socket_directories=."}, nil
	}
	port, err := os.ReadFile(c.path(portFile))
	return []string{"--listen_addresses=" + loopbackIP, "--port=" + strings.TrimSpace(string(port)), "--unix_socket_directories="}, err
}

// openLog opens the log for appending, first setting a large one aside.
func (c cluster) openLog() (*os.File, error) {
	const largest = 1 << 20
	path := c.path(logFile)
	if info, err := os.Stat(path); err == nil && info.Size() > largest {
		_ = os.Rename(path, path+".old") // at worst the log goes on growing
	}
	return c.openFile(logFile, os.O_WRONLY|os.O_APPEND)
}

// logSince quotes the last lines written to the log after an offset, for an error message.
func (c cluster) logSince(offset int64) string {
	const most = 4
	text, _ := os.ReadFile(c.path(logFile))
	news := strings.TrimSpace(string(text[min(offset, int64(len(text))):]))
	if news == "" {
		return ""
	}
	lines := strings.Split(news, "\n")
	return "; " + c.path(logFile) + " ends: " + strings.Join(lines[max(0, len(lines)-most):], " | ")
}
