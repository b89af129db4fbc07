package storage

import (
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/pg"
)

// ErrNotFound is returned for a row that does not exist.
var ErrNotFound = pg.ErrNoRow

// ErrDamaged is wrapped by the error for an epoch that cannot be read back whole.
var ErrDamaged = fault.ErrDamaged

// IsUnavailable reports whether an error means that the database is away, so that a later try may succeed.
func IsUnavailable(err error) bool { return fault.IsDisconnected(pg.Mark(err)) }
