package daemon

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/reference"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

// expectation is what must be true of a reference site's alerts after one pass.
type expectation struct {
	Alerted        []string `json:"alerted"`
	OthersMayAlert bool     `json:"others_may_alert"`
	SomeAlert      bool     `json:"some_alert"`
	MostAlerts     *int     `json:"most_alerts"`
}

func TestReferenceSites(t *testing.T) {
	t.Parallel()
	for _, name := range []string{
		"all-points-shift", "face-errors", "halves-in-turn", "late-point", "moving-between-faces", "references-slide",
		"single-loop", "slow-creep", "spreading-slide", "trough", "untidy-month", "warm-air",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := reference.Path(t, "sites", name)

			var want expectation
			must(0, json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "expected.json"))), &want))

			svc := service.New(servicetest.New(t).Store().Store, must(config.Load(filepath.Join(dir, "monitor.toml"))), zerolog.Nop(), "test")
			must(New(svc, zerolog.Nop()).Process(t.Context()))
			want.check(t, must(svc.Alerts(t.Context(), service.AlertQuery{})).Alerts)
		})
	}
}

func (want expectation) check(t *testing.T, all []report.Alert) {
	standing := map[string]bool{}
	unresolved := 0
	for _, a := range all {
		t.Log(a.State, a.Level, a.Kind, a.Message)
		if a.State != alerts.Resolved {
			unresolved++
		}
		if a.Kind != alerts.Movement && a.Kind != alerts.Unconfirmed {
			continue
		}

		standing[a.Point] = standing[a.Point] || a.State != alerts.Resolved
		if !want.OthersMayAlert && !slices.Contains(want.Alerted, a.Point) {
			t.Errorf("a false alert on %s", a.Point)
		}
	}

	for _, point := range want.Alerted {
		if !standing[point] {
			t.Errorf("no alert stands on %s", point)
		}
	}
	if want.SomeAlert && unresolved == 0 {
		t.Error("no alert stands")
	}
	if want.MostAlerts != nil && len(all) > *want.MostAlerts {
		t.Errorf("%d alerts, where %d would do", len(all), *want.MostAlerts)
	}
}
