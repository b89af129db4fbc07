package service

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// memory is what is stored with a judged epoch.
type memory struct {
	// Baseline is the number of the epoch that the latches refer to.
	Baseline int           `json:"baseline"`
	Latches  alerts.Memory `json:"latches,omitempty"`
}

// judgeAll checks a site's new epochs for alerts in time order, each in a transaction of its own.
func (s *Service) judgeAll(ctx context.Context, siteName string) (judged int, err error) {
	for {
		_, err := heavily(ctx, s, func() (struct{}, error) {
			return struct{}{}, s.withSite(ctx, siteName, func(tx *storage.Store, site storage.Site) error {
				return (&judgement{Service: s, tx: tx, site: site}).next(ctx)
			})
		})
		if errors.Is(err, errAllJudged) {
			return judged, nil
		}
		if err != nil {
			return judged, err
		}
		judged++
	}
}

var errAllJudged = errors.New("no epoch waits to be judged")

// judgement is the check of one epoch.
type judgement struct {
	*Service
	tx           *storage.Store
	site         storage.Site
	base, record storage.Record
	memory       memory
}

func (j *judgement) next(ctx context.Context) (err error) {
	if j.record, err = j.tx.NextToJudge(ctx, j.site.ID); errors.Is(err, storage.ErrNotFound) {
		return errAllJudged
	} else if err != nil {
		return err
	}
	if j.base, err = j.tx.Baseline(ctx, j.site); err != nil {
		return err
	}
	late, err := j.tx.IsLate(ctx, j.record)
	if err != nil {
		return err
	}
	// An older epoch that comes late says nothing about the present.
	if late || j.record.Header.Time.Before(j.base.Header.Time) {
		return j.tx.MarkJudged(ctx, j.record.ID, nil, j.now())
	}
	if err := j.recall(ctx); err != nil {
		return err
	}
	unresolved, err := j.tx.UnresolvedAlerts(ctx, j.site.ID)
	if err != nil {
		return err
	}
	changes, about, err := j.decide(ctx, unresolved)
	if err != nil {
		return err
	}
	if err := j.apply(ctx, j.tx, j.site, changes, j.record.Number, about); err != nil {
		return err
	}
	remembered, err := json.Marshal(j.memory)
	if err != nil {
		return err
	}
	return j.tx.MarkJudged(ctx, j.record.ID, remembered, j.now())
}

// recall reads what the epoch before left. A new baseline starts afresh.
func (j *judgement) recall(ctx context.Context) error {
	stored, err := j.tx.MemoryBefore(ctx, j.record)
	if err == nil {
		err = json.Unmarshal(stored, &j.memory)
	}
	if j.memory.Baseline != j.base.Number {
		j.memory = memory{Baseline: j.base.Number}
	}
	if errors.Is(err, storage.ErrNotFound) {
		return nil
	}
	return err
}

func (j *judgement) decide(ctx context.Context, unresolved []alerts.Alert) ([]alerts.Change, alerts.Context, error) {
	about := alerts.Context{Epoch: ref(j.record).String(), Baseline: ref(j.base).String()}
	if j.record.ID == j.base.ID {
		nothingMoved := alerts.Evidence{Result: &compare.Result{}}
		return alerts.Reconcile(nothingMoved.Covered(unresolved), nil, j.now()), about, nil
	}
	evidence, err := j.gather(ctx)
	if isProblem(err) {
		failure := alerts.Finding{Subject: alerts.Subject{Kind: alerts.Failed}, Level: alerts.Warning, Message: fmt.Sprintf(
			"Epoch %d (%s) could not be compared with the baseline, so no point was checked: %v.", j.record.Number, j.record.SourceName, err)}
		earlier := slices.DeleteFunc(unresolved, func(a alerts.Alert) bool { return a.Subject != failure.Subject })
		return alerts.Reconcile(earlier, []alerts.Finding{failure}, j.now()), about, nil
	}
	if err != nil {
		return nil, about, err
	}
	// From now on an older epoch that arrives must not become the baseline.
	if j.site.BaselineID == 0 {
		if err := j.tx.SetBaseline(ctx, j.site.ID, j.base.ID); err != nil {
			return nil, about, err
		}
	}
	var findings []alerts.Finding
	findings, j.memory.Latches = alerts.Judge(j.Settings(j.site.Name).Rules, evidence, j.memory.Latches)
	result := evidence.Result
	var dims stransform.Dim
	for i := range result.Points {
		dims |= result.Points[i].Point.Dim
	}
	about.Datum, about.Convention = report.NewDatum(result.Datum).String(), report.Convention("epoch minus baseline", result.Axes, dims)
	about.Warnings = result.Warnings
	return alerts.Reconcile(evidence.Covered(unresolved), findings, j.now()), about, nil
}

// gather compares the epoch with the baseline in the site's datum, at the alpha for alerts.
func (j *judgement) gather(ctx context.Context) (*alerts.Evidence, error) {
	settings := j.Settings(j.site.Name)
	opts, err := options(settings.Choice)
	if err != nil {
		return nil, err
	}
	opts.Alpha = cmp.Or(settings.AlertAlpha, alerts.DefaultAlpha)
	interval, err := loadInterval(ctx, j.tx, j.base, j.record)
	if err != nil {
		return nil, err
	}
	run := func() (*compare.Result, error) { return compare.Compare(interval.Old, interval.New, opts) }
	evidence := &alerts.Evidence{Anchors: slices.Concat(opts.Fixed, opts.Reference)}
	if evidence.Result, err = guarded(run); err != nil && opts.Datum == compare.Fixed {
		// A fixed point that is lost must not leave all the others unwatched.
		evidence.DatumFailure = err.Error()
		opts.Datum, opts.Fixed = compare.Auto, nil
		evidence.Result, err = guarded(run)
	}
	if err != nil {
		return nil, err
	}
	return evidence, j.addWindows(ctx, evidence, interval.New, opts)
}

// addWindows compares the epoch with the one before, then with those 2, 4, 8
// and so on before, for as long as that could settle a velocity rule.
func (j *judgement) addWindows(ctx context.Context, evidence *alerts.Evidence, current *epochs.Epoch, opts compare.Options) error {
	rules := j.Settings(j.site.Name).Rules
	if !evidence.NeedsWindow(rules) {
		return nil
	}
	earlier, err := j.tx.EpochsBetween(ctx, j.site.ID, j.base.Header.Time, current.Time.Add(-time.Microsecond), 1<<(alerts.MaxWindows-1))
	if err != nil {
		return err
	}
	for back := 1; back < 2*len(earlier) && evidence.NeedsWindow(rules); back *= 2 {
		e, err := j.tx.Load(ctx, earlier[max(len(earlier)-back, 0)])
		if err != nil && !isProblem(err) {
			return err
		}
		window := alerts.Window{Points: map[string]compare.Displacement{}}
		if err == nil {
			window.Days = current.Time.Sub(e.Time).Hours() / 24
			// An earlier epoch that cannot be compared leaves its window empty.
			readings, _ := guarded(func() ([]compare.Reading, error) { return compare.Track(e, current, opts, evidence.Result.Datum.Fixed) })
			for i := range readings {
				window.Points[readings[i].Point.ID] = readings[i].Displacement
			}
		}
		evidence.Windows = append(evidence.Windows, window)
	}
	return nil
}
