package formats_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/epochs/formats/epochfile"
	"deformation-monitor/internal/reference"
)

func adjusted(t *testing.T, f *formats.File) *epochs.Epoch {
	t.Helper()
	result, err := adjust.Adjust(f.Survey, adjust.Options{})
	if err != nil {
		t.Fatal(err)
	}

	f.ApplyOffsets(result.Epoch)
	return result.Epoch
}

func pointOf(t *testing.T, e *epochs.Epoch, id string) epochs.Point {
	t.Helper()
	i, err := epochs.Find(e.Points, id)
	if err != nil {
		t.Fatal(err)
	}
	return e.Points[i]
}

func readReference(t *testing.T, name string, opts formats.Options) *formats.File {
	t.Helper()
	return mustRead(t, name, string(reference.Read(t, name)), opts)
}

func TestFieldworkIsWrittenReadAndRenamed(t *testing.T) {
	e := mustRead(t, "a", "id,z\nA,1\nB,2\nC,3\n", formats.Options{}).Epoch

	var plain, full strings.Builder
	if err := epochfile.Write(&plain, e); err != nil || strings.Contains(plain.String(), "fieldwork") {
		t.Errorf("with no fieldwork: %v, %s", err, &plain)
	}

	e.Fieldwork = epochs.Fieldwork{
		Anchors: []string{"A", "B"}, Stations: []string{"B"}, Unsteady: map[string]float64{"B": 0.03}, Marks: map[string]string{"B": "B2"},
	}
	if err := epochfile.Write(&full, e); err != nil {
		t.Fatal(err)
	}

	got := mustRead(t, "a", full.String(), formats.Options{Aliases: map[string]string{"B": "X"}}).Epoch
	want := epochs.Fieldwork{
		Anchors: []string{"A", "X"}, Stations: []string{"X"}, Unsteady: map[string]float64{"X": 0.03}, Marks: map[string]string{"X": "B2"},
	}
	if !reflect.DeepEqual(got.Fieldwork, want) || got.Noted().Has("unknown-key") {
		t.Errorf("got %+v and %q", got.Fieldwork, got.Warnings)
	}

	if _, err := formats.Read("a", []byte(strings.Replace(full.String(), "0.03", "-0.03", 1)), formats.Options{}); err == nil {
		t.Error("a negative distance was read")
	}
}

func TestAnchorsOfATable(t *testing.T) {
	for content, want := range map[string][]string{
		"id,z,sz [mm],role\nA,1,1,reference\nB,2,0,\nC,3,1,fixed\n":     {"A", "C"},
		"id,z,sz [mm],role\nA,1,1,datum\nB,2,1,datum\n":                 nil,
		"id,z,sz [mm],status\nA,1,1,1\nB,2,1,0\n":                       nil,
		"id,n,e,sn [mm],se [mm]\nA,0,0,0,0\nB,9,0,1,0\nC,5,5,1,1\n":     {"A"},
		"id,n,e,sn [mm],se [mm]\nA,0,0,0,0\nB,9,0,0,0\nC,5,5,0.0,0.0\n": nil,
	} {
		if got := mustRead(t, "a", content, formats.Options{}).Epoch.Fieldwork.Anchors; !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", content, got, want)
		}
	}
}

func TestFieldworkOfReferenceResults(t *testing.T) {
	got := readReference(t, "results/jezerka-dir.xml", formats.Options{}).Epoch.Fieldwork
	if !slices.Equal(got.Anchors, []string{"54", "53"}) || len(got.Stations) != 8 {
		t.Errorf("got %+v", got)
	}

	if got := readReference(t, "results/Niemeier_Height_free.xml", formats.Options{}).Epoch.Fieldwork; got.Stations != nil {
		t.Errorf("a levelling has the stations %q", got.Stations)
	}
}

func TestPlanOffsetNeedsANorth(t *testing.T) {
	const sights = "from,to,hz [gon],hd\nS,R,0,100\nS,P2,100,50\n"
	opts := formats.Options{Aliases: map[string]string{"P2": "P"}, OffsetsMM: map[string][]float64{"P2": {0, 200, 0}}}

	e := adjusted(t, mustRead(t, "a", sights, opts))
	s, p := pointOf(t, e, "S"), pointOf(t, e, "P")
	if e.Fieldwork.Marks["P"] != "P2" || !e.Noted().Has("offset-not-applied") || !near((p.X-s.X)*(p.X-s.X)+(p.Y-s.Y)*(p.Y-s.Y), 50*50) {
		t.Errorf("with no north: %+v, %+v", e.Points, e.Fieldwork)
	}

	opts.Points = []byte("id,north,east,role\nS,0,0,fixed\nR,100,0,fixed\n")
	e = adjusted(t, mustRead(t, "a", sights, opts))
	if e.Fieldwork.Marks != nil || !near(pointOf(t, e, "P").Y, 49.8) {
		t.Errorf("with known points: %+v, %+v", e.Points, e.Fieldwork)
	}
}

func TestRebuiltMarkOfTheReferenceSite(t *testing.T) {
	opts := formats.Options{Aliases: map[string]string{"P05A": "P05"}, OffsetsMM: map[string][]float64{"P05A": {120, -80, 50}}}
	if got := adjusted(t, readReference(t, "traps/rebuilt-mark/in/e1.csv", opts)).Fieldwork.Marks; got["P05"] != "P05A" {
		t.Errorf("got %v", got)
	}
}
