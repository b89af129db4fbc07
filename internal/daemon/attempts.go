package daemon

import (
	"context"
	"errors"
	"time"

	"deformation-monitor/storage"
)

const (
	// mostAttempts is how often the same work may be cut short, as by running out
	// of memory, before it is reported and stepped over.
	mostAttempts = 3
	// refundTimeout keeps a refund from delaying a shutdown.
	refundTimeout = 3 * time.Second
)

// refundAttempt takes an attempt back if it ended because the server was stopped or
// lost its connection, which says nothing against the work.
func (d *Daemon) refundAttempt(ctx context.Context, cause error, uncount func(context.Context) error) {
	if !errors.Is(cause, context.Canceled) && !storage.IsUnavailable(cause) {
		return
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), refundTimeout)
	defer cancel()

	if err := uncount(ctx); err != nil {
		d.log.Debug().Err(err).Msg("an interrupted attempt stays counted")
	}
}
