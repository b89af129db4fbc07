package service

import (
	"context"
	"errors"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// MailedReports lists a site's reports, and says when the next is due.
func (s *Service) MailedReports(ctx context.Context, siteName string, page storage.Page) (*report.MailedReports, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return nil, err
	}

	stored, err := s.store.Reports(ctx, site.ID, page)
	if err != nil {
		return nil, err
	}

	list := &report.MailedReports{Site: siteName, Reports: make([]report.MailedReport, len(stored))}
	for i, r := range stored {
		list.Reports[i] = describeReport(ctx, r)
	}

	list.Total, err = s.store.CountReports(ctx, site.ID)
	if err != nil {
		return nil, err
	}

	list.Next, err = s.nextReport(ctx, site)
	if err != nil {
		return nil, err
	}

	problem, err := s.reportProblem(ctx, site)
	list.Note(reportFindings(site.Name, problem)...)
	return list, err
}

func describeReport(ctx context.Context, r store.Report) report.MailedReport {
	r.LastError = ShownCause(ctx, r.LastError)
	return report.NewMailedReport(r)
}

// ReportSchedule returns what a site's [store.ReportClock] must hold to count. It is empty if no report is scheduled.
func (s *Service) ReportSchedule(site storage.Site) string {
	schedule := s.Settings(site.Name).ReportSchedule
	if schedule == "" || site.ArchivedAt != nil {
		return ""
	}
	return schedule + " in " + s.Zone(site.Name).String()
}

func (s *Service) nextReport(ctx context.Context, site storage.Site) (time.Time, error) {
	if s.ReportSchedule(site) == "" {
		return time.Time{}, nil
	}

	clocks, err := s.store.ReportClocks(ctx)
	since := s.Now()
	if clock := clocks[site.ID]; clock.Schedule == s.ReportSchedule(site) {
		since = clock.Since
	}

	return s.Settings(site.Name).NextReport(since).UTC(), err
}

// reportProblem is empty unless the site's latest report has failed to reach someone.
func (s *Service) reportProblem(ctx context.Context, site storage.Site) (string, error) {
	latest, err := s.store.Reports(ctx, site.ID, storage.Page{Limit: 1})
	if err != nil || len(latest) == 0 || site.ArchivedAt != nil {
		return "", err
	}
	return describeReport(ctx, latest[0]).Problem(), nil
}

func reportFindings(site, problem string) epochs.Findings {
	if problem == "" {
		return nil
	}
	return epochs.Findings{epochs.Doubtf("report-not-sent", "Site %s: %s", site, problem)}
}

// ErrNoReportRecipients says that a site's report has nowhere to go.
var ErrNoReportRecipients = errors.New("the site's report has no recipients")

// OrderReport queues a site's report for the daemon to mail at once. If one is being sent just now, that one serves.
func (s *Service) OrderReport(ctx context.Context, siteName, by string) (*report.MailedReports, error) {
	// Whoever asks learns at once if there is nothing to report on.
	st, err := s.resolveTwo(ctx, siteName, Query{})
	if err != nil {
		return nil, err
	}
	if err := store.CheckChangeable(st.site); err != nil {
		return nil, err
	}

	if _, found := s.config.MailChannel(s.FileName(siteName)); !found {
		return nil, fault.Conflictf("%w", config.ErrNoMailChannel)
	}
	if len(s.Settings(siteName).ReportTo) == 0 {
		return nil, fault.Conflictf("%w", ErrNoReportRecipients)
	}

	signed, err := Reason{By: by}.amendment("", 0, s.Now())
	if err != nil {
		return nil, err
	}
	if _, err := s.store.OrderReport(ctx, st.site.ID, signed.By, signed.Time); err != nil {
		return nil, err
	}

	return s.MailedReports(ctx, siteName, storage.Page{Limit: 1})
}

// MailedPage returns a report's HTML file as it was mailed, and its name.
func (s *Service) MailedPage(ctx context.Context, siteName string, number int) (name string, content []byte, err error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return "", nil, err
	}

	mail, err := s.store.ReportMail(ctx, site.ID, number)
	if errors.Is(err, storage.ErrNotFound) {
		return "", nil, fault.NotFoundf("site %s has no report %d that has been written", siteName, number)
	}

	return mail.PageName, mail.Page, err
}
