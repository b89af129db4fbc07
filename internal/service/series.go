package service

import (
	"context"
	"errors"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// Series follows one point from the query's first epoch to its last, with its
// trend. A point that the first epoch lacks starts where it first appears.
func (s *Service) Series(ctx context.Context, siteName, point string, q Query) (*report.Series, error) {
	st, err := s.resolve(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	start, err := s.store.FirstEpochWith(ctx, st.site.ID, point, st.first.Header.Time)
	if errors.Is(err, storage.ErrNotFound) {
		points, err := s.store.Points(ctx, st.last)
		if err != nil {
			return nil, err
		}

		_, err = epochs.Find(points, point)
		if err != nil {
			return nil, fault.NotFoundf("%w", err)
		}

		return nil, fault.NotFoundf("point %s is in none of the chosen epochs that are in use", point)
	}

	if err != nil {
		return nil, err
	}

	late := start.Header.Time.After(st.first.Header.Time)
	st.first = start
	all, err := s.series(ctx, st, []string{point})
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, fault.Invalidf("point %s is ignored", point)
	}

	if late {
		all[0].Note(epochs.Remarkf("series-starts-late",
			"%s first appears in epoch %d, so its series starts there.", point, start.Number))
	}

	return all[0], nil
}

// seriesOf is Series for several points in one pass. It leaves out those that the first epoch lacks.
func (s *Service) seriesOf(ctx context.Context, siteName string, points []string, q Query) ([]*report.Series, error) {
	st, err := s.resolve(ctx, siteName, q)
	if err != nil {
		return nil, err
	}
	return s.series(ctx, st, points)
}

// tracking is the readings of some points at each of a stretch's epochs.
type tracking struct {
	*stretch
	records  []storage.Record
	stable   []string
	base     *epochs.Epoch
	readings [][]compare.Reading
	failures []error
}

func (s *Service) series(ctx context.Context, st *stretch, points []string) ([]*report.Series, error) {
	t := &tracking{stretch: st}
	var err error
	t.records, err = s.store.EpochsBetween(ctx, st.site.ID, st.first.Header.Time, st.last.Header.Time, 0)
	if err != nil {
		return nil, err
	}
	if len(t.records) == 0 {
		return nil, fault.Invalidf("no epoch in use lies from epoch %d to epoch %d", st.first.Number, st.last.Number)
	}

	datum, names, err := s.seriesDatum(ctx, t)
	if err != nil {
		return nil, err
	}

	if err := s.track(ctx, t, slices.Concat(points, names), points); err != nil {
		return nil, err
	}

	shared, err := s.seriesFindings(ctx, t)
	if err != nil {
		return nil, err
	}

	var all []*report.Series
	for _, point := range points {
		if series := t.of(point); series != nil {
			series.Datum = datum
			series.NoteShared(shared)
			all = append(all, series)
		}
	}

	return all, nil
}

// seriesDatum settles one datum for all the epochs, and names the points that carry it.
func (s *Service) seriesDatum(ctx context.Context, t *tracking) (datum report.Datum, names []string, err error) {
	first := t.records[0]
	if t.opts.Datum == compare.Auto {
		t.stable, err = s.stableThroughout(ctx, t)
		if err != nil {
			return datum, nil, err
		}
	}

	// Only the datum is wanted here, and for that the diagonal blocks are more than enough.
	base, err := s.store.LoadColumns(ctx, first, nil)
	if err != nil {
		return datum, nil, err
	}

	precision, err := fault.Compute(func() (*compare.Precision, error) { return compare.InDatum(base, t.opts, t.stable) })
	if err != nil {
		return datum, nil, err
	}

	return report.NewDatum(precision.Datum), precision.Datum.Fixed, nil
}

// stableThroughout takes the points that are stable from first to last, less
// those that had moved at a few epochs in between and came back, as with the seasons.
func (s *Service) stableThroughout(ctx context.Context, t *tracking) (stable []string, err error) {
	const checks = 5
	first := t.records[0]
	last := len(t.records) - 1
	for k, previous := checks, -1; k > 0; k-- {
		n := (last*k + checks - 1) / checks
		if n == previous {
			continue
		}

		previous = n
		result, err := s.compare(ctx, first, t.records[n], t.opts)
		switch {
		case err != nil && (k == checks || !fault.IsPermanent(err)):
			return nil, err
		case err != nil:
		case k == checks:
			stable = result.Datum.Fixed
		default:
			moved := result.Analysis.MovedAmong(stable)
			if len(stable)-len(moved) >= 3 {
				stable = slices.DeleteFunc(stable, func(id string) bool { return slices.Contains(moved, id) })
			}
		}
	}

	return stable, nil
}

// track reads the named points of every epoch, in batches on all cores, and keeps the wanted ones' readings.
func (s *Service) track(ctx context.Context, t *tracking, names, wanted []string) error {
	base, err := s.store.LoadAmong(ctx, t.records[:1], names)
	if err != nil {
		return err
	}

	t.base = base[0]
	t.readings = make([][]compare.Reading, len(t.records))
	t.failures = make([]error, len(t.records))
	read := func(n int, e *epochs.Epoch) {
		t.readings[n], t.failures[n] = fault.Compute(func() ([]compare.Reading, error) { return compare.Track(t.base, e, t.opts, t.stable) })
		t.readings[n] = slices.Clone(slices.DeleteFunc(t.readings[n], func(r compare.Reading) bool { return !slices.Contains(wanted, r.Point.ID) }))
	}

	read(0, t.base)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0)+1, 4))

	// A batch holds about a million cofactors at most.
	batch := min(max(200000/(len(names)*len(names)), 1), 500)
	for start := 1; start < len(t.records); start += batch {
		group.Go(func() error {
			loaded, err := s.store.LoadAmong(ctx, t.records[start:min(start+batch, len(t.records))], names)
			for n, e := range loaded {
				if err == nil {
					read(start+n, e)
				}
			}
			return err
		})
	}

	return group.Wait()
}

// of returns nil if the first epoch lacks the point.
func (t *tracking) of(point string) *report.Series {
	readings := make([]compare.Reading, 0, len(t.records))
	numbers := make([]int, 0, len(t.records))
	absent := 0
	for n, atEpoch := range t.readings {
		i := slices.IndexFunc(atEpoch, func(r compare.Reading) bool { return r.Point.ID == point })
		switch {
		case i >= 0:
			readings = append(readings, atEpoch[i])
			numbers = append(numbers, t.records[n].Number)
		case n == 0:
			return nil
		case t.failures[n] == nil:
			absent++
		}
	}

	series := report.NewSeries(readings, numbers, compare.FitTrend(readings, t.opts), t.base.Axes)
	series.Site = t.site.Name
	series.Baseline = Ref(t.records[0])
	series.Alpha = t.opts.Alpha
	if absent > 0 {
		series.Note(epochs.Remarkf("point-missing", "%s is missing from %s.", point, prose.Count(absent, "epoch")))
	}

	return series
}

// seriesFindings tells of epochs that were left out, and repeats the doubts
// about the datum from the comparison of the two ends.
func (s *Service) seriesFindings(ctx context.Context, t *tracking) (shared report.SharedFindings, err error) {
	failed := 0
	reduced := 0
	firstFailed := 0
	end := 0

	for n := range t.records {
		if t.failures[n] != nil {
			failed++
			if failed == 1 {
				firstFailed = n
			}
		} else if end = n; len(t.readings[n]) > 0 && t.readings[n][0].Reduced {
			reduced++
		}
	}

	if failed > 0 {
		shared.Own.Add(epochs.Doubtf("epochs-not-compared",
			"The series leaves out %s that could not be compared; in epoch %d, %v.",
			prose.Count(failed, "epoch"), t.records[firstFailed].Number, t.failures[firstFailed]))
	}

	if reduced > 0 {
		shared.Own.Add(epochs.Remarkf("datum-reduced",
			"In %s some of the datum's points are missing, and the others carry it.", prose.Count(reduced, "epoch")))
	}
	if end == 0 {
		return shared, nil
	}

	result, err := s.compare(ctx, t.records[0], t.records[end], t.opts)
	if fault.IsPermanent(err) {
		shared.Own.Add(epochs.Doubtf("datum-not-checked", "The datum could not be checked: %v.", err))
		return shared, nil
	}
	if err != nil {
		return shared, err
	}

	shared.Compared = result.Findings
	shared.From = t.records[0].Number
	shared.To = t.records[end].Number
	return shared, nil
}
