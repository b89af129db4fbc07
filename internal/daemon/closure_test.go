package daemon

import (
	"strings"
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

// alarmed has three epochs, and an alert on P5 from the third.
func alarmed(t *testing.T) *station {
	t.Helper()
	st := newStation(t, tenMM)
	for day, mm := range []float64{0, 0, 15} {
		st.drop(day, mm)
	}
	st.expect(opened)
	return st
}

// lastWord makes a pass, and returns the last message that it sends.
func (st *station) lastWord() alerts.Message {
	st.tb.Helper()
	must(st.Process(st.tb.Context()))

	st.mu.Lock()
	defer st.mu.Unlock()
	if len(st.heard) == 0 {
		st.tb.Fatal("the receiver heard nothing")
	}
	return st.heard[len(st.heard)-1]
}

func TestAnAlertThatIsClosedSaysByWhomAndWhy(t *testing.T) {
	t.Parallel()
	why := service.Reason{By: "duty engineer", Note: "the pillar was rebuilt"}
	for name, c := range map[string]struct {
		act         func(*station)
		by, because string
	}{
		"a new baseline": {
			func(st *station) { must(st.SetBaseline(t.Context(), "dam", "3", why)) },
			why.By, "duty engineer changed the baseline to epoch 3: the pillar was rebuilt",
		},
		"a new baseline, then an epoch": {
			func(st *station) {
				must(st.SetBaseline(t.Context(), "dam", "3", why))
				st.drop(3, 15)
			},
			why.By, "duty engineer changed the baseline to epoch 3: the pillar was rebuilt",
		},
		"an exclusion while an epoch waits": {
			func(st *station) {
				servicetest.ImportDays(st.tb, st.Service, 3)
				must(st.Exclude(t.Context(), "dam", "3", service.Reason{}))
			},
			"local user", "local user excluded epoch 3, and gave no reason",
		},
		"a replacement": {
			func(st *station) {
				quiet := []analysis.Source{servicetest.Source(st.tb, 2, nil)}
				must(st.Import(t.Context(), "dam", quiet, service.ImportOptions{Replace: true, Reason: why}))
			},
			why.By, "duty engineer replaced epoch 3: the pillar was rebuilt",
		},
		"a rewritten file": {
			func(st *station) { st.drop(2, 0) },
			"the inbox", "the inbox replaced epoch 3: 2025-01-03.gkf was rewritten with other figures",
		},
		"a wider limit, then an epoch": {
			func(st *station) {
				st.configure(onP5 + "displacement_mm = 30")
				servicetest.ImportDays(st.tb, st.Service, 3)
			},
			"", "the site's settings or rules changed",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			st := alarmed(t)
			c.act(st)

			message := st.lastWord()
			wantWords(t, message.Text, "[closed]", "closed because "+c.because+".")
			if strings.Contains(message.Text, "has ended") || message.Alerts[0].ClosedBy != c.by {
				t.Errorf("the message is %+v", message)
			}

			if last := st.alerts().Alerts[0].History[1]; last.By != c.by || last.Note != "Closed because "+c.because+"." {
				t.Errorf("the history ends with %+v", last)
			}
		})
	}
}

func TestAnAmendmentThatLeftAnAlertOpenIsNotBlamedLater(t *testing.T) {
	t.Parallel()
	st := alarmed(t)
	must(st.Exclude(t.Context(), "dam", "2", service.Reason{Note: "fog"}))
	st.expect("")

	st.drop(3, 0)
	wantWords(t, st.lastWord().Text, "[resolved]", "This has ended")
}

func TestAnOverdueAlertIsClosedByALongerWait(t *testing.T) {
	t.Parallel()
	st := newStation(t, "expect_every = '1h'")
	st.expect("")
	st.advance(2 * time.Hour)
	st.expect("opened overdue")

	st.configure("expect_every = '9h'")
	st.advance(0)
	wantWords(t, st.lastWord().Text, "closed because the site's settings", "no new epoch has come")
}

func TestAConfiguredSiteMustBeSpeltAsItIsStored(t *testing.T) {
	t.Parallel()
	st := newStation(t, "[sites.DAM]")
	_, err := st.Process(t.Context())
	servicetest.WantProblem(t, err, fault.ErrConflict, `"DAM" differs only in letter case from site "dam" in the configuration`)

	st.configure("")
	st.check(st.store.AddSite(t.Context(), "Dam", time.Now()))
	_, err = st.Process(t.Context())
	servicetest.WantProblem(t, err, fault.ErrConflict, `"dam" differs only in letter case from site "Dam" in the database`)

	_, err = st.Import(t.Context(), "Dam", []analysis.Source{servicetest.Source(t, 0, nil)}, service.ImportOptions{})
	servicetest.WantProblem(t, err, fault.ErrConflict, `from site "dam" in the configuration`)

	// The first release let both be stored.
	st.check(st.store.AddSite(t.Context(), "dam", time.Now()))
	st.configure("[sites.Dam]")
	servicetest.ImportDays(t, st.Service, 0)
	wantWords(t, strings.Join(must(st.Process(t.Context())).Warnings, " "), "differ only in letter case")
}
