package service

import (
	"context"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// SeriesSet follows a few points, given by names or patterns, with the loads, rules and notes that a plot of them shows.
// Asked again while the site is unchanged, it reads no epoch and fits nothing. Its series are shared, so nobody may change one.
func (s *Service) SeriesSet(ctx context.Context, siteName string, patterns []string, q Query) (*report.SeriesSet, error) {
	shared, err := s.cachedSet(ctx, siteName, patterns, q)
	if err != nil {
		return nil, err
	}

	set := *shared
	notes, err := s.Notes(ctx, siteName, set.Points()...)
	if err != nil {
		return nil, err
	}

	set.Notes = notes.Notes
	set.Rules = slices.DeleteFunc(alerts.WithDefaults(s.Settings(siteName).Rules), func(rule alerts.Rule) bool {
		return !slices.ContainsFunc(set.Points(), rule.Watches)
	})
	return &set, nil
}

func (s *Service) computeSet(ctx context.Context, siteName string, patterns []string, q Query) (*report.SeriesSet, error) {
	st, err := s.resolveSeries(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	points, err := s.pointsToPlot(ctx, st, patterns)
	if err != nil {
		return nil, err
	}

	all, err := s.series(ctx, st, points)
	if err != nil {
		return nil, err
	}

	for n, point := range points {
		if n >= len(all) || all[n].Point != point {
			return nil, s.explainNoSeries(ctx, st, point)
		}
	}

	loads, err := s.loadCurves(ctx, st)
	if err != nil {
		return nil, err
	}
	return report.NewSeriesSet(all, loads), nil
}

// pointsToPlot keeps the order of the patterns. A pattern takes those points of the last epoch that are not ignored.
func (s *Service) pointsToPlot(ctx context.Context, st *stretch, patterns []string) (names []string, err error) {
	present, err := s.store.Points(ctx, st.last)
	if err != nil {
		return nil, err
	}

	for _, pattern := range patterns {
		var matched []string
		for _, p := range present {
			if epochs.Matches([]string{pattern}, p.ID) && !epochs.Matches(st.opts.Ignore, p.ID) {
				matched = append(matched, p.ID)
			}
		}

		// What matches nothing may still be the name of a point that is no longer measured.
		if len(matched) == 0 || slices.Contains(matched, pattern) {
			matched = []string{pattern}
		}
		names = append(names, slices.DeleteFunc(matched, func(id string) bool { return slices.Contains(names, id) })...)
	}

	if len(names) == 0 || len(names) > report.MostTogether {
		return nil, fault.Invalidf("a plot takes from 1 to %d points, and these are %d: %s", report.MostTogether, len(names), prose.List(names))
	}
	return names, nil
}

// loadCurves returns the loads of the stretch's model, with their units.
func (s *Service) loadCurves(ctx context.Context, st *stretch) ([]report.LoadCurve, error) {
	stored, err := s.store.Loads(ctx, st.site.ID)
	if err != nil {
		return nil, err
	}

	curves := make([]report.LoadCurve, len(st.loads))
	for n, load := range st.loads {
		described, _ := stored.Find(load.Name)
		curves[n] = report.LoadCurve{Name: load.Name, Unit: described.Unit, Readings: make([]report.LoadReading, len(load.Times))}
		for i, at := range load.Times {
			curves[n].Readings[i] = report.LoadReading{Time: at.UTC(), Value: load.Values[i]}
		}
	}
	return curves, nil
}

// longestShown is within what a time.Duration holds.
const longestShown = 200 * 366 * 24 * time.Hour

// Zoom cuts a set to the readings from one time to another. An empty end is the record's own, and
// since may be a length of time before until, such as 7d. What the user must mend is an [InputError].
func (s *Service) Zoom(set *report.SeriesSet, since, until string) (*report.SeriesSet, error) {
	if since == "" && until == "" {
		return set, nil
	}

	shown := set.Record
	if until != "" {
		start, err := s.parseTime(set.Site, until)
		if err != nil {
			return nil, badInput("until", "%w", err)
		}
		shown.Until = endOfPeriod(s.Zone(set.Site).Local(start), until).Add(-time.Microsecond).UTC()
	}

	length, notLength := prose.ParseDuration(since)
	switch {
	case notLength == nil:
		shown.Since = shown.Until.Add(-length)
	case since != "":
		start, err := s.parseTime(set.Site, since)
		if err != nil {
			return nil, badInput("since", "%w, or give a length of time such as 7d", err)
		}
		shown.Since = start
	}

	if shown.Length() <= 0 || shown.Length() > longestShown {
		field := "until"
		if until == "" {
			field = "since"
		}
		return nil, badInput(field, "the time shown must end after it starts, and within 200 years; the readings run from %s to %s",
			prose.When(set.Record.Since), prose.When(set.Record.Until))
	}

	return set.Within(shown), nil
}
