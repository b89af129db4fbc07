package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/storage"
)

// A report plots so many points unless it is told which, and lists so many epochs.
const (
	reportSeries = 12
	reportEpochs = 60
)

// Report gathers a site's report. It follows the points that match the
// patterns through time, or with no patterns those that moved most.
func (s *Service) Report(ctx context.Context, siteName string, q Query, patterns []string) (*htmlreport.Report, error) {
	c, err := s.Displacements(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	// An epoch that arrives now must not get into one part of the report and miss another.
	q.From = strconv.Itoa(c.From.Number)
	q.To = strconv.Itoa(c.To.Number)
	r := &htmlreport.Report{Comparison: c, Version: s.version, Written: s.Now(), Zone: s.Zone(siteName), Rules: s.Settings(siteName).Rules}
	if err := s.addForClient(ctx, r, q); err != nil {
		return nil, err
	}
	if err := s.listSources(ctx, r, q); err != nil {
		return nil, err
	}
	if err := s.addStructure(ctx, r, q); err != nil {
		return nil, err
	}

	r.Plan, err = s.planForReport(ctx, siteName)
	if err != nil {
		return nil, err
	}

	notes, err := s.Notes(ctx, siteName)
	if err != nil {
		return nil, err
	}
	r.Notes = notes.Notes

	compared := make([]string, len(c.Points))
	for i := range c.Points {
		compared[i] = c.Points[i].ID
	}

	points, err := matching(compared, patterns)
	switch {
	case err != nil:
		return nil, err
	case len(points) == 0 && len(r.Epochs) <= 2:
		return r, nil
	case len(points) == 0:
		points, r.SeriesNote = movedMost(c)
	}

	r.Series, err = s.seriesOf(ctx, siteName, points, q)
	if fault.IsPermanent(err) {
		r.Note(epochs.Doubtf("no-series", "There are no series: %v.", err))
		err = nil
	}

	return r, err
}

// listSources lists the two ends and the epochs in use between them: the latest, if they are many.
func (s *Service) listSources(ctx context.Context, r *htmlreport.Report, q Query) error {
	st, err := s.resolve(ctx, r.Comparison.Site, q)
	if err != nil {
		return err
	}

	between, err := s.store.EpochsBetween(ctx, st.site.ID, st.first.Header.Time, st.last.Header.Time, 0)
	if err != nil {
		return err
	}

	between = slices.DeleteFunc(between, func(e storage.Record) bool { return e.ID == st.first.ID || e.ID == st.last.ID })
	r.MoreEpochs = max(0, len(between)+2-reportEpochs)
	for _, record := range slices.Concat([]storage.Record{st.first}, between[r.MoreEpochs:], []storage.Record{st.last}) {
		epoch, err := s.Epoch(ctx, st.site.Name, strconv.Itoa(record.Number))
		if err != nil {
			return err
		}
		r.Epochs = append(r.Epochs, *epoch)
	}

	return nil
}

// matching returns those of the points that match the patterns, each of which must match one.
func matching(points, patterns []string) ([]string, error) {
	for _, pattern := range patterns {
		if !slices.ContainsFunc(points, func(id string) bool { return epochs.Matches([]string{pattern}, id) }) {
			return nil, fault.Invalidf("%q matches no point that is compared, so it has no series", pattern)
		}
	}

	return slices.DeleteFunc(points, func(id string) bool { return !epochs.Matches(patterns, id) }), nil
}

// movedMost also says in words how it chose.
func movedMost(c *report.Comparison) (ids []string, note string) {
	points := slices.DeleteFunc(slices.Clone(c.Points), func(p report.Displacement) bool { return !p.Significant })
	count := reportSeries
	note = "These are the points that moved, the largest movement first."
	if len(points) > count {
		note = fmt.Sprintf("These are the %d points that moved most, of %d.", count, len(points))
	} else if len(points) == 0 {
		points = slices.Clone(c.Points)
		count = 3
		note = "No movement is significant; these points have the largest displacements."
	}

	slices.SortStableFunc(points, func(a, b report.Displacement) int { return cmp.Compare(b.Total, a.Total) })
	for i := range min(count, len(points)) {
		ids = append(ids, points[i].ID)
	}

	return ids, note
}
