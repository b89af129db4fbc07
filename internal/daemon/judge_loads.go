package daemon

import (
	"context"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/storage"
)

// loadLead is how long before the first epoch the loads are read, since a structure answers them with a delay.
const loadLead = 365 * 24 * time.Hour

// readLoads returns the loads' values from a time up to an epoch. None comes from later, so a backlog is judged as it would have been.
func (j *judgement) readLoads(ctx context.Context, from time.Time, record storage.Record) ([]epochs.Load, error) {
	if len(j.loads) == 0 {
		return nil, nil
	}

	// A load that has stopped must not make every epoch read all the others from then on.
	if earliest := record.Header.Time.Add(-loadLead); from.Before(earliest) {
		from = earliest
	}
	return j.tx.LoadsBetween(ctx, j.site.ID, j.loads, from, record.Header.Time)
}
