package service

import (
	"context"
	"errors"
	"time"

	"deformation-monitor/storage"
)

// mostAttempts is how often the same work may be cut short, as by running out
// of memory, before it is reported and stepped over.
const mostAttempts = 3

// forgive takes an attempt back if it ended because the server was stopped or
// lost its connection, which says nothing against the work.
func (s *Service) forgive(ctx context.Context, cause error, uncount func(context.Context) error) {
	if !errors.Is(cause, context.Canceled) && !storage.IsUnavailable(cause) {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	if err := uncount(ctx); err != nil {
		s.log.Debug().Err(err).Msg("an interrupted attempt stays counted")
	}
}
