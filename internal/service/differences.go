package service

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// DifferenceQuery chooses the differences to follow from the query's first epoch to its last.
type DifferenceQuery struct {
	Query
	// Component, Between and LengthM are as in a rule. With none of them, the differences are those that the site's rules limit.
	Component alerts.Component
	Between   []string
	LengthM   float64
	// Most keeps only the first so many; zero means all.
	Most int
}

const (
	// mostAskedPoints bounds the work of one question, each of whose differences reads every epoch.
	mostAskedPoints = 200
	// differenceBatch is how many epochs are read at once.
	differenceBatch = 500
)

// asked returns the differences that the query names, or else those of the site's rules.
func (q DifferenceQuery) asked(site []alerts.Rule) ([]alerts.Difference, error) {
	if q.Component == "" && len(q.Between) == 0 && q.LengthM == 0 {
		return alerts.Differences(site), nil
	}

	switch {
	case !q.Component.IsDifference():
		return nil, fault.Invalidf("say which difference to follow: distance, dh or tilt")
	case len(q.Between) < 2 || len(q.Between) > mostAskedPoints:
		return nil, fault.Invalidf("a difference needs two points, or a row of up to %d", mostAskedPoints)
	}

	rule := alerts.Rule{Component: q.Component, Between: q.Between, LengthM: q.LengthM}
	return rule.Differences(), fault.Invalid(rule.Validate())
}

// tiltRule returns a rule with the length that was asked for, or else that of the site's rule on the difference.
func (q DifferenceQuery) tiltRule(d alerts.Difference, site []alerts.Rule) alerts.Rule {
	rule := alerts.Rule{LengthM: q.LengthM}
	for _, own := range site {
		if slices.Contains(own.Differences(), d) {
			rule.LengthM = cmp.Or(rule.LengthM, own.LengthM)
		}
	}
	return rule
}

// Differences follows distances, height differences and tilts through a site's epochs. One that cannot
// be followed is a doubt, unless it is the only one.
func (s *Service) Differences(ctx context.Context, siteName string, q DifferenceQuery) (*report.Differences, error) {
	st, err := s.resolveSite(ctx, siteName, q.Query)
	if err != nil {
		return nil, err
	}

	rules := s.Settings(siteName).Rules
	asked, err := q.asked(rules)
	if err != nil {
		return nil, err
	}
	if len(asked) == 0 {
		return nil, fault.Conflictf("no rule of site %s limits a difference: say which to follow, and between which points", siteName)
	}
	if q.Most > 0 {
		asked = asked[:min(len(asked), q.Most)]
	}

	records, err := s.differenceEpochs(ctx, st, q.Query)
	if err != nil {
		return nil, err
	}

	result := report.NewDifferences(st.span(), st.opts.Alpha)
	for _, d := range asked {
		followed, err := s.followDifference(ctx, st, records, d, q.tiltRule(d, rules))
		switch {
		case err == nil:
			result.Differences = append(result.Differences, followed)
		case fault.IsPermanent(err) && len(asked) > 1:
			st.findings.Add(epochs.Doubtf("difference-not-followed", "The %s cannot be followed: %v.", d.Words(), err))
		default:
			return nil, err
		}
	}

	result.Note(st.findings...)
	return result, nil
}

// differenceEpochs returns the epochs of a query, and gives the stretch its ends and what errors and the lengths of tilts need.
func (s *Service) differenceEpochs(ctx context.Context, st *stretch, q Query) ([]storage.Record, error) {
	first, err := s.selectBound(ctx, st.site, q.From, baseline)
	if err != nil {
		return nil, err
	}

	last, err := s.selectBound(ctx, st.site, q.To, latest)
	if err != nil {
		return nil, err
	}

	records, err := s.store.EpochsBetween(ctx, st.site.ID, first.Header.Time, last.Header.Time, 0)
	if err != nil {
		return nil, err
	}
	if len(records) < 2 {
		return nil, fault.Conflictf("a difference needs two epochs in use from epoch %d to epoch %d", first.Number, last.Number)
	}

	st.first = records[0]
	st.last = records[len(records)-1]
	if err := s.addNoise(ctx, st); err != nil {
		return nil, err
	}

	return records, s.addAxis(ctx, st, st.first)
}

func (s *Service) followDifference(ctx context.Context, st *stretch, records []storage.Record, d alerts.Difference, tilt alerts.Rule) (followed report.Difference, err error) {
	start, zero, err := s.differenceZero(ctx, st, records, d)
	if err != nil {
		return followed, err
	}

	// The zero against itself shows whether the difference can be measured at all, and where its ends are.
	own, err := fault.Compute(func() (compare.LineChange, error) { return d.Line().Compare(zero, zero, st.opts) })
	if err != nil {
		return followed, err
	}

	length := 0.0
	if d.Component == alerts.Tilt {
		length, err = tilt.TiltLength(own.Ends, st.axis)
		if err != nil {
			return followed, fault.Invalid(err)
		}
	}

	followed = report.NewDifference(d, length, Ref(records[start]))
	var firstFailure error
	for batch := range slices.Chunk(records[start+1:], differenceBatch) {
		loaded, err := s.loadEndsOf(ctx, d, batch)
		if err != nil {
			return followed, err
		}

		for n, e := range loaded {
			change, err := fault.Compute(func() (compare.LineChange, error) { return d.Line().Compare(zero, e, st.opts) })
			if err == nil {
				followed.Add(Ref(batch[n]), change)
			} else if firstFailure == nil {
				firstFailure = fault.Invalidf("in epoch %d, %w", batch[n].Number, err)
			}
		}
	}

	if left := len(records) - start - len(followed.Epochs); left > 0 {
		st.findings.Add(epochs.Remarkf("difference-missing", "The %s is missing from %s; %v.", d.Words(), prose.Count(left, "epoch"), firstFailure))
	}
	return followed, nil
}

// differenceZero returns the first of the epochs that has both points on their last marks, as the alerts take it.
func (s *Service) differenceZero(ctx context.Context, st *stretch, records []storage.Record, d alerts.Difference) (int, *epochs.Epoch, error) {
	loaded, err := s.loadEndsOf(ctx, d, records[:1])
	if err != nil {
		return 0, nil, err
	}
	if d.InEpoch(loaded[0], &st.last.Header, st.opts) {
		return 0, loaded[0], nil
	}

	// A difference may start at the very last epoch.
	zeros := st.zeros(s.store)
	zeros.Last.Header.Time = zeros.Last.Header.Time.Add(time.Microsecond)
	zero, err := zeros.FirstWith(ctx, d, st.opts)
	if err != nil {
		return 0, nil, err
	}
	if zero == nil {
		return 0, nil, s.explainNoDifference(ctx, st, d)
	}

	start := slices.IndexFunc(records, func(r storage.Record) bool { return r.Header.Time.Equal(zero.Time) })
	if start < 0 {
		return 0, nil, fault.Conflictf("the site's epochs changed meanwhile: ask again")
	}
	return start, zero, nil
}

func (s *Service) explainNoDifference(ctx context.Context, st *stretch, d alerts.Difference) error {
	points, err := s.store.Points(ctx, st.last)
	if err != nil {
		return err
	}

	_, noFrom := epochs.Find(points, d.From)
	_, noTo := epochs.Find(points, d.To)
	return fault.NotFoundf("%w", cmp.Or(noFrom, noTo, errors.New("no epoch has both points at rest")))
}

// loadEndsOf reads epochs cut to the two points of a difference.
func (s *Service) loadEndsOf(ctx context.Context, d alerts.Difference, records []storage.Record) ([]*epochs.Epoch, error) {
	if err := s.scans.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.scans.Release(1)

	return s.store.LoadAmong(ctx, records, []string{d.From, d.To})
}
