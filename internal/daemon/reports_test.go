package daemon

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/mailtest"
	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/storage"
)

// office has the site "dam" with two quiet surveys, whose report is due every day at 07:00 in Prague.
// Its clock starts on 10 January 2025 at midnight in UTC, six hours before that.
type office struct {
	t        *testing.T
	mail     *mailtest.Server
	database string
	passed   atomic.Int64
}

func newOffice(t *testing.T) (*office, *reporter) {
	t.Helper()
	t.Parallel()
	o := &office{t: t, mail: mailtest.Start(t), database: pgtest.Migrated(t)}

	r := o.server()
	servicetest.ImportDays(t, r.service, 0, 1)
	o.set(r, map[string]any{"time_zone": "Europe/Prague", "report_schedule": "0 7 * * *", "report_to": []string{"a@example.org", "b@example.org"}})
	must(r.Process(t.Context()))
	return o, r
}

// server returns one more, with connections of its own.
func (o *office) server() *reporter {
	cfg := must(config.Parse([]byte(o.mail.Channel()), ""))
	svc := service.New(servicetest.Open(o.t, o.database).Store().Store, cfg, zerolog.Nop(), "test")
	svc.SetClock(func() time.Time { return servicetest.Day(9).Add(time.Duration(o.passed.Load())) })
	return &reporter{Daemon: New(svc, zerolog.Nop()), channels: cfg.Channels}
}

func (o *office) set(r *reporter, keys map[string]any) {
	must(r.service.ChangeSettings(o.t.Context(), "dam", service.SettingsChange{Set: keys}))
}

func (o *office) survey(r *reporter, day int, mm float64) {
	source := servicetest.Source(o.t, day, map[string]float64{"P5": mm})
	must(r.service.Import(o.t.Context(), "dam", []analysis.Source{source}, service.ImportOptions{}))
}

// expect lets time pass, has all the servers look at once, and returns the mails, of which there must be so many.
func (o *office) expect(count int, after time.Duration, servers ...*reporter) []mailtest.Mail {
	o.t.Helper()
	o.passed.Add(int64(after))

	var looking sync.WaitGroup
	for _, r := range servers {
		looking.Go(func() {
			if err := r.pass(o.t.Context()); err != nil {
				o.t.Error(err)
			}
		})
	}
	looking.Wait()

	mails := o.mail.Take()
	if len(mails) != count {
		o.t.Fatalf("%d mails have come, want %d; the reports are %s", len(mails), count, o.states(servers[0]))
	}
	return mails
}

// states lists those of the reports, the newest first.
func (o *office) states(r *reporter) string {
	var states []string
	for _, report := range must(r.service.MailedReports(o.t.Context(), "dam", storage.Page{})).Reports {
		states = append(states, strings.TrimSpace(string(report.State)+" "+report.LastError))
	}
	return strings.Join(states, ", ")
}

func (o *office) refuse(prefix, reply string) {
	o.mail.Answer(func(line string) string {
		if strings.HasPrefix(line, prefix) {
			return reply
		}
		return ""
	})
}

const day = 24 * time.Hour

func TestTwoServersMailEachScheduledReportOnce(t *testing.T) {
	o, one := newOffice(t)
	both := []*reporter{one, o.server()}

	o.expect(0, 6*time.Hour-time.Second, both...)
	o.expect(1, time.Second, both...)
	for range 5 {
		o.expect(0, time.Hour, both...)
		o.expect(1, day-time.Hour, both...)
	}

	// After a stop of a month, new servers send one report and not thirty.
	both = []*reporter{o.server(), o.server()}
	o.expect(1, 30*day+time.Hour, both...)
	o.expect(0, time.Minute, both...)

	// A schedule that is changed, or is taken up again, starts afresh.
	o.set(one, map[string]any{"report_schedule": "30 7 * * *"})
	o.expect(0, 0, both...)
	o.set(one, map[string]any{"report_schedule": nil})
	o.expect(0, 3*day, both...)
	o.set(one, map[string]any{"report_schedule": "30 7 * * *"})
	o.expect(0, 0, both...)
	o.expect(1, day, both...)
}

func TestAReportSaysWhatChangedSinceTheLast(t *testing.T) {
	o, r := newOffice(t)
	first := o.expect(1, day, r)[0]
	wantWords(t, first.Subject, "Report on dam, 2025-01-11: No movement was found")

	o.survey(r, 10, 30)
	must(r.ProcessSite(t.Context(), "dam"))
	must(r.service.Acknowledge(t.Context(), 1, "the duty engineer", "<seen> on site"))
	o.set(r, map[string]any{"report_workbook": true, "report_author": "Survey & Co", "report_comment": "All is in hand."})

	second := o.expect(1, day, r)[0]
	wantWords(t, second.Text, "1 of 12 points has moved", "1 new survey came after the report of 2025-01-11", "Newly counted as moved: P5", "All is in hand.")

	const page, book = "dam_report_2025-01-01_2025-01-11.html", "dam_workbook_2025-01-01_2025-01-11.xlsx"
	if names := slices.Sorted(maps.Keys(second.Files)); !slices.Equal(names, []string{page, book}) || len(second.To) != 2 {
		t.Fatalf("%q went to %q", names, second.To)
	}
	wantWords(t, string(second.Files[page]), "Survey &amp; Co", "Acknowledged by the duty engineer on 2025-01-11: &lt;seen&gt; on site")

	if _, kept, _ := r.service.MailedPage(t.Context(), "dam", 2); string(kept) != string(second.Files[page]) {
		t.Error("the report that is kept is not the one that was mailed")
	}

	wantWords(t, o.expect(1, day, r)[0].Text, "There has been no later survey since the report of 2025-01-12")

	must(r.service.Exclude(t.Context(), "dam", "latest", service.Reason{}))
	wantWords(t, o.expect(1, day, r)[0].Text, "has been withdrawn or corrected", "Counted as moved last time, but not this time: P5", "not yet been checked")
}

func TestAReportOutlastsAMailServerThatIsDown(t *testing.T) {
	o, r := newOffice(t)
	o.refuse("", "421 4.3.2 shutting down")
	for range 3 {
		o.expect(0, day, r)
	}

	sites := must(r.service.Sites(t.Context()))
	wantWords(t, sites.Sites[0].ReportProblem, "has not been sent", "shutting down", "It will be tried again")
	if !sites.Noted().Has("report-not-sent") {
		t.Errorf("the list of sites has only the findings %v", sites.Findings)
	}

	// One report goes, after a restart, and has the survey that came meanwhile. Only one recipient takes it at first.
	r = o.server()
	o.survey(r, 11, 30)
	o.refuse("RCPT TO:<b@", "450 4.2.0 try later")
	first := o.expect(1, 2*time.Hour, r)[0]
	wantWords(t, first.Subject, "1 of 12 points has moved")

	o.mail.Answer(nil)
	second := o.expect(1, 2*time.Hour, r)[0]
	if got := fmt.Sprint(first.To, second.To); got != "[a@example.org] [b@example.org]" || first.Text != second.Text {
		t.Errorf("the mails went to %s, and say %q and %q", got, first.Text, second.Text)
	}
	if problem := must(r.service.Site(t.Context(), "dam")).ReportProblem; problem != "" {
		t.Errorf("the site still has the problem %q", problem)
	}

	o.refuse("RCPT TO:<b@", "550 5.1.1 no such user")
	o.expect(1, day, r)
	o.expect(0, time.Hour, r)
	wantWords(t, must(r.service.Site(t.Context(), "dam")).ReportProblem, "has reached only a@example.org", "It will not be tried again")
}

func TestAReportThatHangsHoldsUpNoAlertAndSurvivesAStop(t *testing.T) {
	o, r := newOffice(t)
	hanging := make(chan struct{})
	o.mail.Answer(func(line string) string {
		if strings.HasPrefix(line, "RCPT TO:<a@") {
			close(hanging)
			<-t.Context().Done()
		}
		return ""
	})

	o.passed.Add(int64(day))
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan error)
	go func() { stopped <- r.pass(ctx) }()
	<-hanging

	// Neither another look nor an impatient user starts a second mail.
	must(r.service.OrderReport(t.Context(), "dam", "someone"))
	o.survey(r, 10, 30)
	must(r.Process(t.Context()))
	if alert := o.expect(1, 0, r)[0]; alert.To[0] != "duty@example.org" {
		t.Errorf("the mail went to %q", alert.To)
	}

	stop()
	must(0, <-stopped)
	o.mail.Answer(nil)
	o.expect(1, time.Second, o.server())
	if got := o.states(r); got != "sent" {
		t.Errorf("the reports are %s", got)
	}
}

func TestAReportIsTakenOverFromAServerThatWasKilled(t *testing.T) {
	o, r := newOffice(t)
	site := must(r.store.Site(t.Context(), "dam"))
	leaseAndDie := func() {
		must(r.store.LeaseReport(t.Context(), site.ID, r.service.Now(), r.service.Now().Add(leaseTime)))
	}

	must(r.service.OrderReport(t.Context(), "dam", ""))
	leaseAndDie()
	o.expect(0, leaseTime-time.Second, r)
	o.expect(1, time.Second, r)

	must(r.service.OrderReport(t.Context(), "dam", ""))
	for range mostAbandoned {
		leaseAndDie()
		o.passed.Add(int64(leaseTime))
	}

	o.expect(0, 0, r)
	wantWords(t, o.states(r), "failed a server ended abruptly")
}
