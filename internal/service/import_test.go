package service_test

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func wantSpan(t *testing.T, s *service.Service, q service.Query, from, to int) {
	t.Helper()
	if c := must(s.Displacements(t.Context(), "dam", q)); c.From.Number != from || c.To.Number != to {
		t.Errorf("%+v compares epoch %d with %d, want %d with %d", q, c.From.Number, c.To.Number, from, to)
	}
}

func TestOneFileImportedAtOnceByManyIsOneEpoch(t *testing.T) {
	s := servicetest.New(t)
	source := servicetest.Source(t, 0, nil)
	var group sync.WaitGroup
	duplicate := make([]bool, 6)

	for n := range duplicate {
		group.Go(func() {
			duplicate[n] = must(s.Import(t.Context(), "dam", []analysis.Source{source}, service.ImportOptions{})).Epochs[0].Duplicate
		})
	}

	group.Wait()
	if stored := slices.DeleteFunc(duplicate, func(d bool) bool { return d }); len(stored) != 1 || len(servicetest.Epochs(t, s)) != 1 {
		t.Errorf("%d imports stored it, as %d epochs", len(stored), len(servicetest.Epochs(t, s)))
	}

	source[0].Name = "2026-01-01.gkf"
	again := must(s.Import(t.Context(), "dam", []analysis.Source{source}, service.ImportOptions{}))
	if !again.Epochs[0].Duplicate || !strings.Contains(strings.Join(again.Warnings, ""), "no new survey") {
		t.Errorf("under another date it gives %+v", again)
	}
}

func TestABadFileAmongSeveralStoresNothing(t *testing.T) {
	s := servicetest.New(t)
	cut := servicetest.Source(t, 1, nil)
	undated := servicetest.Source(t, 2, nil)
	clash := servicetest.Source(t, 0, map[string]float64{"P1": 5})
	cut[0].Content = cut[0].Content[:2000]
	undated[0].Name = "survey.gkf"

	for _, c := range []struct {
		source analysis.Source
		kind   error
		words  string
	}{{cut, fault.ErrInvalid, "2025-01-02.gkf"}, {undated, fault.ErrInvalid, "survey.gkf: it has no time"}, {clash, fault.ErrConflict, "already that of epoch 1"}} {
		_, err := s.Import(t.Context(), "dam", []analysis.Source{servicetest.Source(t, 0, nil), c.source}, service.ImportOptions{})
		servicetest.WantProblem(t, err, c.kind, c.words)
		if sites := must(s.Store().Sites(t.Context())); len(sites) != 0 {
			t.Fatalf("%s left %v", c.words, sites)
		}
	}
}

func TestEpochsAreTakenInTimeOrderHoweverTheyArrive(t *testing.T) {
	s := servicetest.New(t)
	servicetest.ImportDays(t, s, 5, 9, 1, 7)
	wantSpan(t, s, service.Query{}, 3, 2)
	wantSpan(t, s, service.Query{From: "2025-01-06", To: "4"}, 1, 4)

	must(s.Exclude(t.Context(), "dam", "latest", service.Reason{Note: "fog"}))
	wantSpan(t, s, service.Query{}, 3, 4)
	must(s.SetBaseline(t.Context(), "dam", "1", service.Reason{}))
	wantSpan(t, s, service.Query{}, 1, 4)
	_, err := s.SetBaseline(t.Context(), "dam", "2", service.Reason{})
	servicetest.WantProblem(t, err, fault.ErrConflict, "epoch 2 is excluded")
	must(s.Include(t.Context(), "dam", "2", service.Reason{}))
	if excluded := must(s.Exclude(t.Context(), "dam", "baseline", service.Reason{})); len(excluded.Warnings) != 1 {
		t.Errorf("excluding the baseline warns %q", excluded.Warnings)
	}

	wantSpan(t, s, service.Query{}, 3, 2)

	for selector, words := range map[string]string{"9": "no epoch 9", "2025-03-01": "no epoch at 2025-03-01"} {
		_, err = s.Displacements(t.Context(), "dam", service.Query{To: selector})
		servicetest.WantProblem(t, err, fault.ErrNotFound, words)
	}
}

func TestAReplacedEpochIsKeptAndHandsOnTheBaseline(t *testing.T) {
	s := servicetest.New(t)
	servicetest.ImportDays(t, s, 0, 1, 2)
	must(s.SetBaseline(t.Context(), "dam", "2", service.Reason{}))
	must(s.Import(t.Context(), "dam", []analysis.Source{servicetest.Source(t, 1, map[string]float64{"P1": 5})}, service.ImportOptions{Replace: true}))
	wantSpan(t, s, service.Query{}, 4, 3)
	wantSpan(t, s, service.Query{From: "2"}, 2, 3)
	_, err := s.Include(t.Context(), "dam", "2", service.Reason{})
	servicetest.WantProblem(t, err, fault.ErrConflict, "epoch 4 has the same time")
}

func TestRejectedObservationsStayWithTheEpoch(t *testing.T) {
	s := servicetest.New(t)
	survey := simulate.Plane(1, simulate.Grid(1, 12, stransform.Plane))
	survey.Groups[0].Observations[1].Value += 0.05
	imported := must(s.Import(t.Context(), "dam", []analysis.Source{servicetest.File(t, 0, survey)}, service.ImportOptions{}))
	stored := servicetest.Epochs(t, s)[0]
	if len(stored.Quality.Rejected) != 1 || !reflect.DeepEqual(stored.Quality, imported.Epochs[0].Quality) {
		t.Fatalf("stored %+v, imported %+v", stored.Quality, imported.Epochs[0].Quality)
	}

	servicetest.ImportDays(t, s, 1)
	if warnings := must(s.Displacements(t.Context(), "dam", service.Query{})).Warnings; !strings.Contains(strings.Join(warnings, ""), stored.Quality.Rejected[0].Observation) {
		t.Errorf("the comparison hides it: %q", warnings)
	}
}

func TestCompactDateIsNotAnEpochsNumber(t *testing.T) {
	s := servicetest.New(t)
	servicetest.ImportDays(t, s, 0, 14, 20)

	wantSpan(t, s, service.Query{From: "20250115"}, 2, 3)

	_, err := s.Displacements(t.Context(), "dam", service.Query{From: "20250116"})
	servicetest.WantProblem(t, err, fault.ErrNotFound, "no epoch at 2025-01-16")
}
