package daemon

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

func TestPreviewShowsWhatJudgingThenRaises(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	var sources []analysis.Source
	for day, mm := range []float64{0, 0, 25, 60, 0, 0, 0, 30} {
		sources = append(sources, servicetest.Source(t, day, map[string]float64{"P5": mm}))
	}
	must(st.Import(t.Context(), "dam", sources, service.ImportOptions{}))

	rules := []alerts.Rule{{DisplacementMM: 20}, {Level: alerts.Alarm, DisplacementMM: 50}}
	change := service.SettingsChange{Set: map[string]any{"rules": rules}}
	preview := must(Preview(t.Context(), st.Service, "dam", change))

	var previewed []string
	for _, a := range preview.Alerts {
		previewed = append(previewed, fmt.Sprint(a.Epoch.Number, " ", a.Level, " ", a.Message))
	}
	if len(previewed) != 3 || preview.Epochs != 7 || preview.Unresolved != 1 || len(preview.Warnings) > 0 {
		t.Fatalf("the preview is %+v", preview)
	}
	if first, second := preview.Alerts[0], preview.Alerts[1]; first.New || !second.New || first.Ended == nil || preview.Alerts[2].Ended != nil {
		t.Errorf("the alerts are %+v", preview.Alerts)
	}
	if site := must(st.Site(t.Context(), "dam")); site.Unjudged != 8 || site.OpenAlerts > 0 || st.Settings("dam").Rules != nil {
		t.Errorf("the preview has changed the site: %+v", site)
	}

	must(st.ChangeSettings(t.Context(), "dam", change))
	must(st.ProcessSite(t.Context(), "dam"))

	var raised []string
	for id := range int64(st.alerts().Total) {
		for _, e := range must(st.Alert(t.Context(), id+1)).History {
			if e.Event == alerts.EventOpened || e.Event == alerts.EventEscalated {
				raised = append(raised, fmt.Sprint(e.Epoch, " ", e.Level, " ", e.Note))
			}
		}
	}
	if !slices.Equal(previewed, raised) {
		t.Errorf("the preview has %q, but judging raised %q", previewed, raised)
	}

	part := must(previewLimits{epochs: 3, work: replayWork, time: time.Hour, listed: 9}.run(t.Context(), st.Service, "dam", change))
	if part.From.Number != 6 || part.To.Number != 8 || !strings.Contains(part.Warnings[0], "only 3 of the 7 epochs") {
		t.Errorf("with few epochs the preview is %+v", part)
	}

	hurried := must(previewLimits{epochs: 9, work: replayWork, listed: 9}.run(t.Context(), st.Service, "dam", change))
	wantWords(t, hurried.Warnings[0], "only 1 of the 7 epochs", "The time ran out")
}
