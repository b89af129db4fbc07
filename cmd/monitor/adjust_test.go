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

func TestAdjustKeepsGeocentricCoordinatesUntilTheyAreCompared(t *testing.T) {
	const (
		points  = "id,x,y,z,role\nA,4194423.8,1162702.7,4647245.4,fixed\n"
		vectors = "from,to,dx,dy,dz\nA,B,90,30,-90\nA,C,-20,120,-10\nB,C,-110,90,80\n"
	)

	dir := t.TempDir()
	survey, more, epoch := filepath.Join(dir, "survey.csv"), filepath.Join(dir, "more.csv"), filepath.Join(dir, "epoch.json")
	for path, content := range map[string]string{survey: points + vectors, more: "from,to,dx,dy,dz\nA,B,90,30,-90\n"} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}

	for _, args := range [][]string{{"adjust", survey, "-o", epoch}, {"adjust", epoch, "--add", more}} {
		if z := runForJSON(t, args...).point("B")["z"].(float64); math.Abs(z-4647155.4) > 1e-4 {
			t.Errorf("%v: Z of B is %.4f", args, z)
		}
	}

	if z := runForJSON(t, "datum", epoch, "--fixed", "A").point("B")["z"].(float64); math.Abs(z) > 200 {
		t.Errorf("the height of B is %.4f", z)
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
