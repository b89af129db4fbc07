package fault

import (
	"context"
	"errors"
	"net"
	"strings"
	"syscall"
)

// Disconnected marks an error from a connection to the database that broke, or could not be made.
func Disconnected(err error) error { return disconnected{err} }

type disconnected struct{ error }

func (d disconnected) Unwrap() error { return d.error }

const noAnswer = "the database does not answer"

// outages explains PostgreSQL's error codes by their beginnings, the longer first.
var outages = []struct{ code, reason string }{
	{"08", noAnswer},
	{"25006", "the database is read-only"},
	{"28", "the database refuses monitor's login"},
	{"40", "the database rolled a transaction back"},
	{"42501", "monitor lacks a right in the database"},
	{"53100", "the database's disk is full"},
	{"53", "the database is short of memory or connections"},
	{"55P03", "the database gave up waiting for a lock"},
	{"57P", noAnswer},
	{"57", "the database cancelled a statement"},
	{"58", "the database cannot use its files"},
}

// Outage says, in words that are safe to show, which state of the server caused
// an error. It returns the empty string for any other error.
func Outage(err error) string {
	var coded interface{ SQLState() string }
	if errors.As(err, &coded) {
		for _, outage := range outages {
			if strings.HasPrefix(coded.SQLState(), outage.code) {
				return outage.reason
			}
		}
	}

	switch {
	case IsDisconnected(err):
		return noAnswer
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return "the disk is full"
	case errors.Is(err, syscall.EMFILE), errors.Is(err, syscall.ENFILE), errors.Is(err, syscall.ENOMEM):
		return "the system is short of memory or open files"
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return "the work was stopped before its end"
	}

	return ""
}

// IsOutage reports whether the server's state caused an error. That is never the fault of a file or an epoch.
func IsOutage(err error) bool { return Outage(err) != "" }

// IsDisconnected reports whether the database is away: out of reach, shutting down or starting.
func IsDisconnected(err error) bool {
	_, marked := errors.AsType[disconnected](err)
	_, broken := errors.AsType[*net.OpError](err)
	if marked || broken {
		return true
	}

	var coded interface{ SQLState() string }
	return errors.As(err, &coded) && (strings.HasPrefix(coded.SQLState(), "08") || strings.HasPrefix(coded.SQLState(), "57P"))
}
