package service

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// reportEndedAlerts is how many of the alerts that have ended a report lists.
const reportEndedAlerts = 100

// addForClient gives a report its letterhead, its alerts, and what has changed since the last one was mailed.
func (s *Service) addForClient(ctx context.Context, r *htmlreport.Report, q Query) error {
	site, err := s.site(ctx, r.Comparison.Site)
	if err != nil {
		return err
	}
	if err := s.addLetterhead(ctx, r, site); err != nil {
		return err
	}

	r.Previous, err = s.previousReport(ctx, site, r.Comparison, q)
	if err != nil {
		return err
	}

	since := r.Comparison.From.Time
	if r.Previous != nil {
		since = r.Previous.Written
	}
	if err := s.addEndedAlerts(ctx, r, site, since); err != nil {
		return err
	}

	return s.addUnresolvedAlerts(ctx, r, site)
}

func (s *Service) addLetterhead(ctx context.Context, r *htmlreport.Report, site storage.Site) (err error) {
	settings := s.Settings(site.Name)
	r.Author = settings.ReportAuthor
	r.Comment = settings.ReportComment

	r.Simulated, err = s.store.IsSimulated(ctx, site.ID)
	if err != nil {
		return err
	}

	r.Logo, err = s.store.Picture(ctx, site.ID, Logo)
	if errors.Is(err, storage.ErrNotFound) {
		return nil
	}
	return err
}

// addUnresolvedAlerts keeps to this site. The state of the channels is left out, since it may name the recipients of others.
func (s *Service) addUnresolvedAlerts(ctx context.Context, r *htmlreport.Report, site storage.Site) error {
	own := Within(ctx, Reach{Limited: true, ids: []int64{site.ID}, names: []string{site.Name}})
	unresolved, err := s.Alerts(own, AlertQuery{Site: site.Name, State: "unresolved", Sort: "level"})
	if err != nil {
		return err
	}

	r.Alerts = unresolved.Alerts
	r.Note(unresolved.Findings...)
	r.Note(s.SettingsFaults(site.Name)...)

	undelivered := slices.DeleteFunc(slices.Clone(r.Alerts), func(a report.Alert) bool { return a.Delivery != "failing" && a.Delivery != "refused" })
	if len(undelivered) > 0 {
		r.Note(epochs.Doubtf("delivery-failing", "The messages about %s have not reached all their recipients.", prose.Count(len(undelivered), "alert")))
	}
	if site.ArchivedAt != nil {
		r.Note(epochs.Doubtf("site-archived", "The site is archived, so it raises no alerts."))
	}

	return nil
}

func (s *Service) addEndedAlerts(ctx context.Context, r *htmlreport.Report, site storage.Site, since time.Time) error {
	selection := store.AlertSelection{SiteIDs: []int64{site.ID}, States: []alerts.State{alerts.Resolved}, ByLevel: true, ChangedAfter: since}
	ended, err := s.listAlerts(ctx, selection, storage.Page{Limit: reportEndedAlerts})
	if err != nil {
		return err
	}

	r.Ended = ended.Alerts
	r.MoreEnded = ended.Total - len(ended.Alerts)
	return nil
}

// previousReport returns nil if no report has been mailed.
func (s *Service) previousReport(ctx context.Context, site storage.Site, c *report.Comparison, q Query) (*htmlreport.Previous, error) {
	last, err := s.store.LastMailedReport(ctx, site.ID)
	if errors.Is(err, storage.ErrNotFound) {
		return nil, nil //nolint:nilnil // There is none.
	}
	if err != nil {
		return nil, err
	}

	record, err := s.store.EpochByNumber(ctx, site.ID, last.Epoch)
	if err != nil {
		return nil, err
	}

	previous := &htmlreport.Previous{
		Written: *last.WrittenAt, Epoch: Ref(record), Moved: last.Moved, Withdrawn: record.Excluded, OtherBaseline: last.Baseline != c.From.Number,
	}
	if !previous.Epoch.Time.Before(c.To.Time) {
		return previous, nil
	}

	later, err := s.store.EpochsBetween(ctx, site.ID, previous.Epoch.Time.Add(time.Microsecond), c.To.Time, 0)
	if err != nil {
		return nil, err
	}

	previous.NewEpochs = len(later)
	if previous.Withdrawn {
		return previous, nil
	}

	q.From = strconv.Itoa(record.Number)
	q.Groups = nil
	previous.Change, err = s.Displacements(ctx, site.Name, q)
	if fault.IsPermanent(err) {
		// The first page says that the two could not be compared.
		return previous, nil
	}

	return previous, err
}
