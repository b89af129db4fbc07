package pgtest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"deformation-monitor/migrations"
	"deformation-monitor/storage/private"
)

// URL returns the URL of a new, empty database, which is dropped when the test ends.
// It is on the server that MONITOR_TEST_DATABASE_URL names, or else on a temporary one.
func URL(tb testing.TB) string {
	tb.Helper()
	h, err := sharedHost()
	check(tb, err)

	return h.lend(tb, emptyTemplate)
}

// Migrated is URL for a database that has the current schema. Copying that takes a third of the time of making it.
func Migrated(tb testing.TB) string {
	tb.Helper()
	h, err := sharedHost()
	check(tb, err)

	// Nothing would remove a template from a server that outlives the tests.
	if !h.temporary {
		address := h.lend(tb, emptyTemplate)
		check(tb, migrate(address))
		return address
	}

	template, err := migratedTemplate()
	check(tb, err)
	return h.lend(tb, template)
}

const emptyTemplate = "template0"

// host is the server on which the tests' databases are made.
type host struct {
	address   url.URL
	temporary bool
	admin     *pgxpool.Pool
	// strategy is the clause of CREATE DATABASE that copies whole files, which takes half the time.
	strategy string
}

// sharedHost is never closed. All of this user's running test binaries have the temporary
// server in common, and its keeper stops and deletes it when the last of them has exited.
var sharedHost = sync.OnceValues(func() (*host, error) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()

	if named := os.Getenv("MONITOR_TEST_DATABASE_URL"); named != "" {
		return connect(ctx, named, false)
	}

	dir := filepath.Join(os.TempDir(), fmt.Sprintf("monitor-test-%d", os.Geteuid()))
	server, err := private.Open(ctx, private.Options{Dir: dir, Offline: true, Temporary: true})
	if err != nil {
		return nil, err
	}

	return connect(ctx, server.URL(), true)
})

func connect(ctx context.Context, address string, temporary bool) (*host, error) {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Scheme == "" {
		return nil, errors.New("MONITOR_TEST_DATABASE_URL must look like postgres://user@host/database")
	}

	h := &host{address: *parsed, temporary: temporary}
	h.admin, err = pgxpool.New(context.WithoutCancel(ctx), address)
	if err != nil {
		return nil, err
	}

	// Before version 15 there was no other strategy, and no clause.
	var hasClause bool
	err = h.admin.QueryRow(ctx, `SELECT current_setting('server_version_num')::integer >= 150000`).Scan(&hasClause)
	if hasClause {
		h.strategy = "STRATEGY FILE_COPY"
	}

	return h, err
}

// migratedTemplate is this test binary's own, since another may be built from other migrations.
var migratedTemplate = sync.OnceValues(func() (string, error) {
	h, err := sharedHost()
	if err != nil {
		return "", err
	}

	name, err := h.create(emptyTemplate)
	if err != nil {
		return "", err
	}

	return name, migrate(h.urlOf(name))
})

func migrate(address string) error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()

	pool, err := pgxpool.New(ctx, address)
	if err != nil {
		return err
	}
	defer pool.Close()

	return migrations.Apply(ctx, pool)
}

// lend returns the URL of a copy of a template, and drops that when the test ends.
func (h *host) lend(tb testing.TB, template string) string {
	tb.Helper()
	name, err := h.create(template)
	check(tb, err)

	tb.Cleanup(func() { check(tb, h.execute("DROP DATABASE IF EXISTS "+name+" WITH (FORCE)")) })
	return h.urlOf(name)
}

func (h *host) create(template string) (name string, err error) {
	name = "monitor_test_" + strings.ToLower(rand.Text())
	return name, h.execute(fmt.Sprintf("CREATE DATABASE %s TEMPLATE %s ENCODING 'UTF8' %s", name, template, h.strategy))
}

func (h *host) execute(sql string) error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()

	_, err := h.admin.Exec(ctx, sql)
	return err
}

func (h *host) urlOf(name string) string {
	address := h.address
	address.Path = "/" + name
	return address.String()
}
