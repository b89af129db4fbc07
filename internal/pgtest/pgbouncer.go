package pgtest

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// Bouncer starts PgBouncer in front of a test's database, in "session" or "transaction" mode, and
// returns its URL. Where PgBouncer is not installed the test is skipped, except in CI.
func Bouncer(tb testing.TB, url, mode string) string {
	tb.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/pgbouncer")
	}
	if err != nil && os.Getenv("CI") == "" {
		tb.Skip("PgBouncer is not installed; on Debian its package is pgbouncer")
	}
	check(tb, err)

	server, err := pgconn.ParseConfig(url)
	check(tb, err)

	// PgBouncer refuses to run as root, and another user cannot enter the server's folder.
	// So it has a folder that is open to all, and reaches the server through a relay.
	dir, err := os.MkdirTemp("", "bouncer") //nolint:usetesting // tb.TempDir is closed to others, and long for a socket
	check(tb, err)
	tb.Cleanup(func() { check(tb, os.RemoveAll(dir)) })
	check(tb, os.Chmod(dir, 0o777))

	target := fmt.Sprintf("host=127.0.0.1 port=%d dbname=%s user=%s", Relay(tb, url, nil), server.Database, server.User)
	if server.Password != "" {
		target += " password='" + strings.ReplaceAll(server.Password, "'", "''") + "'"
	}

	settings := fmt.Sprintf("[databases]\npooled = %s\n[pgbouncer]\nunix_socket_dir = %s\nauth_type = any\npool_mode = %s\n", target, dir, mode)
	if os.Geteuid() == 0 {
		settings += "user = nobody\n"
	}

	path := filepath.Join(dir, "pgbouncer.ini")
	check(tb, os.WriteFile(path, []byte(settings), 0o600))
	startBouncer(tb, exec.CommandContext(tb.Context(), program, path))

	return "postgres://monitor@/pooled?port=6432&host=" + dir
}

// startBouncer returns when its log says that it listens.
func startBouncer(tb testing.TB, cmd *exec.Cmd) {
	tb.Helper()
	log, err := cmd.StderrPipe()
	check(tb, err)
	check(tb, cmd.Start())
	tb.Cleanup(func() { _ = cmd.Wait() }) // The test's context has killed it by now.

	var said []string
	for lines := bufio.NewScanner(log); lines.Scan(); {
		said = append(said, lines.Text())
		if strings.Contains(lines.Text(), "process up") {
			go io.Copy(io.Discard, log) //nolint:errcheck // It ends with PgBouncer.
			return
		}
	}

	tb.Fatalf("PgBouncer did not start: %q", said)
}
