package daemon

import (
	"slices"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

const (
	opened   = "opened movement P5"
	resolved = "resolved movement P5"
	onP5     = "[[sites.dam.rules]]\npoints = ['P5']\n"
	tenMM    = onP5 + "displacement_mm = 10\n"
)

// dropWithout delivers a survey in which P5 has moved, and some points are gone.
func (st *station) dropWithout(day int, mm float64, gone ...string) {
	truth := simulate.Grid(1, 12, stransform.Plane)
	truth[4].X += mm / 1000
	truth = slices.DeleteFunc(truth, func(p epochs.Point) bool { return slices.Contains(gone, p.ID) })
	source := servicetest.File(st.tb, day, simulate.Plane(uint64(day), truth))
	st.write(source.Name(), source[0].Content)
}

func TestAlertFromOpeningToResolution(t *testing.T) {
	t.Parallel()
	st := newStation(t, tenMM+onP5+"displacement_mm = 20\nlevel = 'alarm'")
	st.drop(0, 0)
	st.drop(1, 15)
	st.drop(2, 16)
	must(st.Process(t.Context()))
	wantWords(t, st.heard[0].Text, "[WARNING] dam: movement at P5", "P5 has moved 1", " ± 0.", "the limit is 10 mm", "Datum: ", "/sites/dam?to=2")
	st.expect(opened)

	id := st.alerts().Alerts[0].ID
	must(st.Acknowledge(t.Context(), id, "duty engineer", "seen"))
	st.drop(3, 25)
	st.expect("escalated movement P5")
	st.advance(61 * time.Minute)
	must(st.Process(t.Context()))
	wantWords(t, st.heard[0].Text, "not yet acknowledged", "Measured: epoch 4", "Datum: ", "?to=4")
	st.expect("reminded movement P5")
	st.expect("")
	must(st.Acknowledge(t.Context(), id, "duty engineer", "resurvey ordered"))
	st.advance(61 * time.Minute)
	st.expect("")
	st.drop(4, 0)
	st.expect(resolved)

	alert := must(st.Alert(t.Context(), id))
	var history []alerts.Event
	for _, event := range alert.History {
		history = append(history, event.Event)
	}

	if !slices.Equal(history, []alerts.Event{"opened", "acknowledged", "escalated", "reminded", "acknowledged", "resolved"}) ||
		alert.History[4].By != "duty engineer" || alert.History[4].Note != "resurvey ordered" || alert.Delivery != "delivered" {
		t.Errorf("got %+v", alert)
	}

	_, err := st.Acknowledge(t.Context(), id, "duty engineer", "")
	servicetest.WantProblem(t, err, fault.ErrConflict, "resolved already")
}

func TestLateEpochChangesNothing(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")

	// Their names run against their times.
	st.write("z/2025-01-11.gkf", servicetest.Source(t, 10, nil)[0].Content)
	st.write("a/2025-01-21.gkf", servicetest.Source(t, 20, map[string]float64{"P5": 15})[0].Content)
	st.expect(opened)
	st.drop(15, 0)
	st.drop(5, 15)
	if pass := st.expect(""); pass.Late != 2 || pass.OpenAlerts != 1 {
		t.Errorf("got %+v", pass)
	}
	if base := must(st.Epoch(t.Context(), "dam", "baseline")); !base.Time.Equal(servicetest.Day(10)) {
		t.Errorf("the baseline became that of %v", base.Time)
	}
}

func TestBaselineThatComesSecond(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.drop(10, 15)
	st.expect("")
	st.drop(0, 0)
	st.expect(opened)
}

func TestMistypedYearDoesNotSilenceTheSite(t *testing.T) {
	t.Parallel()
	st := newStation(t, "expect_every = '5d'")
	st.useClock(func() time.Time { return servicetest.Day(2) })
	st.drop(0, 0)
	st.write("2052-01-02.gkf", servicetest.Source(t, 1, nil)[0].Content)
	st.expect("")
	st.drop(1, 15)
	st.expect(opened)
	st.advance(6 * 24 * time.Hour)
	st.expect("opened overdue")
}

func TestExclusionAndBaselineAreJudgedAtOnce(t *testing.T) {
	t.Parallel()
	st := newStation(t, tenMM+"confirm = 2")
	for day, mm := range []float64{0, 0, 15, 15} {
		st.drop(day, mm)
	}

	st.expect(opened)
	must(st.SetBaseline(t.Context(), "dam", "2", service.Reason{}))
	st.expect("")
	must(st.Exclude(t.Context(), "dam", "3", service.Reason{Note: "prism knocked"}))
	st.expect(resolved)
	wantWords(t, st.alerts().Alerts[0].History[1].Note, "excluded epoch 3: prism knocked")
	must(st.Include(t.Context(), "dam", "3", service.Reason{}))
	st.expect(opened)
	must(st.Exclude(t.Context(), "dam", "4", service.Reason{}))
	st.expect(resolved)
	st.drop(4, 15)
	st.expect(opened)
	must(st.SetBaseline(t.Context(), "dam", "latest", service.Reason{}))
	st.expect(resolved)
}

func TestChangedRulesCountAtOnce(t *testing.T) {
	t.Parallel()
	st := newStation(t, onP5+"displacement_mm = 30")
	for day, mm := range []float64{0, 15, 15, 15} {
		st.drop(day, mm)
	}

	st.expect("")
	st.configure(tenMM + "confirm = 3")
	st.expect(opened)
	st.configure(onP5 + "displacement_mm = 8\nconfirm = 3")
	st.expect("")
	if pass := st.expect(""); pass.Judged != 0 {
		t.Errorf("unchanged settings had %d epochs judged", pass.Judged)
	}

	st.configure("ignore = ['P5']")
	st.expect(resolved)
}

func TestServerOverrulesAPassWithoutTheConfiguration(t *testing.T) {
	t.Parallel()
	st := newStation(t, tenMM+"level = 'alarm'")
	must(st.Import(t.Context(), "dam", []analysis.Source{servicetest.Source(t, 0, nil), servicetest.Source(t, 1, map[string]float64{"P5": 15})}, service.ImportOptions{}))
	must(New(service.New(st.Store().Store, &config.Config{}, zerolog.Nop(), "test"), zerolog.Nop()).Process(t.Context()))
	must(st.processSite(t.Context(), "dam", bySchedule))
	st.configure(tenMM + "level = 'notice'")
	must(st.processSite(t.Context(), "dam", bySchedule))
	if alert := st.alerts().Alerts[0]; alert.Level != alerts.Alarm || len(alert.Deliveries) != 1 {
		t.Errorf("got %+v", alert)
	}
}

func TestImportedEpochsAreJudged(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	must(st.Import(t.Context(), "tunnel", []analysis.Source{servicetest.Source(t, 0, nil), servicetest.Source(t, 1, map[string]float64{"P5": 15})}, service.ImportOptions{}))
	wantWords(t, st.alerts().Warnings[0], "2 epochs not yet checked")
	st.expect(opened)
}

func TestLostDatumLeavesNoPointUnwatched(t *testing.T) {
	t.Parallel()
	for _, datum := range []string{"fixed = ['P1', 'P12']\n", "reference = ['P1', 'P12']\n", "fixed = ['P1', 'P12']\nreference = ['P1', 'P12']\n"} {
		st := newStation(t, datum+tenMM+"velocity_mm_per_day = 50")
		st.drop(0, 0)
		st.dropWithout(1, 15, "P12")
		st.expect("opened datum, opened missing P12, " + opened)
		st.dropWithout(2, 0, "P12")
		st.expect("")
		st.drop(3, 0)
		st.expect("resolved datum, resolved missing P12, " + resolved)
	}
}

func TestDatumPointThatMoves(t *testing.T) {
	t.Parallel()
	for datum, words := range map[string]string{
		"fixed = ['P5', 'P12']":                 "Fixed point P5 has moved",
		"reference = ['P1', 'P4', 'P5', 'P12']": "Reference point P5 has moved",
		"reference = ['P5', 'P9']":              "No group of reference points kept its shape",
	} {
		st := newStation(t, datum+"\nsilence_level = 'alarm'\n[[sites.dam.rules]]\ndisplacement_mm = 100")
		st.drop(0, 0)
		st.drop(1, 15)
		must(st.Process(t.Context()))
		if len(st.heard) != 1 || st.heard[0].Alerts[0].Kind != alerts.Datum || st.heard[0].Level != alerts.Alarm {
			t.Fatalf("%s: heard %+v", datum, st.heard)
		}
		wantWords(t, st.heard[0].Alerts[0].Message, words)
	}
}

func TestEpochThatCannotBeCompared(t *testing.T) {
	t.Parallel()
	st := newStation(t, tenMM+"velocity_mm_per_day = 50")
	st.drop(0, 0)
	st.drop(1, 15)
	st.write("2025-01-03.gkf", servicetest.File(t, 2, simulate.Levelling(1, simulate.Grid(1, 12, stransform.Height)))[0].Content)
	st.expect(opened + " | opened failed")
	st.drop(3, 9)
	st.expect("resolved failed")
}

func TestEpochThatKillsTheProcessIsSteppedOver(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	servicetest.ImportDays(t, st.Service, 0)
	st.expect("")
	servicetest.ImportDays(t, st.Service, 1)

	for range mostAttempts {
		must(st.store.CountAttemptToJudge(t.Context(), st.stored().ID))
	}

	st.expect("opened failed")
	st.drop(2, 15)
	st.expect(opened + ", resolved failed")
}

// A day's creep is lost in the noise, which is about 0.5 mm.
func TestCreepAlertsOverALongerWindow(t *testing.T) {
	t.Parallel()
	st := newStation(t, "[[sites.dam.rules]]\nvelocity_mm_per_day = 0.2")
	for day := range 25 {
		st.drop(day, 0.5*float64(max(day-8, 0)))
	}
	st.expect(opened)
	wantWords(t, st.alerts().Alerts[0].Message, "P5 is moving 0.", " days; the limit is 0.2 mm a day")
}

func TestOverdueGoesByTheEpochsTime(t *testing.T) {
	t.Parallel()
	st := newStation(t, "expect_every = '2d'")
	st.useClock(func() time.Time { return servicetest.Day(10) })
	st.expect("")
	st.advance(49 * time.Hour)
	st.expect("opened overdue")
	st.drop(0, 0)
	st.expect("")
	wantWords(t, st.alerts().Alerts[0].Message, "No epoch since 2025-01-01", "every 2d")
	st.drop(12, 0)
	st.expect("resolved overdue")

	// A server that starts after an outage reads the inbox first.
	st.advance(72 * time.Hour)
	st.drop(15, 0)
	st.check(st.watch(t.Context(), true))
	st.expect("")
}
