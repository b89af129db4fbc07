package service

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// newService returns a service on an empty database.
func newService(tb testing.TB) *Service {
	tb.Helper()
	return openService(tb, pgtest.URL(tb))
}

func openService(tb testing.TB, url string) *Service {
	tb.Helper()
	store, err := storage.Open(tb.Context(), url)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(store.Close)
	return New(store, &config.Config{}, zerolog.Nop(), "test")
}

// simulatedDay returns a day of 2025, counted from 0.
func simulatedDay(day int) time.Time { return time.Date(2025, 1, 1+day, 0, 0, 0, 0, time.UTC) }

// simulatedSource is a survey of the plane points P1 to P12 on that day, some of them moved in x by so many mm.
func simulatedSource(tb testing.TB, day int, movedMM map[string]float64) analysis.Source {
	tb.Helper()
	truth := simulate.Grid(1, 12, stransform.Plane)
	for id, mm := range movedMM {
		truth[slices.IndexFunc(truth, func(p epochs.Point) bool { return p.ID == id })].X += mm / 1000
	}
	return simulatedFile(tb, day, simulate.Plane(uint64(1000+day), truth))
}

// simulatedFile writes a survey to a file that is named after the day.
func simulatedFile(tb testing.TB, day int, survey *epochs.Survey) analysis.Source {
	tb.Helper()
	var content bytes.Buffer
	if err := gama.Write(&content, survey); err != nil {
		tb.Fatal(err)
	}
	return analysis.Source{{Name: simulatedDay(day).Format(time.DateOnly) + ".gkf", Content: content.Bytes()}}
}

// must ends the test, by a panic, on an error that it did not expect.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
