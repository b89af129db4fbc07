package daemon

import (
	"bytes"
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

func TestMessagesWaitOutAnOutageInOrder(t *testing.T) {
	t.Parallel()
	st := newStation(t, tenMM)
	var log bytes.Buffer
	var refused []string
	frozen := servicetest.Day(10)
	st.Daemon = New(st.Service, zerolog.New(&log))
	st.useClock(func() time.Time { return frozen })
	st.refuse = func(m alerts.Message) bool {
		refused = append(refused, m.ID)
		return true
	}

	for day, mm := range []float64{0, 15, 0, 15} {
		st.drop(day, mm)
	}

	st.expect("")
	list := st.alerts()
	wantWords(t, list.Warnings[0], "Channel webhook has 3 messages undelivered", "503")
	if list.Alerts[1].Delivery != "failing" {
		t.Errorf("the delivery is %q", list.Alerts[1].Delivery)
	}

	// As a job it makes two attempts a round, and no round before it is due.
	for range 60 {
		st.advance(time.Minute / 6)
		must(st.courier.deliver(t.Context(), st.config.Channels[0], bySchedule))
	}

	if rounds := len(refused) / 2; rounds < 8 || rounds > 12 {
		t.Errorf("%d rounds in ten minutes", rounds)
	}

	st.refuse = nil
	st.advance(5 * time.Minute)
	must(st.courier.deliver(t.Context(), st.config.Channels[0], bySchedule))
	if st.heard[0].ID != refused[0] {
		t.Error("a message changed its id")
	}

	st.expect(opened + " | " + resolved + " | " + opened)
	if len(st.alerts().Warnings) > 0 || strings.Contains(log.String(), "hush") || !strings.Contains(log.String(), "503") {
		t.Errorf("warnings %v, and the log:\n%s", st.alerts().Warnings, &log)
	}
}

func TestRefusedMessagesHoldUpNoOthers(t *testing.T) {
	t.Parallel()
	st := newStation(t, tenMM)
	st.refuse = func(m alerts.Message) bool { return m.Alerts[0].Kind == alerts.Failed }
	for _, name := range []string{"a", "b", "c", "d"} {
		st.write(name, []byte("nonsense"))
		st.expect("")
	}

	st.drop(0, 0)
	st.drop(1, 15)
	st.drop(2, 0)
	st.expect(opened + " | " + resolved)
}

func TestMessageRefusedForGoodIsShownAndCanBeResent(t *testing.T) {
	t.Parallel()
	st := newStation(t, tenMM)
	attempts := 0
	st.refusal = func(w http.ResponseWriter) { http.Error(w, "channel_is_archived", http.StatusGone) }
	st.refuse = func(alerts.Message) bool {
		attempts++
		return true
	}

	st.drop(0, 0)
	st.drop(1, 15)
	st.expect("")
	st.advance(10 * time.Minute)
	st.expect("")

	list := st.alerts()
	wantWords(t, list.Warnings[0], "refused for good", "channel_is_archived", "monitor alerts resend webhook")
	backlog := must(st.store.Backlogs(t.Context()))[0]
	if attempts != 1 || list.Alerts[0].Delivery != "refused" || backlog.Waiting != 1 || backlog.Refused != 1 {
		t.Errorf("%d attempts left it %s, in %+v", attempts, list.Alerts[0].Delivery, backlog)
	}

	// A new start gives it one more attempt.
	st.check(st.store.RetryRefused(t.Context()))
	st.expect("")
	st.expect("")
	if attempts != 2 {
		t.Errorf("%d attempts", attempts)
	}

	st.refuse = nil
	st.drop(2, 0)
	st.expect(resolved)
	must(st.Resend(t.Context(), "webhook"))
	st.expect(opened)
	if warnings := st.alerts().Warnings; len(warnings) > 0 {
		t.Errorf("left with %v", warnings)
	}
}

func TestServerTriesRefusedMessagesWhenItStarts(t *testing.T) {
	t.Parallel()
	st := newStation(t, tenMM)
	st.refusal = func(w http.ResponseWriter) { w.WriteHeader(http.StatusGone) }
	st.refuse = func(alerts.Message) bool { return true }
	st.drop(0, 0)
	st.drop(1, 15)
	st.expect("")
	st.refuse = nil

	st.run()

	got := ""
	for deadline := time.Now().Add(time.Minute); got == "" && time.Now().Before(deadline); got = st.news() {
		time.Sleep(20 * time.Millisecond)
	}

	if got != opened {
		t.Errorf("the receiver heard %q", got)
	}
}

func TestRetryAfterHoldsNewMessagesToo(t *testing.T) {
	t.Parallel()
	st := newStation(t, tenMM)
	st.refuse = func(alerts.Message) bool { return true }
	st.refusal = func(w http.ResponseWriter) {
		w.Header().Set("Retry-After", "600")
		w.WriteHeader(http.StatusTooManyRequests)
	}

	st.drop(0, 0)
	st.drop(1, 15)
	st.expect("")

	st.refuse = nil
	st.drop(2, 0)
	st.advance(6 * time.Minute)
	st.expect("")

	st.advance(4 * time.Minute)
	must(st.courier.deliver(t.Context(), st.config.Channels[0], bySchedule))
	if got := st.news(); got != opened+" | "+resolved {
		t.Errorf("the receiver heard %q", got)
	}
}

func TestRecipientsThatHaveAMailAreRemembered(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.check(st.store.QueueDelivery(t.Context(), "mail", alerts.Message{ID: "one", Time: st.Now()}))
	waiting := must(st.store.WaitingDeliveries(t.Context(), "mail"))
	st.check(st.store.MarkUndelivered(t.Context(), waiting[0].ID, "another was refused", []string{"<duty@example.org>"}))

	// No server is needed once the refused address has been taken off the list.
	channel := alerts.Channel{Name: "mail", From: "monitor@example.org", To: alerts.Recipients{"duty@example.org"}, SMTP: strings.TrimPrefix(strings.TrimSuffix(st.hook, "/hush"), "http://")}
	if sent := must(st.courier.deliver(t.Context(), channel, byUser)); sent != 1 {
		t.Errorf("it was sent again, and %d were done", sent)
	}
}

func TestChannelHearsOfAlertsRaisedWithoutIt(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	must(st.Import(t.Context(), "dam", []analysis.Source{servicetest.Source(t, 0, nil), servicetest.Source(t, 1, map[string]float64{"P5": 15})}, service.ImportOptions{}))
	must(New(service.New(st.Store().Store, &config.Config{}, zerolog.Nop(), "test"), zerolog.Nop()).Process(t.Context()))
	st.config.Channels[0].MinLevel = alerts.Alarm
	st.expect("")
	st.config.Channels[0].MinLevel = alerts.Warning
	st.expect("reminded movement P5")
	st.expect("")
}

func TestRenamedChannel(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.refuse = func(alerts.Message) bool { return true }
	st.drop(0, 0)
	st.drop(1, 15)
	st.expect("")
	st.refuse = nil
	st.config.Channels[0].Name = "chat"
	st.expect("reminded movement P5")
	wantWords(t, st.alerts().Warnings[0], "Channel webhook has 1 message", "not in this configuration")
	if must(st.Discard(t.Context(), "webhook")).Messages != 1 || len(st.alerts().Warnings) > 0 {
		t.Errorf("left with %v", st.alerts().Warnings)
	}
}

func TestSimulatedSiteWakesNobody(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	sources := []analysis.Source{servicetest.Source(t, 0, nil), servicetest.Source(t, 1, map[string]float64{"P5": 15})}
	must(st.Import(t.Context(), "demo", sources, service.ImportOptions{Simulated: true}))
	st.expect("")
	if st.alerts().Total == 0 {
		t.Error("the demonstration raises no alert")
	}

	// A configuration that knows nothing of the site ends its alerts.
	must(st.SetBaseline(t.Context(), "demo", "latest", service.Reason{}))
	st.expect("")

	// One that names it opens alarms, and would remind of them.
	must(st.SetBaseline(t.Context(), "demo", "1", service.Reason{}))
	st.config.Sites["demo"] = config.Site{Rules: []alerts.Rule{{Level: alerts.Alarm}}}
	st.expect("")
	st.advance(2 * time.Hour)
	st.expect("")
	if st.alerts().Alerts[0].Level != alerts.Alarm {
		t.Errorf("no alarm is open: %+v", st.alerts().Alerts[0])
	}

	added := must(st.Import(t.Context(), "demo", []analysis.Source{servicetest.Source(t, 400, nil)}, service.ImportOptions{}))
	wantWords(t, strings.Join(added.Warnings, " "), "its alerts are sent to nobody")
	st.expect("")
}

func TestAlertAndMessageAreStoredTogether(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	crash := errors.New("crash")
	st.expect("")
	err := st.store.WithSite(t.Context(), "dam", func(tx *store.Store, site storage.Site) error {
		changes := alerts.Reconcile(nil, []alerts.Finding{{Subject: alerts.Subject{Kind: alerts.Movement}, Level: alerts.Alarm}}, st.Now())
		st.check(st.notifier.apply(t.Context(), tx, site, changes, occasion{}))
		if len(must(tx.Backlogs(t.Context()))) != 1 {
			t.Error("no message is queued in the transaction")
		}
		return crash
	})

	st.expect("")
	if !errors.Is(err, crash) || st.alerts().Total != 0 {
		t.Errorf("%v left %d alerts", err, st.alerts().Total)
	}
}

// The schedule comes round once a year, so only a missed run can read the inbox.
func TestServerMakesUpAMissedRunAndJudgesUploads(t *testing.T) {
	t.Parallel()
	st := newStation(t, "schedule = '@yearly'\n"+tenMM)
	st.expect("")
	if st.scanDue(st.stored()) {
		t.Error("a run is due straight after one")
	}

	st.drop(0, 0)
	st.drop(1, 15)
	st.advance(366 * 24 * time.Hour)

	st.run()
	await := func(want string) {
		got := ""
		for deadline := time.Now().Add(time.Minute); got == "" && time.Now().Before(deadline); got = st.news() {
			time.Sleep(20 * time.Millisecond)
		}
		if got != want {
			t.Errorf("the receiver heard %q, want %q", got, want)
		}
	}

	await(opened)
	servicetest.ImportDays(t, st.Service, 2)
	await(resolved)
}

func TestRealSiteNamedDemoAlerts(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	sources := []analysis.Source{servicetest.Source(t, 0, nil), servicetest.Source(t, 1, map[string]float64{"P5": 15})}
	must(st.Import(t.Context(), "demo", sources, service.ImportOptions{}))

	st.expect(opened)
}
