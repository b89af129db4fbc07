package service_test

import (
	"reflect"
	"strings"
	"testing"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func TestAmendmentsStayWithTheirEpochThroughAnExport(t *testing.T) {
	t.Parallel()
	s := servicetest.New(t)
	servicetest.ImportDays(t, s, 0, 1)
	must(s.Exclude(t.Context(), "dam", "2", service.Reason{By: "night shift", Note: "fog"}))
	got := must(s.Include(t.Context(), "dam", "2", service.Reason{By: "day shift"})).Amendments
	if len(got) != 2 || got[0].String() != "night shift excluded epoch 2: fog" || got[1].By != "day shift" {
		t.Fatalf("got %v", got)
	}

	dir := t.TempDir()
	must(s.Export(t.Context(), "dam", dir, service.ExportOptions{}))
	for range 2 {
		must(s.Restore(t.Context(), "copy", dir))
	}
	if restored := must(s.Epoch(t.Context(), "copy", "2")).Amendments; !reflect.DeepEqual(restored, got) {
		t.Errorf("restored %v, want %v", restored, got)
	}
}

// otherPoints is a survey of points that the usual ones have nothing to do with.
func otherPoints(t *testing.T, day int) []analysis.Source {
	t.Helper()
	truth := simulate.Grid(2, 6, stransform.Plane)
	for i := range truth {
		truth[i].ID = "Q" + truth[i].ID
	}
	return []analysis.Source{servicetest.File(t, day, simulate.Plane(uint64(day), truth))}
}

func TestASurveyThatSharesNoPointWithItsSite(t *testing.T) {
	t.Parallel()
	s := servicetest.New(t)
	strict := service.ImportOptions{MustBelong: true}
	must(s.Import(t.Context(), "dam", []analysis.Source{servicetest.Source(t, 0, nil)}, strict))

	_, err := s.Import(t.Context(), "dam", otherPoints(t, 1), strict)
	servicetest.WantProblem(t, err, fault.ErrInvalid, "2025-01-02.gkf shares no point with site dam: it has QP1")

	stored := must(s.Import(t.Context(), "dam", otherPoints(t, 1), service.ImportOptions{}))
	if !strings.Contains(strings.Join(stored.Warnings, " "), "shares no point") {
		t.Errorf("the warnings are %q", stored.Warnings)
	}

	// From then on the two groups may take turns.
	must(s.Import(t.Context(), "dam", []analysis.Source{servicetest.Source(t, 2, nil)}, strict))
	must(s.Import(t.Context(), "dam", otherPoints(t, 3), strict))

	_, err = s.Import(t.Context(), "Dam", otherPoints(t, 4), service.ImportOptions{})
	servicetest.WantProblem(t, err, fault.ErrConflict, "differs only in letter case")
}
