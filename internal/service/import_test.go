package service

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// importDays stores a quiet survey of each day in the site "dam".
func importDays(tb testing.TB, s *Service, days ...int) {
	tb.Helper()
	for _, day := range days {
		must(s.Import(tb.Context(), "dam", []analysis.Source{simulatedSource(tb, day, nil)}, ImportOptions{}))
	}
}

func storedEpochs(tb testing.TB, s *Service) []report.Epoch {
	tb.Helper()
	return must(s.Epochs(tb.Context(), "dam", storage.Page{})).Epochs
}

func wantSpan(t *testing.T, s *Service, q Query, from, to int) {
	t.Helper()
	if c := must(s.Displacements(t.Context(), "dam", q)); c.From.Number != from || c.To.Number != to {
		t.Errorf("%+v compares epoch %d with %d, want %d with %d", q, c.From.Number, c.To.Number, from, to)
	}
}

func wantProblem(t *testing.T, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q of the kind %q", err, words, kind)
	}
}

func TestOneFileImportedAtOnceByManyIsOneEpoch(t *testing.T) {
	s := newService(t)
	source := simulatedSource(t, 0, nil)
	var group sync.WaitGroup
	duplicate := make([]bool, 6)

	for n := range duplicate {
		group.Go(func() {
			duplicate[n] = must(s.Import(t.Context(), "dam", []analysis.Source{source}, ImportOptions{})).Epochs[0].Duplicate
		})
	}

	group.Wait()
	if stored := slices.DeleteFunc(duplicate, func(d bool) bool { return d }); len(stored) != 1 || len(storedEpochs(t, s)) != 1 {
		t.Errorf("%d imports stored it, as %d epochs", len(stored), len(storedEpochs(t, s)))
	}

	source[0].Name = "2026-01-01.gkf"
	again := must(s.Import(t.Context(), "dam", []analysis.Source{source}, ImportOptions{}))
	if !again.Epochs[0].Duplicate || !strings.Contains(strings.Join(again.Warnings, ""), "no new survey") {
		t.Errorf("under another date it gives %+v", again)
	}
}

func TestABadFileAmongSeveralStoresNothing(t *testing.T) {
	s := newService(t)
	cut := simulatedSource(t, 1, nil)
	undated := simulatedSource(t, 2, nil)
	clash := simulatedSource(t, 0, map[string]float64{"P1": 5})
	cut[0].Content = cut[0].Content[:2000]
	undated[0].Name = "survey.gkf"

	for _, c := range []struct {
		source analysis.Source
		kind   error
		words  string
	}{{cut, fault.ErrInvalid, "2025-01-02.gkf"}, {undated, fault.ErrInvalid, "survey.gkf: it has no time"}, {clash, fault.ErrConflict, "already that of epoch 1"}} {
		_, err := s.Import(t.Context(), "dam", []analysis.Source{simulatedSource(t, 0, nil), c.source}, ImportOptions{})
		wantProblem(t, err, c.kind, c.words)
		if sites := must(s.store.Sites(t.Context())); len(sites) != 0 {
			t.Fatalf("%s left %v", c.words, sites)
		}
	}
}

func TestEpochsAreTakenInTimeOrderHoweverTheyArrive(t *testing.T) {
	s := newService(t)
	importDays(t, s, 5, 9, 1, 7)
	wantSpan(t, s, Query{}, 3, 2)
	wantSpan(t, s, Query{From: "2025-01-06", To: "4"}, 1, 4)

	must(s.Exclude(t.Context(), "dam", "latest", "fog"))
	wantSpan(t, s, Query{}, 3, 4)
	must(s.SetBaseline(t.Context(), "dam", "1"))
	wantSpan(t, s, Query{}, 1, 4)
	_, err := s.SetBaseline(t.Context(), "dam", "2")
	wantProblem(t, err, fault.ErrConflict, "epoch 2 is excluded")
	must(s.Include(t.Context(), "dam", "2"))
	if excluded := must(s.Exclude(t.Context(), "dam", "baseline", "")); len(excluded.Warnings) != 1 {
		t.Errorf("excluding the baseline warns %q", excluded.Warnings)
	}

	wantSpan(t, s, Query{}, 3, 2)

	for selector, words := range map[string]string{"9": "no epoch 9", "2025-03-01": "no epoch at 2025-03-01"} {
		_, err = s.Displacements(t.Context(), "dam", Query{To: selector})
		wantProblem(t, err, fault.ErrNotFound, words)
	}
}

func TestAReplacedEpochIsKeptAndHandsOnTheBaseline(t *testing.T) {
	s := newService(t)
	importDays(t, s, 0, 1, 2)
	must(s.SetBaseline(t.Context(), "dam", "2"))
	must(s.Import(t.Context(), "dam", []analysis.Source{simulatedSource(t, 1, map[string]float64{"P1": 5})}, ImportOptions{Replace: true}))
	wantSpan(t, s, Query{}, 4, 3)
	wantSpan(t, s, Query{From: "2"}, 2, 3)
	_, err := s.Include(t.Context(), "dam", "2")
	wantProblem(t, err, fault.ErrConflict, "epoch 4 has the same time")
}

func TestRejectedObservationsStayWithTheEpoch(t *testing.T) {
	s := newService(t)
	survey := simulate.Plane(1, simulate.Grid(1, 12, stransform.Plane))
	survey.Groups[0].Observations[1].Value += 0.05
	imported := must(s.Import(t.Context(), "dam", []analysis.Source{simulatedFile(t, 0, survey)}, ImportOptions{}))
	stored := storedEpochs(t, s)[0]
	if len(stored.Quality.Rejected) != 1 || !reflect.DeepEqual(stored.Quality, imported.Epochs[0].Quality) {
		t.Fatalf("stored %+v, imported %+v", stored.Quality, imported.Epochs[0].Quality)
	}

	importDays(t, s, 1)
	if warnings := must(s.Displacements(t.Context(), "dam", Query{})).Warnings; !strings.Contains(strings.Join(warnings, ""), stored.Quality.Rejected[0].Observation) {
		t.Errorf("the comparison hides it: %q", warnings)
	}
}
