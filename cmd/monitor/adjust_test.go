package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"deformation-monitor/internal/reference"
)

func TestAdjustMatchesEveryReferenceNetwork(t *testing.T) {
	paths, _ := filepath.Glob(reference.Path(t, "networks", "*.gkf"))
	if len(paths) < 63 {
		t.Fatalf("found %d networks", len(paths))
	}

	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".gkf")
		var want printed
		if err := json.Unmarshal(reference.Read(t, "networks", name+".expected.json"), &want); err != nil {
			t.Fatal(err)
		}

		got := runForJSON(t, "adjust", path)
		if got.DOF != want.DOF || math.Abs(got.M0-want.M0) > max(0.002*want.M0, 1e-4) {
			t.Errorf("%s: m0 %g from %d degrees of freedom, want %g from %d", name, got.M0, got.DOF, want.M0, want.DOF)
		}

		for _, point := range want.Points {
			found := got.point(point["id"])
			for key, value := range point {
				w, isNumber := value.(float64)
				tolerance := 2e-5
				if key[0] == 's' {
					tolerance = max(0.005*w, 0.005)
				}
				if g, ok := found[key].(float64); isNumber && (!ok || math.Abs(g-w) > tolerance) {
					t.Errorf("%s: %s of %s is %v, want %v", name, key, point["id"], found[key], w)
				}
			}
		}
	}
}

// BenchmarkAdjustRailwayToDisk times the whole program, from its start to the epoch file with its full Q.
func BenchmarkAdjustRailwayToDisk(b *testing.B) {
	survey := reference.Path(b, "networks", "railway-survey.gkf")
	output := filepath.Join(b.TempDir(), "epoch.json")
	cpu := 0.0
	for b.Loop() {
		cmd := exec.CommandContext(b.Context(), "monitor", "adjust", survey, "-o", output)
		if printed, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, printed)
		}
		cpu += (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	}

	info, err := os.Stat(output)
	if err != nil {
		b.Fatal(err)
	}

	b.ReportMetric(1000*cpu/float64(b.N), "cpu-ms/op")
	b.ReportMetric(float64(info.Size())/1e6, "file-MB")
}
