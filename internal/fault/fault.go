// Package fault sorts errors by whose fault they are, which decides what a user
// is shown and whether the work is worth trying again.
package fault

import (
	"errors"
	"fmt"
)

// The kinds of error that lie with the caller. Their texts are safe to show.
// Any other error is the program's own, such as a database that is down.
var (
	ErrNotFound = errors.New("not found")
	ErrInvalid  = errors.New("invalid")
	ErrConflict = errors.New("conflict")
)

// ErrDamaged is wrapped by the error for an epoch that cannot be read back whole.
var ErrDamaged = errors.New("part of it is missing from the database: restore a backup, or import its source again with --replace")

// callers is an error of one of the caller's kinds, in its own words.
type callers struct {
	error
	kind error
}

func (c callers) Is(target error) bool { return target == c.kind }

func (c callers) Unwrap() error { return c.error }

// NotFoundf returns an error of the kind ErrNotFound.
func NotFoundf(format string, args ...any) error {
	return callers{fmt.Errorf(format, args...), ErrNotFound}
}

// Invalidf returns an error of the kind ErrInvalid.
func Invalidf(format string, args ...any) error {
	return callers{fmt.Errorf(format, args...), ErrInvalid}
}

// Conflictf returns an error of the kind ErrConflict.
func Conflictf(format string, args ...any) error {
	return callers{fmt.Errorf(format, args...), ErrConflict}
}

// Invalid gives an error, if there is one, the kind ErrInvalid.
func Invalid(err error) error {
	if err == nil {
		return nil
	}
	return callers{err, ErrInvalid}
}

// IsPermanent reports whether trying again would fail in the same way.
func IsPermanent(err error) bool {
	_, byCaller := errors.AsType[callers](err)
	return byCaller || errors.Is(err, ErrDamaged)
}

// Compute runs a computation on a user's data, whose errors are therefore
// ErrInvalid. A panic becomes an error too, so that one odd file cannot stop a
// server, or stop it again at every start.
func Compute[T any](compute func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = Invalidf("this data met a fault in monitor, which is worth reporting: %v", cause)
		}
	}()

	result, err = compute()
	return result, Invalid(err)
}
