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
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"deformation-monitor/internal/pg"
	"deformation-monitor/migrations"
)

// Store is a database, or one transaction in it. Outside a transaction it is safe for concurrent use.
type Store struct {
	pool *pgxpool.Pool
	// db is the pool or the transaction.
	db pg.DB
	// lockSlots is a semaphore for the connections that hold locks.
	lockSlots chan struct{}
}

// Open connects to the database at url and brings its schema up to date.
// It keeps up to 20 connections, or the number that the url gives as pool_max_conns.
func Open(ctx context.Context, url string) (*Store, error) {
	config, err := poolConfig(url, nil)
	if err != nil {
		return nil, err
	}

	return open(ctx, config, func(ctx context.Context, pool *pgxpool.Pool) error {
		if err := checkEncoding(ctx, pool); err != nil {
			return err
		}
		return migrations.Apply(ctx, pool)
	})
}

// OpenReadOnly connects to the database at url, and never changes it: it does not migrate, and
// every write fails. It works for a role that may only read, and on a standby server. It
// refuses a database whose schema is not that of this version.
func OpenReadOnly(ctx context.Context, url string) (*Store, error) {
	config, err := poolConfig(url, map[string]string{"default_transaction_read_only": "on"})
	if err != nil {
		return nil, err
	}

	return open(ctx, config, migrations.Check)
}

func open(ctx context.Context, config *pgxpool.Config, prepare func(context.Context, *pgxpool.Pool) error) (*Store, error) {
	if err := checkPooler(ctx, config.ConnConfig); err != nil {
		return nil, err
	}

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

	return &Store{pool: pool, db: pool, lockSlots: make(chan struct{}, config.MaxConns-spareConnections)}, nil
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
	var workErr error
	err := pgx.BeginFunc(ctx, s.db, func(tx pgx.Tx) error {
		workErr = work(&Store{pool: s.pool, db: tx, lockSlots: s.lockSlots})
		return workErr
	})
	if workErr != nil {
		return workErr
	}

	return pg.Wrap("beginning or committing a transaction", err)
}

// Page selects part of a list. A Limit of zero means all the rest.
type Page struct {
	Offset, Limit int
}
