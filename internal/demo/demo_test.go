package demo

import (
	"slices"
	"strings"
	"testing"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/storage"
)

func TestDemoFindsTheSlippedPillarAndCanBeRunTwice(t *testing.T) {
	s := servicetest.New(t)
	for range 2 {
		demo := must(Run(t.Context(), s, 1))
		pillars := slices.DeleteFunc(demo.Automatic.Moved(), func(id string) bool { return id[0] != 'R' })
		if !slices.Equal(pillars, []string{demo.Slipped}) || len(demo.Good.Warnings) != 0 || !slices.Equal(demo.Bad.Stability.MovedFixed, pillars) {
			t.Errorf("the pillars %v moved; the good pair warns %q, the bad one %q", pillars, demo.Good.Warnings, demo.Bad.Warnings)
		}
		if total := must(s.Epochs(t.Context(), demo.Site, storage.Page{})).Total; total != 12 {
			t.Errorf("there are %d epochs", total)
		}

		for i, want := range []string{"P05 has moved", "C3 left the course"} {
			if r := demo.Records[i]; len(r.Unresolved) != 1 || !strings.HasPrefix(r.Unresolved[0], want) || r.Raised > 2 {
				t.Errorf("%s raised %d alerts, and these stand: %q", r.Site, r.Raised, r.Unresolved)
			}
		}

		// Only the station has wild readings, of which one is in its baseline.
		for i, want := range []bool{true, false} {
			table := must(s.Displacements(t.Context(), demo.Records[i].Site, service.Query{}))
			if strings.Contains(strings.Join(table.Warnings, ""), "wild readings") != want {
				t.Errorf("%s warns %q", demo.Records[i].Site, table.Warnings)
			}
			if want && (strings.Join(table.Moved(), " ") != "P05" || !table.Noted().Has("old-reading-wild")) {
				t.Errorf("at the station %v moved, with the warnings %q", table.Moved(), table.Warnings)
			}
		}
	}
}

// must ends the test, by a panic, on an error that it did not expect.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestRealSiteTakesNoSimulation(t *testing.T) {
	s := servicetest.New(t)
	s.Config().Sites = map[string]config.Site{"demo-2": {Inbox: "inbox"}}
	must(s.Import(t.Context(), "demo", []analysis.Source{servicetest.Source(t, 0, nil)}, service.ImportOptions{}))

	for _, seed := range []uint64{1, 2} {
		_, err := Run(t.Context(), s, seed)
		servicetest.WantProblem(t, err, fault.ErrConflict, "is in use for real surveys")
	}
}

func TestDemoPrintsWhatItsPageShows(t *testing.T) {
	s := servicetest.New(t)
	name := siteName(1)
	s.Config().Sites = Sites(1)

	printed := must(Run(t.Context(), s, 1)).Automatic.Moved()
	shown := must(s.Displacements(t.Context(), name, service.Query{})).Moved()
	if !slices.Equal(printed, shown) {
		t.Errorf("it prints %v, and the page shows %v", printed, shown)
	}

	// A later server has no settings for the site, and goes by the pillars that the files mark.
	s.Config().Sites = nil
	later := must(s.Displacements(t.Context(), name, service.Query{}))
	if !slices.Equal(printed, later.Moved()) || later.Datum.Basis != "file" {
		t.Errorf("it prints %v, and with no settings the page shows %v by %s", printed, later.Moved(), later.Datum.Basis)
	}
}
