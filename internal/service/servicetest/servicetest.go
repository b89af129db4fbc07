// Package servicetest gives tests a service on an empty database, and simulated surveys to put in it.
package servicetest

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// New returns a service on an empty database.
func New(tb testing.TB) *service.Service {
	tb.Helper()
	return Open(tb, pgtest.Migrated(tb))
}

// Open returns a service on the database at url.
func Open(tb testing.TB, url string) *service.Service {
	tb.Helper()
	store, err := storage.Open(tb.Context(), url)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(store.Close)
	return service.New(store, &config.Config{}, zerolog.Nop(), "test")
}

// Day returns a day of 2025, counted from 0.
func Day(day int) time.Time { return time.Date(2025, 1, 1+day, 0, 0, 0, 0, time.UTC) }

// Source is a survey of the plane points P1 to P12 on that day, some of them moved in x by so many mm.
func Source(tb testing.TB, day int, movedMM map[string]float64) analysis.Source {
	tb.Helper()
	truth := simulate.Grid(1, 12, stransform.Plane)
	for id, mm := range movedMM {
		truth[slices.IndexFunc(truth, func(p epochs.Point) bool { return p.ID == id })].X += mm / 1000
	}
	return File(tb, day, simulate.Plane(uint64(1000+day), truth))
}

// File writes a survey to a file that is named after the day.
func File(tb testing.TB, day int, survey *epochs.Survey) analysis.Source {
	tb.Helper()
	var content bytes.Buffer
	if err := gama.Write(&content, survey); err != nil {
		tb.Fatal(err)
	}
	return analysis.Source{{Name: Day(day).Format(time.DateOnly) + ".gkf", Content: content.Bytes()}}
}

// ImportDays imports a quiet survey of each of those days into the site "dam".
// ImportDays stores a quiet survey of each day in the site "dam".
func ImportDays(tb testing.TB, s *service.Service, days ...int) {
	tb.Helper()
	for _, day := range days {
		if _, err := s.Import(tb.Context(), "dam", []analysis.Source{Source(tb, day, nil)}, service.ImportOptions{}); err != nil {
			tb.Fatal(err)
		}
	}
}

// WantProblem checks an error's kind and words.
func WantProblem(t *testing.T, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q of the kind %q", err, words, kind)
	}
}

// Epochs lists the epochs of the site "dam".
func Epochs(tb testing.TB, s *service.Service) []report.Epoch {
	tb.Helper()
	list, err := s.Epochs(tb.Context(), "dam", storage.Page{})
	if err != nil {
		tb.Fatal(err)
	}
	return list.Epochs
}
