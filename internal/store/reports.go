package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
	"deformation-monitor/storage"
)

// ReportState is where a report stands on its way to its recipients.
type ReportState string

// The states. A report that is still waiting when the next is ordered becomes ReportReplaced.
const (
	ReportWaiting  ReportState = "waiting"
	ReportSent     ReportState = "sent"
	ReportFailed   ReportState = "failed"
	ReportReplaced ReportState = "replaced"
)

// Report is one that is to be mailed, or has been, without its content.
type Report struct {
	SiteID    int64
	Number    int
	State     ReportState
	OrderedAt time.Time
	// OrderedBy is empty for the schedule.
	OrderedBy string

	// Abandoned counts the attempts that never ended, as when a process was killed.
	Attempts, Abandoned int
	LastError           string
	Reached             []string
	SentAt              *time.Time

	// WrittenAt is nil until it is written, and the rest is then empty. Baseline and Epoch are numbers.
	WrittenAt       *time.Time
	Baseline, Epoch int
	Moved           []string
	Subject         string
}

const reportColumns = `site_id, number, state, ordered_at, ordered_by, attempts, abandoned, last_error, reached, sent_at,
	written_at, baseline_number, epoch_number, moved, subject`

// ReportMail is the content of a report.
type ReportMail struct {
	MessageID, Body string
	PageName        string
	Page            []byte
	WorkbookName    string
	Workbook        []byte
}

// Reports lists some of a site's reports, the newest first.
func (s *Store) Reports(ctx context.Context, siteID int64, page storage.Page) ([]Report, error) {
	return pg.All(ctx, s.db, "listing the reports", pgx.RowToStructByPos[Report],
		`SELECT `+reportColumns+` FROM reports WHERE site_id = $1 ORDER BY number DESC OFFSET $2 LIMIT nullif($3::bigint, 0)`,
		siteID, page.Offset, page.Limit)
}

// CountReports counts a site's reports.
func (s *Store) CountReports(ctx context.Context, siteID int64) (int, error) {
	return pg.One(ctx, s.db, "counting the reports", pgx.RowTo[int], `SELECT count(*) FROM reports WHERE site_id = $1`, siteID)
}

// LastMailedReport returns the latest report that has reached anybody, or storage.ErrNotFound.
func (s *Store) LastMailedReport(ctx context.Context, siteID int64) (Report, error) {
	return pg.One(ctx, s.db, "finding the last report", pgx.RowToStructByPos[Report],
		`SELECT `+reportColumns+` FROM reports WHERE site_id = $1 AND sent_at IS NOT NULL ORDER BY number DESC LIMIT 1`, siteID)
}

// ReportMail returns the content of a report that has been written, or storage.ErrNotFound.
func (s *Store) ReportMail(ctx context.Context, siteID int64, number int) (ReportMail, error) {
	return pg.One(ctx, s.db, "reading a report", pgx.RowToStructByPos[ReportMail], `
		SELECT message_id, body, page_name, page, workbook_name, workbook FROM reports
		WHERE site_id = $1 AND number = $2::bigint AND page IS NOT NULL`, siteID, number)
}

// OrderReport queues a report in place of any that waits. It orders none while a process is at work on that one.
func (s *Store) OrderReport(ctx context.Context, siteID int64, by string, now time.Time) (ordered bool, err error) {
	err = s.Transact(ctx, func(tx *Store) error {
		err := pg.Exec(ctx, tx.db, "replacing a report", `
			UPDATE reports SET state = 'replaced', workbook = NULL
			WHERE site_id = $1 AND state = 'waiting' AND (leased_until IS NULL OR leased_until <= $2)`, siteID, now)
		if err != nil {
			return err
		}

		added, err := pg.Affect(ctx, tx.db, "ordering a report", `
			INSERT INTO reports (site_id, number, ordered_at, ordered_by, due_at)
			SELECT $1, coalesce(max(number), 0) + 1, $2, $3, $2 FROM reports WHERE site_id = $1
			ON CONFLICT DO NOTHING`, siteID, now, pg.Text(by))
		ordered = added > 0
		return err
	})

	return ordered, err
}

const reportIsDue = `state = 'waiting' AND due_at <= $1 AND (leased_until IS NULL OR leased_until <= $1)`

// SitesWithDueReport lists the sites whose report is due for an attempt.
func (s *Store) SitesWithDueReport(ctx context.Context, now time.Time) ([]int64, error) {
	return pg.All(ctx, s.db, "looking for reports to send", pgx.RowTo[int64], `SELECT site_id FROM reports WHERE `+reportIsDue, now)
}

// LeaseReport gives a site's due report to one caller until a time. Any other gets storage.ErrNotFound.
func (s *Store) LeaseReport(ctx context.Context, siteID int64, now, until time.Time) (Report, error) {
	return pg.One(ctx, s.db, "taking a report to send", pgx.RowToStructByPos[Report], `
		UPDATE reports SET leased_until = $3, attempts = attempts + 1, abandoned = abandoned + (leased_until IS NOT NULL)::int
		WHERE site_id = $2 AND `+reportIsDue+` RETURNING `+reportColumns, now, siteID, until)
}

// SaveWrittenReport stores what has been written of a leased report.
func (s *Store) SaveWrittenReport(ctx context.Context, r Report, mail ReportMail) error {
	return pg.Exec(ctx, s.db, "storing a report", `
		UPDATE reports SET written_at = $3, baseline_number = $4, epoch_number = $5, moved = $6, subject = $7,
		       message_id = $8, body = $9, page_name = $10, page = $11, workbook_name = $12, workbook = $13
		WHERE site_id = $1 AND number = $2`,
		r.SiteID, r.Number, r.WrittenAt, r.Baseline, r.Epoch, r.Moved, pg.Text(r.Subject),
		mail.MessageID, pg.Text(mail.Body), mail.PageName, mail.Page, mail.WorkbookName, mail.Workbook)
}

// ReturnReport ends a lease, and records how the attempt went. If the report still waits, it is due again at retry.
func (s *Store) ReturnReport(ctx context.Context, r Report, retry time.Time) error {
	return pg.Exec(ctx, s.db, "recording an attempt at a report", `
		UPDATE reports SET state = $3, last_error = $4, reached = coalesce($5::text[], '{}'), sent_at = $6, due_at = $7, leased_until = NULL,
		       workbook = CASE WHEN $3 = 'waiting' THEN workbook END
		WHERE site_id = $1 AND number = $2 AND state = 'waiting' AND attempts = $8`,
		r.SiteID, r.Number, r.State, pg.Text(r.LastError), r.Reached, r.SentAt, retry, r.Attempts)
}
