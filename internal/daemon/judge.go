package daemon

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// judgeAll checks a site's new epochs for alerts in time order, each in a transaction of its own.
func (d *Daemon) judgeAll(ctx context.Context, site storage.Site, pass *report.SitePass) error {
	var carried carriedState
	for {
		var late bool
		err := d.attempts.track(ctx, site.ID, func() (err error) {
			late, err = d.attemptNext(ctx, site, &carried)
			return err
		})

		switch {
		case errors.Is(err, storage.ErrNotFound):
			return nil
		case err != nil:
			return err
		case late:
			pass.Late++
		default:
			pass.Judged++
		}
	}
}

// attemptNext counts an attempt at the earliest epoch that waits, and makes it.
func (d *Daemon) attemptNext(ctx context.Context, site storage.Site, carried *carriedState) (late bool, err error) {
	before, err := d.store.AttemptsAtNext(ctx, site.ID)
	if err != nil {
		return false, err
	}

	done, err := d.attempts.apart(ctx, before)
	if err != nil {
		return false, err
	}
	defer done()

	epochID, err := d.store.CountAttemptToJudge(ctx, site.ID)
	if err != nil {
		return false, err
	}

	d.attempts.addEpoch(site.ID, epochID)
	return d.judgeNext(ctx, site.Name, carried)
}

// judgeNext judges the earliest epoch that waits, and reports whether it came too late to change any alert.
func (d *Daemon) judgeNext(ctx context.Context, siteName string, carried *carriedState) (late bool, err error) {
	err = d.store.WithSite(ctx, siteName, func(tx *store.Store, site storage.Site) error {
		j, err := d.nextJudgement(ctx, tx, site)
		if err != nil {
			return err
		}

		j.carried = carried
		late, err = j.isLate(ctx)
		switch {
		case err != nil:
			return err
		case !late:
			return j.judge(ctx)
		case j.record.ID == j.base.ID:
			// It is the first to give the later epochs a baseline.
			late = false
			return errors.Join(j.passOver(ctx), tx.JudgeLatestAgain(ctx, site.ID))
		}

		d.log.Warn().Str("site", site.Name).Int("epoch", j.record.Number).Msg("an epoch is older than one checked before, and changes no alert")
		return j.passOver(ctx)
	})
	return late, err
}

// judgement is the check of one epoch, within a transaction that holds the site's lock.
type judgement struct {
	tx       *store.Store
	notifier *notifier
	service  *service.Service
	carried  *carriedState
	// enter is the way through the gate.
	enter   func(context.Context, memory.Bytes) (leave func(), err error)
	now     time.Time
	version string

	site     storage.Site
	settings config.Site
	policy   alerts.Policy

	base, record storage.Record
	judging      store.Judging
	// loads names the loads that the points are held against.
	loads []string
}

func (d *Daemon) nextJudgement(ctx context.Context, tx *store.Store, site storage.Site) (j *judgement, err error) {
	// A change of the settings takes the site's lock too, so none can come between this and the verdict.
	if err := d.service.RefreshSettings(ctx, tx, site); err != nil {
		return nil, err
	}

	settings := d.service.Settings(site.Name)
	j = &judgement{
		tx: tx, notifier: d.notifier, service: d.service, enter: d.service.Gate().EnterFirst, now: d.service.Now(), version: d.service.Version(),
		site: site, settings: settings, policy: settings.Policy(),
	}

	j.record, err = tx.NextToJudge(ctx, site.ID)
	if err != nil {
		return nil, err
	}

	j.base, err = tx.Baseline(ctx, site)
	if err != nil {
		return nil, err
	}

	// A load that has not been imported yet must not stop the judging.
	loads, err := tx.Loads(ctx, site.ID)
	if err != nil {
		return nil, err
	}
	j.loads, _ = loads.InUse(settings.Loads)

	j.judging, err = tx.JudgingOf(ctx, j.record.ID)
	return j, err
}

// isLate reports whether the epoch is older than the baseline, or than one that was judged before.
func (j *judgement) isLate(ctx context.Context) (bool, error) {
	own := alerts.Arrival{Measured: j.record.Header.Time, Imported: j.record.ImportedAt}
	if own.Measured.Before(j.base.Header.Time) {
		return true, nil
	}

	// The first later epoch nearly always settles it, so they are read a few at a time.
	const batch = 16
	for after := own.Measured; ; {
		later, err := j.tx.JudgedAfter(ctx, j.site.ID, after, batch)
		if err != nil || len(later) == 0 {
			return false, err
		}
		if slices.ContainsFunc(later, own.SupersededBy) {
			return true, nil
		}

		after = later[len(later)-1].Measured
	}
}

func (j *judgement) passOver(ctx context.Context) error {
	return j.tx.MarkJudged(ctx, j.record.ID, nil, j.now)
}

func (j *judgement) judge(ctx context.Context) error {
	unresolved, err := j.tx.UnresolvedAlerts(ctx, j.site.ID)
	if err != nil {
		return err
	}

	why := occasion{epoch: j.record.Number, Context: alerts.Context{Epoch: service.Ref(j.record).String(), Baseline: service.Ref(j.base).String()}}
	if j.judging.Before {
		why.Warnings = []string{"The epoch was judged again, because the epochs in use, the baseline or the settings changed."}
	}

	state, err := j.stateBefore(ctx)
	if err != nil {
		return err
	}

	judged := store.Judged{Baseline: j.base.Number, Settings: j.settings.JudgingDigest(), Moved: state.Watch.MovedPoints()}
	verdict, result, failure := j.examine(ctx, j.record, state.siteState)

	changes, err := j.changes(j.record, verdict, failure, unresolved)
	if err != nil {
		return err
	}

	if err := j.explainEndings(ctx, changes, failure != nil); err != nil {
		return err
	}

	if result != nil {
		why.describe(result)
		if result.Datum.Kind == compare.Auto {
			judged.Stable = result.Datum.Fixed
		}

		// From now on an older epoch that arrives must not become the baseline.
		if j.site.BaselineID == 0 {
			if err := j.tx.SetBaseline(ctx, j.site.ID, j.base.ID); err != nil {
				return err
			}
		}
	}

	if err := j.notifier.apply(ctx, j.tx, j.site, changes, why); err != nil {
		return err
	}

	if len(changes)+len(unresolved) > 0 {
		judged.Context = why.Context
		judged.Context.Warnings = nil
	}

	if err := j.handOn(ctx, state, failure != nil); err != nil {
		return err
	}

	return j.tx.SaveJudged(ctx, j.record, judged, j.now)
}

// changes returns what the examination of an epoch does to the alerts. A failure that may pass is returned, to be tried again.
func (j *judgement) changes(record storage.Record, verdict alerts.Verdict, failure error, unresolved []alerts.Alert) ([]alerts.Change, error) {
	switch {
	case fault.IsPermanent(failure):
		return j.policy.EpochFailed(unresolved, fmt.Sprintf("Epoch %d (%s)", record.Number, record.SourceName), failure, j.now), nil
	case failure != nil:
		return nil, failure
	default:
		return verdict.Changes(unresolved, j.now), nil
	}
}

func (why *occasion) describe(result *compare.Result) {
	var dims stransform.Dim
	for i := range result.Points {
		dims |= result.Points[i].Point.Dim
	}
	why.Datum = report.NewDatum(result.Datum).String()
	why.Convention = report.Convention("epoch minus baseline", result.Axes, dims)

	// Routine remarks would bury the doubts, and only the first few are shown.
	for _, finding := range result.Findings {
		if finding.Weight == epochs.Doubt {
			why.Warnings = append(why.Warnings, finding.Text)
		}
	}
}

// examine is applyPolicy, unless the work has used up its attempts.
func (j *judgement) examine(ctx context.Context, record storage.Record, state *siteState) (alerts.Verdict, *compare.Result, error) {
	if j.judging.Attempts > mostAttempts && record.ID != j.base.ID {
		return alerts.Verdict{}, nil, fault.Invalidf("%s", cutShort(mostAttempts))
	}
	return j.applyPolicy(ctx, record, state)
}

// applyPolicy has the policy judge an epoch against the baseline. For the baseline itself there is no result.
func (j *judgement) applyPolicy(ctx context.Context, record storage.Record, state *siteState) (alerts.Verdict, *compare.Result, error) {
	if record.ID == j.base.ID {
		return alerts.Verdict{}, nil, nil
	}

	leave, err := j.enter(ctx, service.ComparisonMemory(j.base, record))
	if err != nil {
		return alerts.Verdict{}, nil, err
	}
	defer leave()

	baseline, err := j.service.LoadShared(ctx, j.tx, j.base)
	if err != nil {
		return alerts.Verdict{}, nil, err
	}

	epoch, err := j.tx.Load(ctx, record)
	if err != nil {
		return alerts.Verdict{}, nil, err
	}

	loads, err := j.readLoads(ctx, state.Watch.Monitor.LoadsNeededFrom(), record)
	if err != nil {
		return alerts.Verdict{}, nil, err
	}

	zeros := service.Zeros{Store: j.tx, First: j.base, Last: record, Known: state.Zeros}
	addLate := func(result *compare.Result, opts compare.Options) ([]string, error) {
		return zeros.AddLate(ctx, result, baseline, epoch, opts)
	}

	firstWith := func(d alerts.Difference, opts compare.Options) (*epochs.Epoch, error) {
		return zeros.FirstWith(ctx, d, opts)
	}

	in := alerts.Epochs{Baseline: baseline, Epoch: epoch, AddLate: addLate, FirstWith: firstWith, Loads: loads}
	return j.policy.Judge(&state.Watch, in)
}
