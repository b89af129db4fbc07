package service

import (
	"context"
	"slices"
	"strconv"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/workbook"
)

// seriesReadingSize is about the bytes that one point takes at one epoch while its series is made.
const seriesReadingSize = 1000

// Workbook gathers the series of the points that match the patterns, or with no patterns of all.
func (s *Service) Workbook(ctx context.Context, siteName string, q Query, patterns []string) (*workbook.Book, error) {
	// Workbooks take turns. They cannot wait at the gate, since their series enter it themselves.
	if err := s.workbooks.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.workbooks.Release(1)

	st, err := s.resolveSeries(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	rows, err := s.workbookEpochs(ctx, st)
	if err != nil {
		return nil, err
	}

	points, err := s.workbookPoints(ctx, st, patterns)
	if err != nil {
		return nil, err
	}

	// The numbers and the series in the making may each take a quarter of what heavy work may have.
	room := s.gate.Most() / 4
	if need := memory.Bytes(len(rows) * len(points) * workbook.ReadingSize); need > room {
		return nil, fault.Invalidf("a workbook of %s at %s needs %v of memory, and there is room for %v: choose fewer points or a shorter time",
			prose.Count(len(points), "point"), prose.Count(len(rows), "epoch"), need, room)
	}

	book := workbook.New(st.site.Name, s.Zone(st.site.Name), rows)
	book.Version = s.version
	book.Written = s.Now()

	// One pass over the epochs serves all the points whose series fit in memory together.
	pointsInPass := max(int(room/seriesReadingSize)/len(rows), 1)
	for some := range slices.Chunk(points, pointsInPass) {
		if err := s.addSeries(ctx, book, st, some); err != nil {
			return nil, err
		}
	}

	if book.Points() == 0 {
		return nil, fault.Invalidf("none of the points can be followed through the chosen epochs")
	}

	return book, s.noteWildZeros(ctx, book, st, q)
}

// noteWildZeros tells of the points whose first reading the table of displacements doubts or passes over. A series starts from it all the same.
func (s *Service) noteWildZeros(ctx context.Context, book *workbook.Book, st *stretch, q Query) error {
	q.From = strconv.Itoa(st.first.Number)
	q.To = strconv.Itoa(st.last.Number)
	table, err := s.Displacements(ctx, st.site.Name, q)
	if fault.IsPermanent(err) {
		// There is no such table, or the series have said why the two ends cannot be compared.
		return nil
	}
	if err != nil {
		return err
	}

	for _, f := range table.Findings {
		if f.Code == "old-reading-wild" || f.Code == "old-reading-may-be-wild" {
			f.Text = "The table of displacements says: " + f.Text + " This workbook counts the point from its first reading, so any error in that is in its whole column."
			book.Note(f)
		}
	}

	return nil
}

func (s *Service) workbookEpochs(ctx context.Context, st *stretch) ([]report.EpochRef, error) {
	records, err := s.store.EpochsBetween(ctx, st.site.ID, st.first.Header.Time, st.last.Header.Time, 0)
	switch {
	case err != nil:
		return nil, err
	case len(records) == 0:
		return nil, fault.Invalidf("no epoch in use lies from epoch %d to epoch %d", st.first.Number, st.last.Number)
	case len(records) > workbook.MostEpochs:
		return nil, fault.Invalidf("there are %d epochs, and a sheet has room for %d: choose a shorter time", len(records), workbook.MostEpochs)
	}

	refs := make([]report.EpochRef, len(records))
	for i := range records {
		refs[i] = Ref(records[i])
	}

	return refs, nil
}

func (s *Service) workbookPoints(ctx context.Context, st *stretch, patterns []string) ([]string, error) {
	points, err := s.store.PointsBetween(ctx, st.site.ID, st.first.Header.Time, st.last.Header.Time)
	if err != nil {
		return nil, err
	}

	points = slices.DeleteFunc(points, func(id string) bool { return epochs.Matches(st.opts.Ignore, id) })
	if len(patterns) == 0 {
		return points, nil
	}

	return matching(points, patterns)
}

func (s *Service) addSeries(ctx context.Context, book *workbook.Book, st *stretch, points []string) error {
	all, err := s.series(ctx, st, points)
	if err != nil {
		return err
	}

	followed := map[string]bool{}
	for _, series := range all {
		book.Add(series)
		followed[series.Point] = true
	}

	if left := slices.DeleteFunc(slices.Clone(points), func(id string) bool { return followed[id] }); len(left) > 0 {
		book.Note(epochs.Doubtf("no-series", "Left out, because no epoch that can be compared gives them a zero: %s.", prose.List(left)))
	}

	return nil
}
