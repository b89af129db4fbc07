package service_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

func TestASetIsComputedOnceAndIsNeverStale(t *testing.T) {
	t.Parallel()
	s := servicetest.New(t)
	servicetest.ImportDays(t, s, 0, 1, 2, 3)
	ctx := t.Context()
	site := must(s.Store().Site(ctx, "dam"))
	ask := func() *report.SeriesSet { return must(s.SeriesSet(ctx, "dam", []string{"P5", "P1?"}, service.Query{})) }

	setLevel := func(value float64) {
		load := must(s.Store().SaveLoad(ctx, site.ID, "level", "m"))
		must(0, s.Store().SaveLoadReadings(ctx, load.ID, []epochs.LoadReading{{Time: servicetest.Day(2), Value: value}}))
	}

	before := ask()
	if !slices.Equal(before.Points(), []string{"P5", "P10", "P11", "P12"}) {
		t.Errorf("the points are %v", before.Points())
	}

	for _, change := range []struct {
		name string
		make func()
	}{
		{"a new epoch", func() { servicetest.ImportDays(t, s, 4) }},
		{"an exclusion", func() { must(s.Exclude(ctx, "dam", "3", service.Reason{})) }},
		{"a replacement", func() {
			source := servicetest.Source(t, 3, map[string]float64{"P5": 9})
			must(s.Import(ctx, "dam", []analysis.Source{source}, service.ImportOptions{Replace: true}))
		}},
		{"a new baseline", func() { must(s.SetBaseline(ctx, "dam", "2", service.Reason{})) }},
		{"a new load", func() { setLevel(1) }},
		{"a corrected load", func() { setLevel(2) }},
		{"new settings", func() { s.Config().Sites = must(config.Parse([]byte(`sites.dam.fixed = ["P1", "P9"]`), ".")).Sites }},
	} {
		if again := ask(); again.Series[0] != before.Series[0] {
			t.Errorf("before %s, the same question was computed twice", change.name)
		}

		change.make()
		after := ask()
		if after.Series[0] == before.Series[0] || !sameReadings(after.Series[0], must(s.Series(ctx, "dam", "P5", service.Query{}))) {
			t.Errorf("after %s the set is stale", change.name)
		}
		before = after
	}

	if want := []report.LoadCurve{{Name: "level", Unit: "m", Readings: []report.LoadReading{{Time: servicetest.Day(2), Value: 2}}}}; !reflect.DeepEqual(before.Loads, want) {
		t.Errorf("the loads are %+v", before.Loads)
	}

	_, err := s.SeriesSet(ctx, "dam", []string{"P*"}, service.Query{})
	servicetest.WantProblem(t, err, fault.ErrInvalid, "from 1 to 10 points, and these are 12")
	_, err = s.SeriesSet(ctx, "dam", []string{"P1", "Q", "P2"}, service.Query{})
	servicetest.WantProblem(t, err, fault.ErrNotFound, `"Q"`)
}

func sameReadings(a, b *report.Series) bool {
	return slices.EqualFunc(a.Epochs, b.Epochs, func(r, s report.Reading) bool { return r.Number == s.Number && sameShift(r.Shift, s.Shift) })
}

func wantBadField(t *testing.T, err error, field string) {
	t.Helper()
	if bad, ok := errors.AsType[service.InputError](err); !ok || bad.Field != field || !errors.Is(err, fault.ErrInvalid) {
		t.Errorf("got %v, want bad input in %s", err, field)
	}
}

func TestAZoomKeepsTheZeroAndTheModel(t *testing.T) {
	t.Parallel()
	s := servicetest.New(t)
	s.Config().Sites = must(config.Parse([]byte(`sites.dam.time_zone = "Asia/Tokyo"`), ".")).Sites
	storeRecord(t, s, 6, 12, 8*time.Hour, nil)
	whole := must(s.SeriesSet(t.Context(), "dam", []string{"P2"}, service.Query{}))

	// The epochs are at 09:00, 17:00 and 01:00 in Tokyo.
	for zoom, want := range map[string][2]int{
		"2025-01-02/2025-01-02": {2, 5}, "1d/": {8, 12}, "8h/2025-01-02 09:00": {3, 4}, "/2025-01-01T08:00:00Z": {0, 2}, "2024-01-01/2024-02-01": {0, 0},
	} {
		since, until, _ := strings.Cut(zoom, "/")
		part := must(s.Zoom(whole, since, until)).Series[0]
		if !reflect.DeepEqual(part.Epochs, whole.Series[0].Epochs[want[0]:want[1]]) || part.Trend != whole.Series[0].Trend {
			t.Errorf("%s shows %+v", zoom, part.Epochs)
		}
	}

	for zoom, field := range map[string]string{"soon/": "since", "/never": "until", "2026-01-01/": "since", "2025-01-03/2025-01-02": "until"} {
		since, until, _ := strings.Cut(zoom, "/")
		_, err := s.Zoom(whole, since, until)
		wantBadField(t, err, field)
	}
}

func TestNotesAreKeptRemovedAndExported(t *testing.T) {
	t.Parallel()
	s := servicetest.New(t)
	s.Config().Sites = must(config.Parse([]byte(`sites.dam.time_zone = "Asia/Tokyo"`), ".")).Sites
	servicetest.ImportDays(t, s, 0)
	ctx := t.Context()
	numbers := func(site string, points ...string) (found []int) {
		for _, n := range must(s.Notes(ctx, site, points...)).Notes {
			found = append(found, n.Number)
		}
		return found
	}

	for _, note := range []service.NewNote{
		{Time: "2025-03-01", Text: "Grouting'); --\n\"began\"", By: "Žofie"},
		{Point: "P2", Text: "On a loose block"},
		{Point: "P3", Time: "2025-02-01 10:30", Text: "Cleaned"},
		{Point: "P2", Time: "2025-02-01", Text: "A mistake"},
	} {
		must(s.AddNote(ctx, "dam", note))
	}

	must(s.RemoveNote(ctx, "dam", 4, "Ada"))
	_, err := s.RemoveNote(ctx, "dam", 4, "Ada")
	servicetest.WantProblem(t, err, fault.ErrNotFound, "no note 4")
	if all, own := numbers("dam"), numbers("dam", "P2"); !slices.Equal(all, []int{2, 3, 1}) || !slices.Equal(own, []int{2, 1}) {
		t.Errorf("the notes are %v, and those of P2 %v", all, own)
	}

	for note, field := range map[service.NewNote]string{
		{Point: "P2", Text: " "}: "text", {Text: "a"}: "time", {Text: "a", Time: "soon"}: "time", {Text: "a", Point: "p2"}: "point",
		{Point: "P2", Text: strings.Repeat("a", 4001)}: "text",
	} {
		_, err := s.AddNote(ctx, "dam", note)
		wantBadField(t, err, field)
	}

	// A second import adds nothing, and the number of the removed note stays taken.
	dir := t.TempDir()
	must(s.Export(ctx, "dam", dir, service.ExportOptions{}))
	must(s.Restore(ctx, "copy", dir))
	must(s.Restore(ctx, "copy", dir))
	copied := must(s.Notes(ctx, "copy")).Notes
	if !reflect.DeepEqual(copied, must(s.Notes(ctx, "dam")).Notes) || !copied[2].Time.Equal(time.Date(2025, 2, 28, 15, 0, 0, 0, time.UTC)) {
		t.Errorf("the copy has %+v", copied)
	}
	if next := must(s.AddNote(ctx, "copy", service.NewNote{Point: "P2", Text: "a"})).Changed.Number; next != 5 {
		t.Errorf("the next note is number %d", next)
	}

	must(s.Archive(ctx, "copy", true, service.Reason{}))
	_, err = s.RemoveNote(ctx, "copy", 5, "Ada")
	servicetest.WantProblem(t, err, fault.ErrConflict, "archived")
}
