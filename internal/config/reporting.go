package config

import (
	"errors"
	"fmt"
	"time"
	"unicode/utf8"
)

// Reporting says what a site's reports hold besides its results, and when and to whom they are mailed.
type Reporting struct {
	// ReportSchedule is a cron expression in the site's time_zone. Without it, a report is mailed only on request.
	ReportSchedule string `toml:"report_schedule"`
	// ReportTo get the report through the server of the first mail channel that the site may use.
	ReportTo       []string `toml:"report_to"`
	ReportWorkbook bool     `toml:"report_workbook"`
	ReportAuthor   string   `toml:"report_author"`
	ReportComment  string   `toml:"report_comment"`

	reportTimes *timetable
}

const (
	// shortestReportGap keeps a mistyped schedule from flooding a client.
	shortestReportGap = time.Hour
	// The author and the comment must fit on the first page. The limits are in characters.
	longestAuthor  = 200
	longestComment = 1000
)

func (r *Reporting) prepareReports(zone *time.Location) (err error) {
	if utf8.RuneCountInString(r.ReportAuthor) > longestAuthor {
		return fmt.Errorf("the author of the reports may have up to %d characters", longestAuthor)
	}
	if utf8.RuneCountInString(r.ReportComment) > longestComment {
		return fmt.Errorf("the comment of the reports may have up to %d characters", longestComment)
	}
	if r.ReportSchedule == "" {
		return nil
	}

	r.reportTimes, err = newTimetable(r.ReportSchedule, zone)
	if err != nil {
		return err
	}

	// Runs that are less than an hour apart show among the first few. A change of the clocks is far from January.
	run := r.reportTimes.next(time.Date(2001, 1, 1, 0, 0, 0, 0, zone).Add(-time.Second))
	for range 3 {
		next := r.reportTimes.next(run)
		if !next.IsZero() && next.Sub(run) < shortestReportGap {
			return fmt.Errorf("the schedule %q would mail a report more often than once an hour; \"0 7 * * 1\" means Mondays at 07:00", r.ReportSchedule)
		}
		run = next
	}

	if len(r.ReportTo) == 0 {
		return errors.New("a report on a schedule needs someone to be mailed to")
	}
	return nil
}

// NextReport returns the first time after the given one at which a report is due, or zero if none ever is.
// When the clocks go back, the hour that they repeat does not count again.
func (r Reporting) NextReport(after time.Time) time.Time {
	if r.reportTimes == nil {
		return time.Time{}
	}

	run := r.reportTimes.next(after)
	if zone := r.reportTimes.zone; zone != nil && !run.IsZero() && !wallClock(run, zone).After(wallClock(after, zone)) {
		return r.reportTimes.next(run)
	}

	return run
}

func wallClock(t time.Time, zone *time.Location) time.Time {
	_, offset := t.In(zone).Zone()
	return t.Add(time.Duration(offset) * time.Second)
}
