package report

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/store"
)

// MailedReports lists the reports that have been ordered for a site, the newest first.
type MailedReports struct {
	Site string `json:"site"`
	// Next is when the schedule orders the next one, and is left out if there is no schedule.
	Next    time.Time      `json:"next,omitzero"`
	Reports []MailedReport `json:"reports"`
	// Total counts all of them, on this page or not.
	Total int `json:"total"`
	Caveats
}

// MailedReport is a report with what became of its mail.
type MailedReport struct {
	Number    int               `json:"number"`
	State     store.ReportState `json:"state" enum:"waiting,sent,failed,replaced"`
	OrderedAt time.Time         `json:"ordered_at"`
	// OrderedBy is left out for the schedule.
	OrderedBy string `json:"ordered_by,omitempty"`
	// WrittenAt, Epoch and Subject are left out until it is written.
	WrittenAt *time.Time `json:"written_at,omitempty"`
	Epoch     int        `json:"epoch,omitempty"`
	Subject   string     `json:"subject,omitempty"`
	// Reached are the addresses for which the mail server has taken it, the last of them at SentAt.
	Reached   []string   `json:"reached"`
	SentAt    *time.Time `json:"sent_at,omitempty"`
	Attempts  int        `json:"attempts"`
	LastError string     `json:"last_error,omitempty"`
}

// NewMailedReport converts a stored one.
func NewMailedReport(r store.Report) MailedReport {
	reached := make([]string, len(r.Reached))
	for i, address := range r.Reached {
		reached[i] = strings.Trim(address, "<>")
	}

	return MailedReport{
		Number: r.Number, State: r.State, OrderedAt: r.OrderedAt, OrderedBy: r.OrderedBy, WrittenAt: r.WrittenAt, Epoch: r.Epoch,
		Subject: r.Subject, Reached: reached, SentAt: r.SentAt, Attempts: r.Attempts, LastError: r.LastError,
	}
}

// Problem says why the report has not reached everyone. It is empty if it has, or has not been tried yet.
func (r MailedReport) Problem() string {
	if r.LastError == "" {
		return ""
	}

	fate := "has not been sent"
	if len(r.Reached) > 0 {
		fate = "has reached only " + prose.List(r.Reached)
	}

	next := either(r.State == store.ReportWaiting, "It will be tried again.", "It will not be tried again.")
	return fmt.Sprintf("The report of %s %s: %s. %s", prose.When(r.OrderedAt.Truncate(time.Minute)), fate, strings.TrimSuffix(r.LastError, "."), next)
}

// Document implements Result.
func (l *MailedReports) Document() Document {
	t := Table{Columns: []Column{
		{"number", "Report"}, {"ordered_at", "Ordered"}, {"ordered_by", "By"}, {"state", "State"}, {"sent_at", "Sent"},
		{"reached", "To"}, {"subject", "Subject"}, {"last_error", "Last error"},
	}}

	for _, r := range l.Reports {
		t.Rows = append(t.Rows, []Cell{
			integerCell(r.Number), minuteCell(&r.OrderedAt), textCell(cmp.Or(r.OrderedBy, "the schedule")), textCell(string(r.State)),
			minuteCell(r.SentAt), textCell(strings.Join(r.Reached, ", ")), textCell(r.Subject), textCell(r.LastError),
		})
	}

	d := Document{Tables: []Table{t}, Warnings: l.Warnings, Notes: []string{"No report is scheduled."}}
	if !l.Next.IsZero() {
		d.Notes = []string{"The next report is due on " + prose.When(l.Next) + "."}
	}

	return d
}
