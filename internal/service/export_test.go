package service_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

// eventfulSite has a late, a replaced and an excluded epoch, and a baseline that was chosen.
func eventfulSite(t *testing.T, s *service.Service) {
	t.Helper()
	servicetest.ImportDays(t, s, 3, 0, 5, 9)
	must(s.Import(t.Context(), "dam", []analysis.Source{servicetest.Source(t, 9, map[string]float64{"P5": 12})}, service.ImportOptions{Replace: true}))
	servicetest.ImportDays(t, s, 12)
	must(s.Exclude(t.Context(), "dam", "latest", service.Reason{Note: `a "quoted" note`}))
	must(s.SetBaseline(t.Context(), "dam", "1", service.Reason{}))
}

// answers is everything that can be asked of that site.
func answers(t *testing.T, s *service.Service) string {
	t.Helper()
	all := []any{servicetest.Epochs(t, s), must(s.Pairs(t.Context(), "dam", service.Query{}, 5))}
	for _, choice := range []config.Choice{{}, {Fixed: []string{"P1", "P12"}}} {
		all = append(all, must(s.Displacements(t.Context(), "dam", service.Query{Choice: choice})),
			must(s.Series(t.Context(), "dam", "P5", service.Query{Choice: choice})), must(s.Coordinates(t.Context(), "dam", "4", choice)))
	}
	return string(must(json.Marshal(all)))
}

func TestExportGivesIdenticalAnswersInAnEmptyDatabase(t *testing.T) {
	source := servicetest.New(t)
	target := servicetest.New(t)
	dir := t.TempDir()
	eventfulSite(t, source)
	must(source.Export(t.Context(), "dam", dir, service.ExportOptions{}))

	for range 2 {
		must(target.Restore(t.Context(), "dam", dir))
		if got, want := answers(t, target), answers(t, source); got != want {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	}

	must(0, os.WriteFile(filepath.Join(dir, "sources", "00003", "2025-01-06.gkf"), []byte("edited"), 0o600))
	_, err := target.Restore(t.Context(), "other", dir)
	servicetest.WantProblem(t, err, fault.ErrInvalid, "has changed since the export")
	if sites := must(target.Store().Sites(t.Context())); len(sites) != 1 {
		t.Errorf("a failed import left %v", sites)
	}
}

func TestDumpGivesIdenticalAnswersInAnEmptyDatabase(t *testing.T) {
	from := pgtest.Migrated(t)
	to := pgtest.URL(t)
	dump := filepath.Join(t.TempDir(), "dump")
	source := servicetest.Open(t, from)
	eventfulSite(t, source)

	for _, command := range [][]string{{"pg_dump", "--format=custom", "--file", dump, from}, {"pg_restore", "--no-owner", "--dbname", to, dump}} {
		if output, err := exec.CommandContext(t.Context(), pgtest.Program(t, command[0]), command[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v: %s", command[0], err, output)
		}
	}

	target := servicetest.Open(t, to)
	if got, want := answers(t, target), answers(t, source); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}

	servicetest.ImportDays(t, target, 20)
	wantSpan(t, target, service.Query{}, 1, 7)
}
