package private

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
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

const (
	// maxLogSize is the size above which the log is rotated at the next start.
	maxLogSize = 1 << 20
	// quotedLogLines is enough for PostgreSQL's message, detail and hint, and its last line.
	quotedLogLines = 4
)

// cluster is what a keeper needs in order to run PostgreSQL in a home.
type cluster struct {
	home
	keeperConfig
	log *os.File
}

// server is a running PostgreSQL.
type server struct {
	exited <-chan struct{}
	stop   func() // asks for a clean shutdown, and forces one if that takes too long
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
		// A temporary cluster that is still here was left by a crash. It was never flushed, so it may be damaged.
		if err := os.RemoveAll(c.path(clusterDir)); err != nil {
			return err
		}
		defer os.RemoveAll(c.path(clusterDir))
	}
	defer os.RemoveAll(c.path(newClusterDir))
	defer l.close()

	if err := c.ensureCreated(ctx, l); err != nil {
		return err
	}

	args, err := c.listenArgs()
	if err != nil {
		return err
	}

	// systemd deletes a user's files in /dev/shm at logout, even under a running server.
	if runtime.GOOS == "linux" {
		args = append(args, "--dynamic_shared_memory_type=mmap")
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

// ensureCreated runs initdb in a temporary folder and renames it, so that an interruption leaves no half-made cluster.
func (c cluster) ensureCreated(ctx context.Context, l *launcher) error {
	major, err := c.major()
	if err != nil || major != 0 {
		return err
	}

	dir := c.path(newClusterDir)
	if err := os.RemoveAll(dir); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o700); err != nil {
		return err
	}

	if err := l.initdb(ctx, dir, c.initdbArgs()); err != nil {
		return fmt.Errorf("initdb failed: %w", err)
	}

	settings := tuning
	if c.Temporary {
		settings += temporaryTuning
	}
	if err := c.write(filepath.Join(newClusterDir, "postgresql.conf"), os.O_APPEND, settings); err != nil {
		return err
	}

	if err := os.Rename(dir, c.path(clusterDir)); err != nil {
		return err
	}

	return c.sync()
}

func (c cluster) initdbArgs() []string {
	// The C locale sorts the same on every system, so an upgrade of the system cannot spoil an index.
	args := []string{"--username=" + role, "--encoding=UTF8", "--locale=C", "--no-instructions"}

	if c.Loopback {
		args = append(args, "--auth=scram-sha-256", "--pwfile="+c.path(passwordFile))
	} else {
		args = append(args, "--auth-local=trust", "--auth-host=reject")
	}

	if c.Temporary {
		return append(args, "--no-sync")
	}
	return append(args, "--data-checksums")
}

// listenArgs go on the command line, where no configuration file can override them.
func (c cluster) listenArgs() ([]string, error) {
	if !c.Loopback {
		// The server works in the cluster, so "." is short enough whatever the path.
		return []string{"--listen_addresses=", "--port=" + socketPort, "--unix_socket_directories=."}, nil
	}

	text, err := os.ReadFile(c.path(portFile))
	if err != nil {
		return nil, err
	}

	port := strings.TrimSpace(string(text))
	return []string{"--listen_addresses=" + loopbackIP, "--port=" + port, "--unix_socket_directories="}, nil
}

// openLog opens the log for appending, first setting a large one aside.
func (c cluster) openLog() (*os.File, error) {
	path := c.path(logFile)
	if info, err := os.Stat(path); err == nil && info.Size() > maxLogSize {
		_ = os.Rename(path, path+".old") // at worst the log goes on growing
	}
	return c.openFile(logFile, os.O_WRONLY|os.O_APPEND)
}

// logSince quotes the last lines written to the log after an offset, for an error message.
func (c cluster) logSince(offset int64) string {
	text, _ := os.ReadFile(c.path(logFile)) // without the log, the error stands alone
	start := min(offset, int64(len(text)))

	added := strings.TrimSpace(string(text[start:]))
	if added == "" {
		return ""
	}

	lines := strings.Split(added, "\n")
	last := lines[max(0, len(lines)-quotedLogLines):]
	return "; " + c.path(logFile) + " ends: " + strings.Join(last, " | ")
}
