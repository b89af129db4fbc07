package storage

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"

	"deformation-monitor/internal/pg"
)

const (
	// defaultConnections leaves room for the job queue's workers beside the queries.
	defaultConnections = 20
	// spareConnections are never given to locks, whose holders need others to work with.
	spareConnections = 2
	// leastConnections lets one site be processed while a channel is slow.
	leastConnections = spareConnections + 2
)

// sessionSettings apply to every connection, whatever the server's defaults are.
var sessionSettings = map[string]string{
	// A transaction that has waited for a site's lock must see what its holder wrote.
	"default_transaction_isolation": "read committed",
	// Compiling a plan takes longer than any of these queries.
	"jit": "off",
	// A machine that loses power gives up its locks after a minute, not after two hours.
	"tcp_keepalives_idle":     "30",
	"tcp_keepalives_interval": "10",
	"tcp_keepalives_count":    "3",
}

// poolConfig prepares connections with the address's settings, then sessionSettings, then extra.
func poolConfig(url string, extra map[string]string) (*pgxpool.Config, error) {
	config, settings, err := pg.ParseAddress(url)
	if err != nil {
		return nil, err
	}

	// The pool's own parser does not tell its default from a number that was given.
	plain, err := pgconn.ParseConfig(url)
	if err != nil || plain.RuntimeParams["pool_max_conns"] == "" {
		config.MaxConns = defaultConnections
	}
	config.MaxConns = max(config.MaxConns, leastConnections)

	maps.Copy(settings, sessionSettings)
	maps.Copy(settings, extra)
	config.ConnConfig.AfterConnect = func(ctx context.Context, conn *pgconn.PgConn) error {
		ctx, cancel := context.WithTimeout(ctx, config.ConnConfig.ConnectTimeout)
		defer cancel()

		return applySettings(ctx, conn, settings)
	}

	config.AfterConnect = func(_ context.Context, conn *pgx.Conn) error {
		inUTC := &pgtype.TimestamptzCodec{ScanLocation: time.UTC}
		conn.TypeMap().RegisterType(&pgtype.Type{Name: "timestamptz", OID: pgtype.TimestamptzOID, Codec: inUTC})
		return nil
	}

	return config, nil
}

// applySettings sets them for the session, in one statement.
func applySettings(ctx context.Context, conn *pgconn.PgConn, settings map[string]string) error {
	var calls []string
	var args [][]byte
	for name, value := range settings {
		args = append(args, []byte(name), []byte(value))
		calls = append(calls, fmt.Sprintf("set_config($%d, $%d, false)", len(args)-1, len(args)))
	}

	_, err := conn.ExecParams(ctx, "SELECT "+strings.Join(calls, ", "), args, nil, nil, nil).Close()
	return pg.Wrap("applying the session's settings", err)
}

// checkPooler refuses a pooler that lends out a session for one transaction at a time. Locks would not
// hold there, and our settings would pass to its other clients. It changes no setting itself.
func checkPooler(ctx context.Context, config *pgx.ConnConfig) error {
	config = config.Copy()
	config.AfterConnect = nil

	var sessions []uint32
	for range 2 {
		conn, err := pgx.ConnectConfig(ctx, config)
		if err != nil {
			return fmt.Errorf("the database cannot be reached: %w", err)
		}
		defer conn.Close(ctx)

		var session uint32
		err = conn.QueryRow(ctx, `SELECT pg_backend_pid()`, pgx.QueryExecModeExec).Scan(&session)
		if err != nil {
			return fmt.Errorf("the database cannot be reached: %w", err)
		}

		// A pooler makes up the number that it greets with, so this is the server itself.
		if session == conn.PgConn().PID() {
			return nil
		}
		sessions = append(sessions, session)
	}

	if sessions[0] == sessions[1] {
		return errors.New("the database address leads to a pooler in transaction mode, which breaks monitor's locks: use session mode, or connect directly")
	}

	return nil
}

// checkEncoding refuses a database that cannot store all text. SQL_ASCII can, since it converts nothing.
func checkEncoding(ctx context.Context, pool *pgxpool.Pool) error {
	encoding, err := pg.One(ctx, pool, "asking for the database's encoding", pgx.RowTo[string], `SHOW server_encoding`)
	if err != nil || encoding == "UTF8" || encoding == "SQL_ASCII" {
		return err
	}

	return fmt.Errorf("the database has the encoding %s, in which alerts cannot be stored: create one with ENCODING 'UTF8' TEMPLATE template0, "+
		"and move any data there with monitor database backup and restore", encoding)
}
