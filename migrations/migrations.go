// Package migrations holds the database schema as numbered SQL files. They run
// forward only, and a released one is never edited.
//
// [Apply] runs those that a database lacks. Most programs need not call it, since
// storage.Open does. The SQL files also describe each table, for those who query the database.
package migrations

import (
	"context"
	"embed"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

//go:embed *.sql
var files embed.FS

const (
	// lockKey is the advisory lock under which one process at a time migrates: "monitor" in ASCII.
	lockKey int64 = 0x6d6f6e69746f72
	// undefinedTable is the SQLSTATE with which a database that was never migrated answers.
	undefinedTable = "42P01"
)

// Apply brings the database up to date, the job queue's tables included. Many
// processes may call it at once. It refuses a database from a later version.
func Apply(ctx context.Context, pool *pgxpool.Pool) error {
	db := stdlib.OpenDBFromPool(pool)
	defer db.Close()

	schema, err := goose.NewProvider(goose.DialectPostgres, db, files, goose.WithTableName("schema_version"))
	if err != nil {
		return err
	}

	queue, err := rivermigrate.New(riverpgxv5.New(pool), nil)
	if err != nil {
		return err
	}

	queueVersions := queue.AllVersions()
	newestQueue := queueVersions[len(queueVersions)-1].Version

	current, err := isCurrent(ctx, pool, newestQueue)
	if current || err != nil {
		return err
	}

	// The lock is taken on a connection outside the pool, so that closing it releases the lock whatever happens.
	lockConn, err := pgx.ConnectConfig(ctx, pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer lockConn.Close(context.WithoutCancel(ctx))

	if _, err := lockConn.Exec(ctx, `SELECT pg_advisory_lock($1)`, lockKey); err != nil {
		return err
	}

	if _, err := schema.Up(ctx); err != nil {
		return fmt.Errorf("updating the database schema: %w", err)
	}
	if _, err := queue.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return fmt.Errorf("updating the job queue's schema: %w", err)
	}

	return nil
}

// Check returns an error unless the database has the schema that this version reads. It changes nothing.
func Check(ctx context.Context, pool *pgxpool.Pool) error {
	const anyQueue = 0
	current, err := isCurrent(ctx, pool, anyQueue)
	if err == nil && !current {
		return errors.New("the database is empty, or is from an earlier monitor: run any command of this version on it once, such as monitor sites")
	}
	return err
}

func newestSchema() (int64, error) {
	entries, err := files.ReadDir(".")
	if err != nil {
		return 0, err
	}
	return goose.NumericComponent(entries[len(entries)-1].Name())
}

// isCurrent reports whether there is nothing to migrate. It takes one query and no lock, so most commands start quickly.
func isCurrent(ctx context.Context, pool *pgxpool.Pool, wantQueue int) (bool, error) {
	wantSchema, err := newestSchema()
	if err != nil {
		return false, err
	}

	var schema int64
	var queue int
	err = pool.QueryRow(ctx, `
		SELECT (SELECT coalesce(max(version_id), 0) FROM schema_version),
		       (SELECT coalesce(max(version), 0) FROM river_migration)`).Scan(&schema, &queue)

	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && pgErr.Code == undefinedTable {
		return false, nil
	}
	if err != nil {
		return false, err
	}

	if schema > wantSchema {
		return false, fmt.Errorf("the database has schema version %d, but this program knows only up to %d: use a later monitor", schema, wantSchema)
	}

	return schema == wantSchema && queue >= wantQueue, nil
}
