// Package fault sorts errors by whose fault they are, which decides what a user
// is shown and whether the work is worth trying again.
package fault

import (
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"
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

// ErrBug is wrapped by the error for a panic. It is the program's fault, but would happen again.
var ErrBug = errors.New("this data met a fault in monitor, which is worth reporting with the stack in the log")

// callers is an error of one of the caller's kinds, in its own words. An outage within it takes that kind away.
type callers struct {
	error
	kind error
}

func (c callers) Is(target error) bool { return target == c.kind && !IsOutage(c.error) }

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

// Invalid gives an error, if there is one, the kind ErrInvalid. A bug stays a bug.
func Invalid(err error) error {
	if err == nil || errors.Is(err, ErrBug) {
		return err
	}
	return callers{err, ErrInvalid}
}

// IsPermanent reports whether trying again would fail in the same way.
func IsPermanent(err error) bool {
	if IsOutage(err) {
		return false
	}

	_, byCaller := errors.AsType[callers](err)
	return byCaller || errors.Is(err, ErrDamaged) || errors.Is(err, ErrBug)
}

// Compute runs a computation on a user's data, whose errors are therefore ErrInvalid.
// A panic becomes ErrBug, so that one odd file cannot stop a server, or stop it again at
// every start. Its stack is logged here, since many callers go on without the result.
func Compute[T any](compute func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			slog.Error("a computation panicked", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			firstLine, _, _ := strings.Cut(fmt.Sprint(cause), "\n")
			err = fmt.Errorf("%w: %s", ErrBug, firstLine)
		}
	}()

	result, err = compute()
	return result, Invalid(err)
}
