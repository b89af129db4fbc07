package service

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// judgeAll checks a site's new epochs for alerts in time order, each in a transaction of its own.
func (s *Service) judgeAll(ctx context.Context, site storage.Site, pass *report.SitePass) error {
	for {
		epochID, err := s.store.CountAttemptToJudge(ctx, site.ID)
		if errors.Is(err, storage.ErrNotFound) {
			return nil
		} else if err != nil {
			return err
		}

		j := &judgement{Service: s, settings: s.Settings(site.Name)}
		late, err := urgently(ctx, s, func() (late bool, err error) {
			err = s.withSite(ctx, site.Name, func(tx *storage.Store, site storage.Site) (err error) {
				j.tx, j.site = tx, site
				late, err = j.next(ctx)
				return err
			})
			return late, err
		})

		switch {
		case errors.Is(err, storage.ErrNotFound): // It has just been excluded.
			return nil
		case err != nil:
			s.forgive(ctx, err, func(ctx context.Context) error { return s.store.UncountAttemptToJudge(ctx, epochID) })
			return err
		case late:
			pass.Late++
			s.log.Warn().Str("site", site.Name).Int("epoch", j.record.Number).Msg("an epoch is older than one checked before, and changes no alert")
		default:
			pass.Judged++
		}
	}
}

// judgement is the check of one epoch.
type judgement struct {
	*Service
	settings     config.Site
	tx           *storage.Store
	site         storage.Site
	base, record storage.Record
	turn         storage.Turn
}

func (j *judgement) next(ctx context.Context) (late bool, err error) {
	j.record, err = j.tx.NextToJudge(ctx, j.site.ID)
	if err != nil {
		return false, err
	}

	j.base, err = j.tx.Baseline(ctx, j.site)
	if err != nil {
		return false, err
	}

	j.turn, err = j.tx.TurnOf(ctx, j.record.ID)
	if err != nil {
		return false, err
	}
	if !j.turn.Late && !j.record.Header.Time.Before(j.base.Header.Time) {
		return false, j.judge(ctx)
	}

	// An older epoch says nothing about the present, unless it is the first to give that a baseline.
	if err := j.tx.MarkJudged(ctx, j.record.ID, nil, j.now()); err != nil || j.record.ID != j.base.ID {
		return true, err
	}

	return false, j.tx.JudgeLatestAgain(ctx, j.site.ID)
}

func (j *judgement) judge(ctx context.Context) error {
	unresolved, err := j.tx.UnresolvedAlerts(ctx, j.site.ID)
	if err != nil {
		return err
	}

	why := occasion{epoch: j.record.Number, Context: alerts.Context{Epoch: ref(j.record).String(), Baseline: ref(j.base).String()}}
	if j.turn.Again {
		why.resolution = "The epoch was judged again, because the epochs in use, the baseline or the settings changed."
		why.Warnings = []string{why.resolution}
	}

	latches, err := j.recall(ctx)
	if err != nil {
		return err
	}

	verdict, result, err := j.examine(ctx, j.record, latches)
	var changes []alerts.Change
	switch {
	case fault.IsPermanent(err):
		changes = j.failure(unresolved, err)
	case err != nil:
		return err
	default:
		changes = verdict.Changes(unresolved, j.now())
		latches = verdict.Memory
	}

	if result != nil {
		why.describe(result)
		// From now on an older epoch that arrives must not become the baseline.
		if j.site.BaselineID == 0 {
			if err := j.tx.SetBaseline(ctx, j.site.ID, j.base.ID); err != nil {
				return err
			}
		}
	}

	if err := j.apply(ctx, j.tx, j.site, changes, why); err != nil {
		return err
	}

	m := memory{Latches: latches}
	if len(changes)+len(unresolved) > 0 {
		m.Context = why.Context
		m.Context.Warnings = nil
	}

	return j.remember(ctx, m)
}

// failure leaves every other alert as it is.
func (j *judgement) failure(unresolved []alerts.Alert, cause error) []alerts.Change {
	failed := alerts.Finding{Subject: alerts.Subject{Kind: alerts.Failed}, Level: j.settings.Silence(), Message: fmt.Sprintf(
		"Epoch %d (%s) could not be compared with the baseline, so no point was checked: %v.", j.record.Number, j.record.SourceName, cause)}
	return j.reconcile(unresolved, func(a alerts.Alert) bool { return a.Subject == failed.Subject }, failed)
}

func (why *occasion) describe(result *compare.Result) {
	var dims stransform.Dim
	for i := range result.Points {
		dims |= result.Points[i].Point.Dim
	}
	why.Datum = report.NewDatum(result.Datum).String()
	why.Convention = report.Convention("epoch minus baseline", result.Axes, dims)
	why.Warnings = append(why.Warnings, result.Warnings...)
}

// examine compares an epoch with the baseline, and applies the rules.
// For the baseline itself there is no result.
func (j *judgement) examine(ctx context.Context, record storage.Record, latches alerts.Memory) (verdict alerts.Verdict, _ *compare.Result, err error) {
	if record.ID == j.base.ID {
		return verdict, nil, nil
	}
	if j.turn.Attempts > mostAttempts {
		return verdict, nil, fault.Invalidf("the work was cut short %d times, perhaps for lack of memory", mostAttempts)
	}

	interval, err := loadInterval(ctx, j.tx, j.base, record)
	if err != nil {
		return verdict, nil, err
	}

	evidence, opts, err := gatherEvidence(interval, j.settings)
	if err != nil {
		return verdict, nil, err
	}

	evidence.Earlier = func(back int) (alerts.Window, error) {
		return j.window(ctx, record, back, interval, opts, evidence.Result.Datum.Fixed)
	}

	verdict, err = alerts.Judge(j.settings.Rules, j.settings.Silence(), evidence, latches)
	if err != nil {
		return verdict, nil, err
	}

	return verdict, evidence.Result, nil
}

// gatherEvidence compares in the site's datum, at its alpha for alerts, and returns the options too.
// Losing the datum's points must not leave all the others unwatched, so the
// stable ones among the reference stand in, and failing that among all points.
func gatherEvidence(i analysis.Interval, site config.Site) (*alerts.Evidence, compare.Options, error) {
	opts, err := analysis.Options(site.Choice)
	if err != nil {
		return nil, opts, err
	}

	opts.Alpha = site.AlphaForAlerts()
	evidence := &alerts.Evidence{Baseline: i.Old.Points, Anchors: slices.Concat(opts.Fixed, opts.Reference)}
	for {
		evidence.Result, err = fault.Compute(func() (*compare.Result, error) { return compare.Compare(i.Old, i.New, opts) })
		if err == nil {
			return evidence, opts, nil
		}
		if evidence.DatumFailure == "" {
			evidence.DatumFailure = err.Error()
		}

		switch {
		case opts.Datum == compare.Fixed:
			opts.Datum = compare.Auto
			opts.Fixed = nil
		case opts.Datum == compare.Auto && len(opts.Reference) > 0:
			opts.Reference = nil
		default:
			return nil, opts, err
		}
	}
}

// window compares an epoch with the one so many before it, in the same datum.
// It is empty if they cannot be compared.
func (j *judgement) window(ctx context.Context, record storage.Record, back int, whole analysis.Interval, opts compare.Options, stable []string) (w alerts.Window, err error) {
	start := whole.Old
	earlier, err := j.tx.EpochBefore(ctx, record, back)
	w.Longest = errors.Is(err, storage.ErrNotFound) || (err == nil && !earlier.Header.Time.After(start.Time))
	if w.Longest {
		err = nil
	} else if err == nil {
		start, err = j.tx.LoadColumns(ctx, earlier, stable)
	}

	if err == nil {
		w.Days = whole.New.Time.Sub(start.Time).Hours() / 24
		w.Readings, err = fault.Compute(func() ([]compare.Reading, error) { return compare.Track(start, whole.New, opts, stable) })
	}

	if fault.IsPermanent(err) {
		return w, nil
	}

	return w, err
}
