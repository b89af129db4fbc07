package daemon

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/mailtest"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

// elsewhere is another process on the same database, with no monitor.toml.
func (st *station) elsewhere() *service.Service {
	return service.New(st.Store().Store, &config.Config{}, zerolog.Nop(), "test")
}

// set has Ada change a key in another process.
func (st *station) set(site, key string, value any) {
	st.tb.Helper()
	change := service.SettingsChange{Set: map[string]any{key: value}, Reason: service.Reason{By: "Ada", Note: "agreed"}}
	_, err := st.elsewhere().ChangeSettings(st.tb.Context(), site, change)
	st.check(err)
}

func TestAStoredRuleCountsAtOnceInAnotherProcess(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.drop(0, 0)
	st.drop(1, 30)
	st.expect("opened movement P5")

	st.set("dam", "rules", []alerts.Rule{{DisplacementMM: 50}})
	st.expect("resolved movement P5")

	history := must(st.Alert(t.Context(), 1)).Document()
	var shown strings.Builder
	st.check(history.WriteText(&shown))
	wantWords(t, shown.String(), "Closed because Ada changed the site's settings or rules: agreed.")

	// The file outranks it.
	st.configure("rules = [{displacement_mm = 10}]")
	st.expect("opened movement P5")
}

func TestASiteThatIsOnlyStoredIsWatched(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	must(st.CreateSite(t.Context(), "quay"))
	st.set("quay", "expect_every", "1h")
	st.expect("")

	st.advance(2 * time.Hour)
	st.expect("opened overdue")

	st.set("quay", "expect_every", nil)
	st.expect("resolved overdue")
}

func TestAStoredKeyThatStopsValidatingRaisesAnAlert(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.drop(0, 0)
	st.expect("")
	st.set("dam", "datum", "given")

	st.configure(`free = ["scale"]`)
	st.expect("opened settings")
	wantWords(t, strings.Join(must(st.Sites(t.Context())).Warnings, " "), "The stored setting datum of site dam cannot be used")

	st.drop(1, 30)
	st.expect("opened movement P5")

	st.set("dam", "datum", nil)
	st.expect("resolved settings")
}

func TestTwoPeopleCannotOverwriteEachOther(t *testing.T) {
	t.Parallel()
	st := newStation(t, "alpha = 0.01")
	st.expect("")
	save := func(key string, value any) error {
		_, err := st.ChangeSettings(t.Context(), "dam", service.SettingsChange{Set: map[string]any{key: value}, Revision: new(0)})
		return err
	}

	st.set("dam", "expect_every", "1d")
	servicetest.WantProblem(t, save("expect_every", "2d"), fault.ErrConflict, `Ada changed it to "1d"`)
	st.check(save("expect_every", "24h"))
	st.check(save("time_zone", "Europe/Prague"))

	for key, value := range map[string]any{"alpha": 0.1, "inbox": "/etc", "webhook": "http://example.org", "alert_alpha": 7} {
		err := save(key, value)
		if bad, ok := errors.AsType[*config.KeyError](err); !ok || bad.Key != key || !errors.Is(err, fault.ErrInvalid) {
			t.Errorf("%s gives %v", key, err)
		}
	}

	if changes := must(st.SettingsHistory(t.Context(), "dam")).Changes; len(changes) != 2 || changes[1].By != "Ada" || changes[0].Key != "time_zone" {
		t.Errorf("the history is %+v", changes)
	}
}

func TestSettingsTravelWithAnExport(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.expect("")
	st.set("dam", "expect_every", "1d")
	st.set("dam", "expect_every", "2d")

	dir := t.TempDir()
	must(st.Export(t.Context(), "dam", dir, service.ExportOptions{}))
	must(st.Restore(t.Context(), "copy", dir))

	changes := must(st.SettingsHistory(t.Context(), "copy")).Changes
	if st.Settings("copy").ExpectEvery.Duration != 48*time.Hour || len(changes) != 2 || string(changes[0].Old) != `"1d"` || changes[1].Old != nil {
		t.Errorf("the copy has %+v, and the history %+v", st.Settings("copy"), changes)
	}

	st.set("copy", "expect_every", "3d")
	wantWords(t, strings.Join(must(st.Restore(t.Context(), "copy", dir)).Warnings, " "), "keeps its own stored settings")

	name := filepath.Join(dir, "settings.json")
	st.check(os.WriteFile(name, []byte(strings.ReplaceAll(string(must(os.ReadFile(name))), "expect_every", "inbox")), 0o600))
	_, err := st.Restore(t.Context(), "third", dir)
	servicetest.WantProblem(t, err, fault.ErrInvalid, "inbox: it can be set only in monitor.toml")
}

func TestARecipientWhoIsTakenOutGetsNoMessageThatWaits(t *testing.T) {
	t.Parallel()
	mail := mailtest.Start(t)
	st := newStation(t, mail.Channel())
	mailTo := func(recipients ...string) {
		must(st.ChangeSettings(t.Context(), "dam", service.SettingsChange{Set: map[string]any{"recipients": recipients}}))
	}
	mailed := func() (to []string) {
		must(st.Process(t.Context()))
		for _, m := range mail.Take() {
			to = append(to, m.To...)
		}
		return to
	}

	st.drop(0, 0)
	st.expect("")
	mailTo("ada@example.org", "bo@example.org")

	st.drop(1, 30)
	must(st.ProcessSite(t.Context(), "dam"))
	mailTo("bo@example.org")
	if to := mailed(); !slices.Equal(to, []string{"duty@example.org", "bo@example.org"}) {
		t.Errorf("the alert went to %q", to)
	}

	st.drop(2, 300)
	must(st.ProcessSite(t.Context(), "dam"))
	mailTo()
	if to := mailed(); !slices.Equal(to, []string{"duty@example.org"}) {
		t.Errorf("its growth went to %q", to)
	}
}
