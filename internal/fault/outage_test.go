package fault_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/pg"
)

func TestServersStateIsNeverTheCallersFault(t *testing.T) {
	causes := []error{
		&fs.PathError{Op: "write", Path: "x", Err: syscall.ENOSPC},
		&fs.PathError{Op: "open", Path: "x", Err: syscall.EMFILE},
		pg.Wrap("reading", io.ErrUnexpectedEOF),
		pg.Wrap("reading", pgconn.ErrConnClosed),
		context.Canceled,
	}
	for _, code := range []string{"08006", "25006", "40001", "40P01", "53100", "53200", "53300", "57014", "57P01", "58030"} {
		causes = append(causes, pg.Wrap("writing", &pgconn.PgError{Code: code}))
	}

	for _, cause := range causes {
		_, computed := fault.Compute(func() (any, error) { return nil, cause })
		for _, err := range []error{cause, computed, fault.Invalidf("a.gkf: %w", cause)} {
			if !fault.IsOutage(err) || fault.IsPermanent(err) || errors.Is(err, fault.ErrInvalid) {
				t.Errorf("%v counts against the data", err)
			}
		}
	}
}

func TestDatasFaultIsNoOutage(t *testing.T) {
	truncated := fmt.Errorf("a.xlsx: %w", io.ErrUnexpectedEOF)
	for _, err := range []error{nil, truncated, fs.ErrPermission, &pgconn.PgError{Code: "22003"}, &pgconn.PgError{Code: "25P02"}} {
		if fault.IsOutage(err) {
			t.Errorf("%v counts as an outage", err)
		}
	}
}
