package service

import (
	"context"

	"deformation-monitor/storage"
)

// Gauges returns the counts and times that an operator watches.
func (s *Service) Gauges(ctx context.Context) (storage.Gauges, error) { return s.store.Gauges(ctx) }
