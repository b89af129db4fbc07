// Package pgtest gives tests databases on real PostgreSQL, with no set-up.
//
// Start with [Migrated], or with [URL] for a database without tables. A test that has to stop the server calls [NewServer].
//
// Tests never download PostgreSQL. They use an installed one, or the one that monitor has downloaded
// for itself. With neither they are skipped, except where CI is set, when they fail.
package pgtest

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/storage/private"
)

// timeout allows for a first start on a machine that is busy compiling other tests.
const timeout = 2 * time.Minute

// Program returns the path of one of PostgreSQL's programs, such as pg_dump or psql.
func Program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := private.Program(tb.Context(), private.Options{Offline: true}, name)
	check(tb, err)
	return path
}

// Setenv prepares the environment of a monitor that a test runs, by calling set for each variable.
// That monitor then uses the same PostgreSQL as the test, and never downloads one.
func Setenv(set func(key, value string)) { set("MONITOR_POSTGRES_BIN", binFolder()) }

var binFolder = sync.OnceValue(func() string {
	path, err := private.Program(context.Background(), private.Options{Offline: true}, "postgres")
	if err != nil {
		return "not-installed" // Naming any folder keeps monitor from downloading.
	}
	return filepath.Dir(path)
})

func execute(url, sql string) error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()

	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)

	_, err = conn.Exec(ctx, sql)
	return err
}

// check ends the test on an error. Outside CI, a missing PostgreSQL only skips it.
func check(tb testing.TB, err error) {
	tb.Helper()
	if errors.Is(err, private.ErrNoPrograms) && os.Getenv("CI") == "" {
		tb.Skipf("%v; \"monitor demo\" downloads it", err)
	}
	if err != nil {
		tb.Fatal(err)
	}
}
