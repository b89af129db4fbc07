// Monitor finds out what has moved between surveys of a structure, in any
// datum, and raises alerts. Run "monitor help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	_ "time/tzdata" // Time zones must work where the system has none.

	"deformation-monitor/internal/report"
)

func main() { os.Exit(run()) }

// The exit statuses.
const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
)

// run returns the exit status.
func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	// The first signal starts an orderly stop. A second one ends the program at once.
	context.AfterFunc(ctx, stop)

	a := &app{stdout: os.Stdout, stderr: os.Stderr}
	cmd, err := newRootCommand(a).ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		err = failure{errors.New("interrupted")}
	}

	if _, failed := errors.AsType[failure](err); failed {
		fmt.Fprintln(a.stderr, "error:", report.Printable(err.Error()))
		return exitFailure
	}

	fmt.Fprintf(a.stderr, "error: %v\nUsage: %s\nSee %q for more.\n", err, cmd.UseLine(), cmd.CommandPath()+" --help")
	return exitUsage
}

// failure is an error from a command's work. Any other comes from how it was called.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// usageError is returned by a command that finds its arguments wrong.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }
