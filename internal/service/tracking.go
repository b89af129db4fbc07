package service

import (
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
	"deformation-monitor/storage"
)

// tracking is the readings of some points at each of a stretch's epochs.
type tracking struct {
	*stretch
	// origin is the first epoch of the stretch, and records start at the points' zero.
	origin   storage.Record
	records  []storage.Record
	stable   []string
	axes     epochs.Axes
	readings [][]compare.Reading
	failures []error
}

// A batch of epochs is read in one go. It is bounded in number, and in memory unless it is a single epoch.
const (
	longestBatch              = 500
	largestBatch memory.Bytes = 12e6
)

// track reads the wanted points and the datum's of every epoch, in batches on all cores, and keeps the wanted ones' readings.
func (s *Service) track(ctx context.Context, t *tracking, wanted []string) error {
	// Refraction is modelled from the stations' places. Where every point is a station, it is not.
	names := slices.Concat(wanted, t.stable)
	if stations := t.records[0].Header.Fieldwork.Stations; len(stations) <= compare.MostStations {
		names = append(names, stations...)
	}

	each := t.memoryAmong(len(names))
	batch := int(min(max(min(largestBatch, s.gate.Most()/16)/each, 1), longestBatch))
	workers := min(runtime.GOMAXPROCS(0)+1, mostScans)

	// With many points, that is much or all of each Q. The zero and the origin are held beside the batches.
	if len(names) > mostFixed {
		leave, err := s.gate.Enter(ctx, each*memory.Bytes(min(workers*batch, len(t.records))+2))
		if err != nil {
			return err
		}
		defer leave()
	}

	base, err := s.loadZero(ctx, t, names)
	if err != nil {
		return err
	}

	t.axes = base.Axes
	t.readings = make([][]compare.Reading, len(t.records))
	t.failures = make([]error, len(t.records))

	isWanted := map[string]bool{}
	for _, id := range wanted {
		isWanted[id] = true
	}

	read := func(n int, e *epochs.Epoch) {
		t.readings[n], t.failures[n] = fault.Compute(func() ([]compare.Reading, error) {
			return compare.TrackSome(base, e, t.opts, t.stable, func(id string) bool { return isWanted[id] })
		})
	}

	read(0, base)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for start := 1; start < len(t.records); start += batch {
		group.Go(func() error {
			if err := s.scans.Acquire(ctx, 1); err != nil {
				return err
			}
			defer s.scans.Release(1)

			loaded, err := s.store.LoadAmong(ctx, t.records[start:min(start+batch, len(t.records))], names)
			if err != nil {
				return err
			}

			for n, e := range loaded {
				read(start+n, e)
			}
			return nil
		})
	}

	return group.Wait()
}

// memoryAmong estimates the most that one of the epochs takes when it is cut to so many points.
func (t *tracking) memoryAmong(points int) (most memory.Bytes) {
	for _, r := range t.records {
		q := sizeOf(r)

		// A part of the sparse form keeps all of its factor, unless it is small enough to be written out.
		if !q.sparse || points <= mostFixed {
			q = matrixSize{coordinates: min(q.coordinates, 3*points)}
		}
		most = max(most, q.loaded())
	}

	return most + memory.Points(points)
}

// loadZero reads the epoch at which the points start, in the axes of the stretch's first.
func (s *Service) loadZero(ctx context.Context, t *tracking, names []string) (*epochs.Epoch, error) {
	if t.records[0].ID == t.origin.ID {
		loaded, err := s.store.LoadAmong(ctx, t.records[:1], names)
		if err != nil {
			return nil, err
		}
		return loaded[0], nil
	}

	loaded, err := s.store.LoadAmong(ctx, []storage.Record{t.origin, t.records[0]}, names)
	if err != nil {
		return nil, err
	}

	return fault.Compute(func() (*epochs.Epoch, error) { return compare.Lay(loaded[1], loaded[0], t.opts, t.stable) })
}
