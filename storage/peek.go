package storage

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// HasSites reports whether the database at url holds any site. Unlike Open it leaves the schema
// as it is, so that a backup made before an upgrade still suits the older program.
func HasSites(ctx context.Context, url string) (bool, error) {
	config, err := poolConfig(url, nil)
	if err != nil {
		return false, err
	}

	if err := checkPooler(ctx, config.ConnConfig); err != nil {
		return false, err
	}

	conn, err := pgx.ConnectConfig(ctx, config.ConnConfig)
	if err != nil {
		return false, fmt.Errorf("the database cannot be reached: %w", err)
	}
	defer conn.Close(ctx)

	var found bool
	err = conn.QueryRow(ctx, `SELECT EXISTS (SELECT FROM sites)`).Scan(&found)
	const undefinedTable = "42P01"
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code == undefinedTable {
		return false, nil
	}

	return found, err
}
