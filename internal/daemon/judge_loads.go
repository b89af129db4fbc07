package daemon

import (
	"context"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

const (
	// mostLoads bounds the loads that are taken without being named. Each costs a model six terms, and so twelve readings.
	mostLoads = 4
	// loadLead is how long before the first epoch the loads are read, since a structure answers them with a delay.
	loadLead = 365 * 24 * time.Hour
)

// loadsInUse returns those of the named loads that are stored, or with no names the first that came.
// One that has not been imported yet must not stop the judging.
func loadsInUse(ctx context.Context, db *store.Store, site storage.Site, named []string) (names []string, err error) {
	stored, err := db.Loads(ctx, site.ID)
	if err != nil {
		return nil, err
	}

	if named == nil {
		for _, load := range stored[:min(len(stored), mostLoads)] {
			names = append(names, load.Name)
		}
	}
	for _, name := range named {
		if load, found := stored.Find(name); found {
			names = append(names, load.Name)
		}
	}

	return names, nil
}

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
