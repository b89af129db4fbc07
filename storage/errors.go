package storage

import (
	"errors"
	"io"
	"net"
	"strings"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/pg"

	"github.com/jackc/pgx/v5/pgconn"
)

// ErrNotFound is returned for a row that does not exist.
var ErrNotFound = pg.ErrNoRow

// ErrDamaged is wrapped by the error for an epoch that cannot be read back whole.
var ErrDamaged = fault.ErrDamaged

// IsUnavailable reports whether an error means that the database is away, so that a later try may succeed.
func IsUnavailable(err error) bool {
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return true
	}

	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		// A broken connection, or a server that is shutting down or starting.
		return strings.HasPrefix(pgErr.Code, "08") || strings.HasPrefix(pgErr.Code, "57P")
	}

	_, broken := errors.AsType[*net.OpError](err)
	return broken || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
}
