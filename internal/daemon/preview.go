package daemon

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// previewLimits bound the work and the memory of a preview, for which someone waits.
type previewLimits struct {
	// epochs is the most that are replayed, and work bounds their number times the cube of their points.
	epochs int
	work   float64
	// time ends the replay on a slow or busy machine.
	time time.Duration
	// listed is the most alerts in the result.
	listed int
}

var usualPreview = previewLimits{epochs: 1000, work: 4 * replayWork, time: 30 * time.Second, listed: 200}

// fewestPreviewed are replayed however large the network is, so that a rule which needs confirming can fire.
const fewestPreviewed = 3

// Preview judges a site's record again, with a change of its settings and without it. It stores and sends nothing.
func Preview(ctx context.Context, svc *service.Service, siteName string, change service.SettingsChange) (*report.Preview, error) {
	return usualPreview.run(ctx, svc, siteName, change)
}

func (limits previewLimits) run(ctx context.Context, svc *service.Service, siteName string, change service.SettingsChange) (*report.Preview, error) {
	site, proposed, err := svc.TrySettings(ctx, siteName, change)
	if err != nil {
		return nil, err
	}

	p := &preview{previewLimits: limits, svc: svc, site: site, result: &report.Preview{Site: site.Name, Alerts: []report.PreviewedAlert{}}}
	p.base, err = svc.Store().Baseline(ctx, site)
	if errors.Is(err, storage.ErrNotFound) {
		return p.result, nil
	}
	if err != nil {
		return nil, err
	}

	p.proposed, err = p.newTrial(ctx, proposed)
	if err != nil {
		return nil, err
	}

	p.present, err = p.newTrial(ctx, svc.Settings(site.Name))
	if err != nil {
		return nil, err
	}

	return p.result, p.replay(ctx)
}

// preview runs two trials side by side.
type preview struct {
	previewLimits
	svc  *service.Service
	site storage.Site
	base storage.Record

	proposed, present *trial
	result            *report.Preview
}

// trial follows a record under some settings, with its alerts in memory.
type trial struct {
	*judgement
	state      *siteState
	unresolved []alerts.Alert
}

func (p *preview) newTrial(ctx context.Context, settings config.Site) (*trial, error) {
	loads, err := p.svc.Store().Loads(ctx, p.site.ID)
	if err != nil {
		return nil, err
	}

	// It waits with the queries, and never keeps a real epoch from its alerts.
	j := &judgement{tx: p.svc.Store(), service: p.svc, enter: p.svc.Gate().Enter, site: p.site, base: p.base, settings: settings, policy: settings.Policy()}
	j.loads, _ = loads.InUse(settings.Loads)
	return &trial{judgement: j, state: j.newState()}, nil
}

// take judges the next epoch, and returns what that does to the alerts.
func (t *trial) take(ctx context.Context, record storage.Record) ([]alerts.Change, error) {
	t.now = record.Header.Time
	verdict, _, err := t.examine(ctx, record, t.state)

	changes, err := t.changes(record, verdict, err, t.unresolved)
	for _, c := range changes {
		t.unresolved = slices.DeleteFunc(t.unresolved, func(a alerts.Alert) bool { return a.Subject == c.Subject })
		if c.State != alerts.Resolved {
			t.unresolved = append(t.unresolved, c.Alert)
		}
	}

	return changes, err
}

func (p *preview) replay(ctx context.Context) error {
	earlier, latest, err := p.choose(ctx)
	if err != nil {
		return err
	}

	// The earlier epochs teach the trials the site's noise and course, within a third of the time.
	started := time.Now()
	for _, number := range earlier {
		if time.Since(started) > p.time/3 {
			break
		}
		if err := p.learn(ctx, number); err != nil {
			return err
		}
	}

	for _, record := range latest {
		if err := p.take(ctx, record); err != nil {
			return err
		}
		if time.Since(started) > p.time {
			break
		}
	}

	p.noteLimits(len(latest))
	return nil
}

// choose returns the latest epochs that can be afforded, and the numbers of a sample of those before them.
func (p *preview) choose(ctx context.Context) (earlier []int, latest []storage.Record, err error) {
	db := p.svc.Store()
	after := p.base.Header.Time
	p.result.RecordEpochs, err = db.CountEpochsAfter(ctx, p.site.ID, after)
	if err != nil {
		return nil, nil, err
	}

	const endOfTime = 9999
	affordable := max(int(min(p.work/math.Pow(float64(p.base.PointCount), 3), float64(p.epochs))), fewestPreviewed)
	latest, err = db.EpochsBetween(ctx, p.site.ID, after.Add(time.Microsecond), time.Date(endOfTime, 12, 31, 0, 0, 0, 0, time.UTC), affordable)
	if err != nil || len(latest) < affordable {
		return nil, latest, err
	}

	earlier, err = db.SampleEpochs(ctx, p.site.ID, after, latest[0].Header.Time, affordable/4+1)
	return earlier, latest, err
}

func (p *preview) learn(ctx context.Context, number int) error {
	record, err := p.svc.Store().EpochByNumber(ctx, p.site.ID, number)
	if err != nil {
		return err
	}

	for _, t := range []*trial{p.proposed, p.present} {
		if _, _, err := t.examine(ctx, record, t.state); err != nil && !fault.IsPermanent(err) {
			return err
		}
	}

	return nil
}

func (p *preview) take(ctx context.Context, record storage.Record) error {
	changes, err := p.proposed.take(ctx, record)
	if err != nil {
		return err
	}

	present, err := p.present.take(ctx, record)
	if err != nil {
		return err
	}
	present = slices.DeleteFunc(present, func(c alerts.Change) bool { return !raises(c) })

	r := p.result
	epoch := new(service.Ref(record))
	if r.From == nil {
		r.From = epoch
	}
	r.To = epoch
	r.Epochs++
	r.RaisedNow += len(present)
	r.Unresolved = len(p.proposed.unresolved)

	for _, c := range changes {
		switch {
		case raises(c):
			known := slices.ContainsFunc(present, func(now alerts.Change) bool { return now.Subject == c.Subject && now.Level == c.Level })
			r.Raised++
			r.Alerts = append(r.Alerts, report.PreviewedAlert{Epoch: *epoch, Finding: c.Finding, New: !known})
		case c.Event == alerts.EventResolved:
			p.end(c.Subject, epoch)
		}
	}

	r.Alerts = r.Alerts[max(0, len(r.Alerts)-p.listed):]
	return nil
}

func raises(c alerts.Change) bool {
	return c.Event == alerts.EventOpened || c.Event == alerts.EventEscalated
}

func (p *preview) end(subject alerts.Subject, epoch *report.EpochRef) {
	for i := range p.result.Alerts {
		if a := &p.result.Alerts[i]; a.Subject == subject && a.Ended == nil {
			a.Ended = epoch
		}
	}
}

func (p *preview) noteLimits(chosen int) {
	r := p.result
	if r.Epochs < r.RecordEpochs {
		part := fmt.Sprintf("This covers only %d of the %d epochs after the baseline.", r.Epochs, r.RecordEpochs)
		if chosen < r.RecordEpochs {
			part += " Only a sample of the earlier ones was used, so an alert that opens with the first epoch here may be older."
		}
		if r.Epochs < chosen {
			part += " The time ran out before the latest ones."
		}
		r.Note(epochs.Doubtf("preview-partial", "%s", part))
	}

	if len(r.Alerts) < r.Raised {
		r.Note(epochs.Doubtf("preview-shortened", "Only the latest %d of the %d alerts are listed.", len(r.Alerts), r.Raised))
	}
}
