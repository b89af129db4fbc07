// Package pg runs SQL through pgx for the packages storage and store. Each call
// names what it is doing, as in "listing the sites", and its error says so.
package pg

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"deformation-monitor/internal/fault"
)

// ErrNoRow is returned, unwrapped, for a row that does not exist.
var ErrNoRow = errors.New("not found")

// DB is a pool of connections, or a transaction.
type DB interface {
	Begin(ctx context.Context) (pgx.Tx, error)
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	CopyFrom(ctx context.Context, table pgx.Identifier, columns []string, rows pgx.CopyFromSource) (int64, error)
}

// All runs a query and scans each row.
func All[T any](ctx context.Context, db DB, doing string, scan pgx.RowToFunc[T], sql string, args ...any) ([]T, error) {
	rows, err := db.Query(ctx, sql, args...)
	if err != nil {
		return nil, Wrap(doing, err)
	}

	found, err := pgx.CollectRows(rows, scan)
	return found, Wrap(doing, err)
}

// One runs a query and scans its first row, or returns ErrNoRow.
func One[T any](ctx context.Context, db DB, doing string, scan pgx.RowToFunc[T], sql string, args ...any) (T, error) {
	var none T

	found, err := All(ctx, db, doing, scan, sql, args...)
	if err != nil {
		return none, err
	}
	if len(found) == 0 {
		return none, ErrNoRow
	}

	return found[0], nil
}

// Exec runs a statement.
func Exec(ctx context.Context, db DB, doing, sql string, args ...any) error {
	_, err := Affect(ctx, db, doing, sql, args...)
	return err
}

// Affect runs a statement, and returns the number of rows that it affected.
func Affect(ctx context.Context, db DB, doing, sql string, args ...any) (int, error) {
	tag, err := db.Exec(ctx, sql, args...)
	return int(tag.RowsAffected()), Wrap(doing, err)
}

// EachRaw hands over each row in PostgreSQL's binary form, valid only during
// the call. Thousands of rows a request are too many to scan by reflection.
func EachRaw(ctx context.Context, db DB, doing, sql string, args []any, use func(values [][]byte) error) error {
	binary := []any{pgx.QueryExecModeCacheStatement, pgx.QueryResultFormats{pgx.BinaryFormatCode}}
	rows, err := db.Query(ctx, sql, append(binary, args...)...)
	if err != nil {
		return Wrap(doing, err)
	}
	defer rows.Close()

	for rows.Next() {
		if err := use(rows.RawValues()); err != nil {
			return err
		}
	}

	return Wrap(doing, rows.Err())
}

// Wrap adds to an error, if there is one, what was being done.
func Wrap(doing string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", doing, Mark(err))
}

// Mark lets package fault recognise an error from pgx that means a lost connection.
// Give it no other errors, since a file that is cut short gives io.ErrUnexpectedEOF too.
func Mark(err error) error {
	_, unreachable := errors.AsType[*pgconn.ConnectError](err)
	if unreachable || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) || errors.Is(err, pgconn.ErrConnClosed) {
		return fault.Disconnected(err)
	}
	return err
}

// Text replaces what a text column cannot hold, as in a file name in some old code page.
func Text(text string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "\uFFFD")
}
