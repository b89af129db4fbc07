package main

import (
	"bytes"
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/reference"
)

// printed is as much of a command's JSON as the expected results speak of.
type printed struct {
	Flags    string
	M0       float64
	DOF      int
	Datum    struct{ Fixed []string }
	Points   []map[string]any
	Warnings []string
}

func (p printed) point(id any) map[string]any {
	for _, point := range p.Points {
		if point["id"] == id {
			return point
		}
	}
	return nil
}

func runForJSON(t *testing.T, args ...string) (result printed) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	root := newRootCommand(&app{stdout: &stdout, stderr: &stderr})
	root.SetArgs(append(args, "--json"))
	if err := root.ExecuteContext(t.Context()); err != nil {
		t.Fatalf("%v: %v", args, err)
	}
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil {
		t.Fatal(err)
	}

	return result
}

// matchRuns runs the command with the flags of each run in the file, and holds
// millimetres to 0.01 (mean errors also to 0.5 %) and p-values to 2 %.
func matchRuns(t *testing.T, expectedFile string, command ...string) {
	t.Helper()
	var runs []printed
	if err := json.Unmarshal(reference.Read(t, expectedFile), &runs); err != nil || len(runs) == 0 {
		t.Fatalf("%s: %d runs, %v", expectedFile, len(runs), err)
	}

	for _, run := range runs {
		got := runForJSON(t, slices.Concat(command, strings.Fields(run.Flags))...)
		if len(got.Points) != len(run.Points) {
			t.Errorf("%v %s: %d points, want %d", command, run.Flags, len(got.Points), len(run.Points))
		}

		for _, want := range run.Points {
			for key, value := range want {
				if have := got.point(want["id"])[key]; !agrees(key, have, value) {
					t.Errorf("%v %s: %s of %s is %v, want %v", command, run.Flags, key, want["id"], have, value)
				}
			}
		}
	}
}

func agrees(key string, got, want any) bool {
	g, isNumber := got.(float64)
	w, _ := want.(float64)
	switch {
	case !isNumber:
		return got == want
	case key == "p_value":
		return math.Abs(g-w) <= 0.02*w
	case key[0] == 's':
		return math.Abs(g-w) <= max(0.01, 0.005*w)
	}

	return math.Abs(g-w) <= 0.01
}

func TestPointErrorsMatchTheReferenceInEveryDatum(t *testing.T) {
	expected, _ := filepath.Glob(reference.Path(t, "results", "*.expected.json"))
	if len(expected) == 0 {
		t.Fatal("there are no expected results")
	}

	for _, path := range expected {
		stem := strings.TrimSuffix(path, "expected.json")
		files, _ := filepath.Glob(stem + "*")
		epoch := slices.DeleteFunc(files, func(name string) bool { return name == path })[0]
		matchRuns(t, "results/"+filepath.Base(path), "datum", epoch)

		database := "--database=" + pgtest.Migrated(t)
		runForJSON(t, "import", "site", epoch, "--time", "2025-01-01", database)
		matchRuns(t, "results/"+filepath.Base(path), "datum", "--site", "site", database)
	}
}

const metro = "epochs/metro-tunnel/"

func TestMetroTunnelMatchesFromFilesAndThroughTheStore(t *testing.T) {
	for _, extension := range []string{".xml", ".gkf"} {
		before := reference.Path(t, metro+"phase-0"+extension)
		after := reference.Path(t, metro+"phase-1"+extension)
		matchRuns(t, metro+"expected.json", "compare", before, after)

		database := "--database=" + pgtest.Migrated(t)
		runForJSON(t, "import", "metro", after, "--time", "2025-02-01", database)
		runForJSON(t, "import", "metro", before, "--time", "2025-01-01", database)
		matchRuns(t, metro+"expected.json", "displacements", "metro", database)
	}
}

func TestMetroTunnelNeedsNoDatumNamed(t *testing.T) {
	for _, extension := range []string{".xml", ".gkf"} {
		got := runForJSON(t, "compare", reference.Path(t, metro+"phase-0"+extension), reference.Path(t, metro+"phase-1"+extension))
		for _, point := range got.Points {
			id := point["id"].(string)
			largest := 0.0
			for _, key := range []string{"dx_mm", "dy_mm", "dz_mm"} {
				largest = max(largest, math.Abs(point[key].(float64)))
			}

			switch {
			case id == "4901" || id == "4902":
				if largest < 1000 || point["new_set_up"] != true || point["significant"] != false {
					t.Errorf("%s: the free station is %v", extension, point)
				}
			case largest >= 2:
				t.Errorf("%s: %s moved %.2f mm", extension, id, largest)
			case len(id) == 3 && (point["significant"] == true || !slices.Contains(got.Datum.Fixed, id)):
				t.Errorf("%s: reference point %s is not stable", extension, id)
			}
		}
	}
}

func TestTiedResultIsAcceptedWithAWarning(t *testing.T) {
	got := runForJSON(t, "compare", reference.Path(t, metro+"phase-0.xml"), reference.Path(t, metro+"phase-1-tied.xml"), "--fixed", "201,211")
	if warnings := strings.Join(got.Warnings, " "); len(got.Points) != 20 || !strings.Contains(warnings, "where the datum needs 4") {
		t.Errorf("%d points, warnings %q", len(got.Points), got.Warnings)
	}
}

func TestTemelinMatches(t *testing.T) {
	const temelin = "epochs/temelin/"
	matchRuns(t, temelin+"expected-1988-2013.json", "compare", reference.Path(t, temelin+"1988.gkf"), reference.Path(t, temelin+"2013.gkf"))

	database := "--database=" + pgtest.Migrated(t)
	files, _ := filepath.Glob(reference.Path(t, temelin+"*.gkf"))
	runForJSON(t, slices.Concat([]string{"import", "temelin", database}, files)...)
	matchRuns(t, temelin+"expected-1988-2013.json", "displacements", "temelin", database)
}
