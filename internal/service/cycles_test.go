package service_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
)

var (
	west = simulate.Station{Name: "West", Prisms: 8, Start: servicetest.Day(0)}
	east = simulate.Station{Name: "East", X: 20, Y: 50, Prisms: 8, Start: servicetest.Day(0).Add(4 * time.Minute)}
)

func logOf(name, rows string) analysis.Source {
	return analysis.Source{{Name: name, Content: []byte(simulate.LogHeadings + rows)}}
}

// wantImport checks how many epochs an import stores, and how many it finds there.
func wantImport(t *testing.T, s *service.Service, opts service.ImportOptions, stored, there int, sources ...analysis.Source) *report.Import {
	t.Helper()
	result := must(s.Import(t.Context(), "dam", sources, opts))
	fresh := slices.DeleteFunc(slices.Clone(result.Epochs), func(e report.Imported) bool { return e.Duplicate })
	if len(fresh) != stored || len(result.Epochs) != stored+there {
		t.Fatalf("%d of %d epochs were stored, want %d of %d", len(fresh), len(result.Epochs), stored, stored+there)
	}
	return result
}

func TestLogGivesAnEpochForEachCycleWithItsOwnRows(t *testing.T) {
	s := servicetest.New(t)
	result := wantImport(t, s, service.ImportOptions{}, 40, 0, logOf("log.csv", west.Rows(0, 40)))

	codes := map[string]bool{}
	for _, f := range result.Findings {
		if codes[f.Code] || !strings.HasPrefix(f.Text, "40 epochs (1 to 40)") {
			t.Errorf("a shared finding reads %q", f.Text)
		}
		codes[f.Code] = true
	}

	var printed strings.Builder
	if err := result.Document().WriteText(&printed); err != nil {
		t.Fatal(err)
	}
	if text := printed.String(); len(codes) == 0 || strings.Count(text, "\n") > 20 || !strings.Contains(text, "split into 40 cycles") {
		t.Errorf("with %d findings, it prints:\n%s", len(codes), text)
	}

	site := must(s.Store().Site(t.Context(), "dam"))
	if files := must(s.Store().FilesOf(t.Context(), site.ID, 7)); string(files[0].Content) != simulate.LogHeadings+west.Rows(6, 7) {
		t.Errorf("epoch 7 keeps %s", files[0].Content)
	}
}

func TestLogImportedAgainStoresOnlyWhatIsNew(t *testing.T) {
	s := servicetest.New(t)
	none := service.ImportOptions{}
	begun := west.Rows(0, 5) + strings.Join(west.Cycle(5, nil)[:5], "")

	wantImport(t, s, none, 6, 0, logOf("log.csv", begun))
	wantImport(t, s, none, 0, 6, logOf("copy.csv", begun))
	wantImport(t, s, none, 3, 5, logOf("log.csv", west.Rows(0, 8)))
	wantImport(t, s, none, 0, 6, logOf("log.csv", begun))

	corrected := logOf("log.csv", west.Rows(0, 2)+strings.Join(west.Cycle(2, map[string]float64{"P3": 9}), "")+west.Rows(3, 9))
	_, err := s.Import(t.Context(), "dam", []analysis.Source{corrected}, none)
	servicetest.WantProblem(t, err, fault.ErrConflict, "(lines 18 to 25): its time, 2025-01-01 02:00 UTC, is already that of epoch 3")
	wantImport(t, s, service.ImportOptions{Replace: true}, 2, 7, corrected)
}

func TestBadCycleKeepsTheWholeImportOut(t *testing.T) {
	s := servicetest.New(t)
	log := logOf("log.csv", west.Rows(0, 20)+strings.Replace(west.Rows(20, 30), "P2,", "P2,x", 1))

	_, err := s.Import(t.Context(), "dam", []analysis.Source{log}, service.ImportOptions{})
	servicetest.WantProblem(t, err, fault.ErrInvalid, "log.csv: the cycle of 2025-01-01 20:00 UTC (lines 162 to 169): line 163")

	_, err = s.Import(t.Context(), "dam", []analysis.Source{log}, service.ImportOptions{Time: "2025-01-01"})
	servicetest.WantProblem(t, err, fault.ErrInvalid, "one time cannot serve its 30 cycles")

	if sites := must(s.Store().Sites(t.Context())); len(sites) != 0 {
		t.Errorf("it left %v", sites)
	}
}

func TestStationsAreJoinedHoweverTheyArrive(t *testing.T) {
	joining := func() *service.Service {
		settings := must(config.Parse([]byte("[sites.dam]\njoin_within = '20m'"), t.TempDir()))
		return service.New(servicetest.New(t).Store().Store, settings, zerolog.Nop(), "test")
	}
	inUse := func(s *service.Service) (described []string) {
		for _, e := range servicetest.Epochs(t, s) {
			if !e.Excluded {
				described = append(described, fmt.Sprintf("%s %d %d %.6f", e.Time.Format("15:04"), e.Points, e.DOF, e.M0))
			}
		}
		return described
	}

	none := service.ImportOptions{}
	westLog := logOf("west/log.csv", west.Rows(0, 6))
	eastLog := logOf("east/log.csv", east.Rows(0, 2)+east.Rows(3, 6))

	together := joining()
	wantImport(t, together, none, 6, 0, eastLog, westLog)
	want := inUse(together)
	if !strings.HasPrefix(want[1], "01:00 10 20 ") || !strings.HasPrefix(want[2], "02:00 9 0 ") {
		t.Fatalf("got %q", want)
	}

	inTurn := joining()
	wantImport(t, inTurn, none, 5, 0, eastLog)
	wantImport(t, inTurn, none, 6, 0, westLog)
	wantImport(t, inTurn, none, 0, 5, eastLog)

	dir := t.TempDir()
	restored := joining()
	must(together.Export(t.Context(), "dam", dir, service.ExportOptions{}))
	must(restored.Restore(t.Context(), "dam", dir))
	wantImport(t, restored, none, 0, 6, westLog)

	for _, s := range []*service.Service{inTurn, restored} {
		if got := inUse(s); !slices.Equal(got, want) {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
}
