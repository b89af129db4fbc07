// Package migrations holds the database schema as numbered SQL files. They run
// forward only, and a released one is never edited.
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

// lockKey is the advisory lock under which one process at a time migrates: "monitor" in ASCII.
const lockKey = 0x6d6f6e69746f72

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

	sources := schema.ListSources()
	queueVersions := queue.AllVersions()
	current, err := isCurrent(ctx, pool, sources[len(sources)-1].Version, queueVersions[len(queueVersions)-1].Version)
	if current || err != nil {
		return err
	}

	// The lock has a connection of its own, and goes with it.
	holder, err := pgx.ConnectConfig(ctx, pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer holder.Close(context.WithoutCancel(ctx))

	if _, err := holder.Exec(ctx, `SELECT pg_advisory_lock($1)`, lockKey); err != nil {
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

// isCurrent costs one query, which is all that most commands need.
func isCurrent(ctx context.Context, pool *pgxpool.Pool, wantSchema int64, wantQueue int) (bool, error) {
	var schema int64
	var queue int
	err := pool.QueryRow(ctx, `
		SELECT (SELECT coalesce(max(version_id), 0) FROM schema_version),
		       (SELECT coalesce(max(version), 0) FROM river_migration)`).Scan(&schema, &queue)

	const undefinedTable = "42P01"
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && pgErr.Code == undefinedTable {
		return false, nil
	}

	if schema > wantSchema {
		return false, fmt.Errorf("the database has schema version %d, but this program knows only up to %d: use a later monitor", schema, wantSchema)
	}

	return schema == wantSchema && queue >= wantQueue, err
}
