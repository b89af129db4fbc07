// Package storage keeps sites, epochs and alerts in PostgreSQL.
//
// To read a monitor's database from another program, start with [OpenReadOnly]. Find a site with
// [Store.Site], list its epochs with [Store.Epochs], and read one with [Store.Load], or with
// [Store.LoadColumns] if only a fixed pair is wanted.
//
// Leave writing to the monitor program: an epoch that goes round its import is not checked as one should be.
package storage

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"

	"deformation-monitor/internal/pg"
	"deformation-monitor/migrations"
)

// Store is a database, or one transaction in it. Outside a transaction it is safe for concurrent use.
type Store struct {
	pool *pgxpool.Pool
	// db is the pool or the transaction.
	db pg.DB
}

// leastConnections leaves room for the job queue's listener and workers beside the queries.
const leastConnections = 20

// Open connects to the database at url and brings its schema up to date.
func Open(ctx context.Context, url string) (*Store, error) {
	config, err := poolConfig(url)
	if err != nil {
		return nil, err
	}
	return open(ctx, config, migrations.Apply)
}

// OpenReadOnly connects to the database at url, and never changes it: it does not migrate, and
// every write fails. It works for a role that may only read, and on a standby server. It
// refuses a database whose schema is not that of this version.
func OpenReadOnly(ctx context.Context, url string) (*Store, error) {
	config, err := poolConfig(url)
	if err != nil {
		return nil, err
	}

	config.ConnConfig.RuntimeParams["default_transaction_read_only"] = "on"
	return open(ctx, config, migrations.Check)
}

func open(ctx context.Context, config *pgxpool.Config, prepare func(context.Context, *pgxpool.Pool) error) (*Store, error) {
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}

	if err := pool.Ping(ctx); err != nil {
		pool.Close()
		return nil, fmt.Errorf("the database cannot be reached: %w", err)
	}
	if err := prepare(ctx, pool); err != nil {
		pool.Close()
		return nil, err
	}

	return &Store{pool: pool, db: pool}, nil
}

func poolConfig(url string) (*pgxpool.Config, error) {
	config, err := parseAddress(url)
	if err != nil {
		return nil, err
	}

	config.MaxConns = max(config.MaxConns, leastConnections)
	maps.Copy(config.ConnConfig.RuntimeParams, map[string]string{
		"client_encoding": "UTF8",
		// Compiling a plan takes longer than any of these queries.
		"jit": "off",
		// A machine that loses power gives up its locks after a minute, not after two hours.
		"tcp_keepalives_idle":     "30",
		"tcp_keepalives_interval": "10",
		"tcp_keepalives_count":    "3",
	})

	config.AfterConnect = func(_ context.Context, conn *pgx.Conn) error {
		inUTC := &pgtype.TimestamptzCodec{ScanLocation: time.UTC}
		conn.TypeMap().RegisterType(&pgtype.Type{Name: "timestamptz", OID: pgtype.TimestamptzOID, Codec: inUTC})
		return nil
	}

	return config, nil
}

func parseAddress(url string) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// pgx's message can quote a password that it failed to recognise.
		return nil, errors.New("the database address cannot be read; it looks like postgres://user:password@host:5432/name")
	}

	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = 10 * time.Second
	}

	return config, nil
}

// Close closes all connections.
func (s *Store) Close() { s.pool.Close() }

// Ping checks that the database answers.
func (s *Store) Ping(ctx context.Context) error { return s.pool.Ping(ctx) }

// Conn returns the pool or the transaction, for monitor's own internal packages.
//
// Deprecated: It serves only the monitor program.
func (s *Store) Conn() pg.DB { return s.db }

// Transact runs work in one transaction, which is committed if work returns nil.
func (s *Store) Transact(ctx context.Context, work func(tx *Store) error) error {
	return pgx.BeginFunc(ctx, s.db, func(tx pgx.Tx) error { return work(&Store{pool: s.pool, db: tx}) })
}

// Page selects part of a list. A Limit of zero means all the rest.
type Page struct {
	Offset, Limit int
}
