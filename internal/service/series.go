package service

import (
	"context"
	"slices"
	"time"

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
	st, err := s.resolveSeries(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	all, err := s.series(ctx, st, []string{point})
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, s.explainNoSeries(ctx, st, point)
	}

	return all[0], nil
}

func (s *Service) resolveSeries(ctx context.Context, siteName string, q Query) (*stretch, error) {
	st, err := s.resolveRecord(ctx, siteName, q)
	if err != nil {
		return nil, err
	}
	return st, s.addRecord(ctx, st)
}

func (s *Service) explainNoSeries(ctx context.Context, st *stretch, point string) error {
	if epochs.Matches(st.opts.Ignore, point) {
		return fault.Invalidf("point %s is ignored", point)
	}

	points, err := s.store.Points(ctx, st.last)
	if err != nil {
		return err
	}
	if _, err := epochs.Find(points, point); err != nil {
		return fault.NotFoundf("%w", err)
	}

	return fault.NotFoundf("point %s is in none of the chosen epochs that are in use and can be compared", point)
}

// seriesOf is Series for several points in one pass. It leaves out those that no epoch has.
func (s *Service) seriesOf(ctx context.Context, siteName string, points []string, q Query) ([]*report.Series, error) {
	st, err := s.resolveSeries(ctx, siteName, q)
	if err != nil {
		return nil, err
	}
	return s.series(ctx, st, points)
}

// series follows each point from its own zero, all in the datum of the stretch's two ends.
func (s *Service) series(ctx context.Context, st *stretch, points []string) ([]*report.Series, error) {
	records, err := s.store.EpochsBetween(ctx, st.site.ID, st.first.Header.Time, st.last.Header.Time, 0)
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, fault.Invalidf("no epoch in use lies from epoch %d to epoch %d", st.first.Number, st.last.Number)
	}

	if err := s.addAxis(ctx, st, records[0]); err != nil {
		return nil, err
	}

	datum, err := s.seriesDatum(ctx, st, records)
	if err != nil {
		return nil, err
	}

	groups, err := s.seriesZeros(ctx, st, records[0], points)
	if err != nil {
		return nil, err
	}

	found := map[string]*report.Series{}
	for _, group := range groups {
		start := slices.IndexFunc(records, func(r storage.Record) bool { return r.ID == group.record.ID })
		t := &tracking{stretch: st, origin: records[0], records: records[start:], stable: datum.Fixed}
		if err := s.track(ctx, t, group.points); err != nil {
			return nil, err
		}

		shared, err := s.seriesFindings(ctx, t)
		if err != nil {
			return nil, err
		}

		for _, point := range group.points {
			if series := s.seriesFrom(t, point); series != nil {
				series.Datum = report.NewDatum(datum)
				series.NoteShared(shared)
				found[point] = series
			}
		}
	}

	var all []*report.Series
	for _, point := range points {
		if found[point] != nil {
			all = append(all, found[point])
		}
	}

	return all, nil
}

// seriesZeros groups the points by the epoch at which each starts.
func (s *Service) seriesZeros(ctx context.Context, st *stretch, first storage.Record, points []string) ([]zeroGroup, error) {
	present, err := s.store.Points(ctx, first)
	if err != nil {
		return nil, err
	}

	fromFirst := zeroGroup{record: first}
	var late []string
	for _, id := range points {
		inFirst := slices.ContainsFunc(present, func(p epochs.Point) bool { return p.ID == id })
		if inFirst && st.opts.SameMark(id, &first.Header, &st.last.Header) {
			fromFirst.points = append(fromFirst.points, id)
		} else {
			late = append(late, id)
		}
	}

	// A series may start at the very last epoch.
	zeros := st.zeros(s.store)
	zeros.Last.Header.Time = zeros.Last.Header.Time.Add(time.Microsecond)
	groups, err := zeros.find(ctx, late, st.opts)
	if len(fromFirst.points) > 0 {
		groups = append(groups, fromFirst)
	}

	return groups, err
}

// seriesDatum returns the datum for all the epochs. The automatic one is that of the table for the two ends.
func (s *Service) seriesDatum(ctx context.Context, st *stretch, records []storage.Record) (compare.DatumUsed, error) {
	if st.opts.Datum == compare.Auto {
		result, err := s.compare(ctx, records[0], records[len(records)-1], st.opts)
		if err != nil {
			return compare.DatumUsed{}, err
		}
		return result.Datum, nil
	}

	// Only the datum is wanted here, and for that the diagonal blocks are more than enough.
	base, err := s.store.LoadColumns(ctx, records[0], nil)
	if err != nil {
		return compare.DatumUsed{}, err
	}

	precision, err := fault.Compute(func() (*compare.Precision, error) { return compare.InDatum(base, st.opts, nil) })
	if err != nil {
		return compare.DatumUsed{}, err
	}

	return precision.Datum, nil
}

// seriesFrom returns nil if the first epoch lacks the point.
func (s *Service) seriesFrom(t *tracking, point string) *report.Series {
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

	series := s.fitSeries(t, readings, numbers)
	series.Site = t.site.Name
	series.Baseline = Ref(t.records[0])
	series.Alpha = t.opts.Alpha
	if t.records[0].ID != t.origin.ID {
		series.Note(epochs.Remarkf("series-starts-late", "%s first appears in epoch %d, so its series starts there.", point, t.records[0].Number))
	}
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

	result, err := s.compare(ctx, t.origin, t.records[end], t.opts)
	if fault.IsPermanent(err) {
		shared.Own.Add(epochs.Doubtf("datum-not-checked", "The datum could not be checked: %v.", err))
		return shared, nil
	}
	if err != nil {
		return shared, err
	}

	shared.Compared = result.Findings
	shared.From = t.origin.Number
	shared.To = t.records[end].Number
	return shared, nil
}
