package service

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// ProfileQuery chooses the lines and the points of a profile. Every line is counted from the query's From.
type ProfileQuery struct {
	Query
	// At names the epochs that get a line, by number or time; a date stands for the last epoch up to its end.
	// With none, they are spread evenly in time up to the query's To.
	At []string
	// Points are names or patterns, in place of those that the site's axis chooses.
	Points []string
}

// usualProfileLines show how a shape has grown, and can still be followed where they cross.
const usualProfileLines = 5

// Profile gives the displacements along the site's axis at several dates. All are in the datum of the last.
func (s *Service) Profile(ctx context.Context, siteName string, q ProfileQuery) (*report.Profile, error) {
	st, dates, err := s.resolveProfile(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	ends, err := s.compareEnds(ctx, st)
	if err != nil {
		return nil, err
	}

	points, err := s.profilePoints(ctx, st, ends)
	if err != nil {
		return nil, err
	}

	profile := report.NewProfile(st.site.Name, Ref(st.first), st.axis, points)
	profile.Datum = report.NewDatum(ends.Datum)
	profile.Alpha = st.opts.Alpha
	profile.Note(slices.Concat(ends.Findings, st.findings)...)

	return profile, s.addProfileLines(ctx, st, dates, profile)
}

func (s *Service) resolveProfile(ctx context.Context, siteName string, q ProfileQuery) (*stretch, []storage.Record, error) {
	st, err := s.resolveSite(ctx, siteName, q.Query)
	if err != nil {
		return nil, nil, err
	}

	definition := s.Settings(siteName).Axis
	if definition.IsZero() {
		return nil, nil, fault.Conflictf("site %s has no axis, which a profile needs: set one, or give the chainages of its points", siteName)
	}
	if len(q.Points) > 0 {
		definition.Profile = q.Points
	}

	dates, err := s.profileDates(ctx, st, q)
	if err != nil {
		return nil, nil, err
	}

	st.axis, err = s.layAxis(ctx, st.site, definition, st.first)
	if fault.IsPermanent(err) {
		return nil, nil, fault.Conflictf("the axis of site %s cannot be used: %w", siteName, err)
	}
	if err != nil {
		return nil, nil, err
	}

	st.last = dates[len(dates)-1]
	if err := s.addRecord(ctx, st); err != nil {
		return nil, nil, err
	}

	return st, dates, s.addNoise(ctx, st)
}

// profileDates sets the stretch's first epoch, and returns the later ones that get a line, in the order of time.
func (s *Service) profileDates(ctx context.Context, st *stretch, q ProfileQuery) (dates []storage.Record, err error) {
	switch {
	case len(q.At) > report.MostProfileLines:
		return nil, fault.Invalidf("a profile has up to %d dates, and %d are named", report.MostProfileLines, len(q.At))
	case len(q.At) > 0 && strings.TrimSpace(q.To) != "":
		return nil, fault.Invalidf("name either the dates of the lines or the last epoch, not both")
	}

	st.first, err = s.selectBound(ctx, st.site, q.From, baseline)
	if err != nil {
		return nil, err
	}

	selectors := q.At
	if len(selectors) == 0 {
		selectors = []string{q.To}
	}

	for _, selector := range selectors {
		record, err := s.selectBound(ctx, st.site, selector, latest)
		if err != nil {
			return nil, err
		}
		if !record.Header.Time.After(st.first.Header.Time) {
			return nil, fault.Invalidf("epoch %d is not later than epoch %d, from which the lines are counted", record.Number, st.first.Number)
		}
		dates = append(dates, record)
	}

	if len(q.At) == 0 {
		earlier, err := s.spreadBetween(ctx, st.first, dates[0], usualProfileLines-1)
		if err != nil {
			return nil, err
		}
		dates = append(dates, earlier...)
	}

	slices.SortFunc(dates, func(a, b storage.Record) int { return a.Header.Time.Compare(b.Header.Time) })
	return slices.CompactFunc(dates, func(a, b storage.Record) bool { return a.ID == b.ID }), nil
}

// spreadBetween returns all the epochs between two others, or if they are more than count, the latest before each of so many even times.
func (s *Service) spreadBetween(ctx context.Context, first, last storage.Record, count int) (spread []storage.Record, err error) {
	after := first.Header.Time.Add(time.Microsecond)
	all, err := s.store.EpochsBetween(ctx, first.SiteID, after, last.Header.Time.Add(-time.Microsecond), count+1)
	if err != nil || len(all) <= count {
		return all, err
	}

	step := last.Header.Time.Sub(after) / time.Duration(count+1)
	for n := 1; n <= count; n++ {
		found, err := s.store.EpochsBetween(ctx, first.SiteID, after, after.Add(time.Duration(n)*step), 1)
		if err != nil {
			return nil, err
		}
		spread = append(spread, found...)
	}

	return spread, nil
}

// profilePoints returns the points of the first epoch that the profile shows, and notes which it leaves out.
func (s *Service) profilePoints(ctx context.Context, st *stretch, ends *compare.Result) (shown []epochs.Point, err error) {
	points, err := s.store.Points(ctx, st.first)
	if err != nil {
		return nil, err
	}

	setUps := map[string]bool{}
	late := slices.Clone(ends.OnlyNew)
	for i := range ends.Points {
		d := &ends.Points[i]
		setUps[d.Point.ID] = d.NewSetUp
		if !d.Since.IsZero() {
			late = append(late, d.Point.ID)
		}
	}

	var others []string
	unknown := maps.Clone(s.Settings(st.site.Name).Axis.Chainages)
	for _, p := range points {
		delete(unknown, p.ID)
		switch {
		case epochs.Matches(st.opts.Ignore, p.ID):
		case st.axis.InProfile(p) && !setUps[p.ID]:
			shown = append(shown, p)
		default:
			others = append(others, p.ID)
		}
	}

	if len(shown) == 0 {
		return nil, fault.Invalidf("no point of epoch %d is in the profile: name points that have x and y, or a chainage", st.first.Number)
	}
	if len(others) > 0 {
		st.findings.Add(epochs.Remarkf("not-in-profile", "Not in the profile: %s.", prose.List(others)))
	}

	if absent := slices.Concat(late, slices.Sorted(maps.Keys(unknown))); len(absent) > 0 {
		st.findings.Add(epochs.Remarkf("profile-lacks-zero",
			"Epoch %d gives no zero for %s. To see such a point in the profile, count from a later epoch.", st.first.Number, prose.List(absent)))
	}

	return shown, nil
}

// addProfileLines reads of each epoch only the profile's points and those that carry the datum.
func (s *Service) addProfileLines(ctx context.Context, st *stretch, dates []storage.Record, profile *report.Profile) error {
	var names []string
	for _, p := range profile.Points {
		names = append(names, p.ID)
	}

	leave, err := s.gate.Enter(ctx, ComparisonMemory(st.first, st.last))
	if err != nil {
		return err
	}
	defer leave()

	// One date at a time, since the datum may rest on all the points of a large network.
	for _, date := range dates {
		t := &tracking{stretch: st, origin: st.first, records: []storage.Record{st.first, date}, stable: profile.Datum.Fixed}
		if err := s.track(ctx, t, names); err != nil {
			return err
		}

		if t.failures[1] != nil {
			profile.Note(epochs.Doubtf("epochs-not-compared", "Epoch %d has no line, since it could not be compared: %v.", date.Number, t.failures[1]))
			continue
		}
		if date.Excluded {
			profile.Note(excludedButNamed(date))
		}
		profile.AddLine(Ref(date), t.readings[1])
	}

	return nil
}
