package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

// BenchmarkTwoFilesToVerdicts times the whole program with its default options, from two files of observations to its JSON.
func BenchmarkTwoFilesToVerdicts(b *testing.B) {
	for _, size := range []struct{ points, moved int }{{2000, 50}, {20_000, 500}} {
		b.Run(fmt.Sprint(size.points), func(b *testing.B) {
			truth := simulate.Grid(1, size.points, stransform.Plane)
			later, moved := simulate.MovedAtRandom(1, truth, size.moved)

			args := []string{"compare", "--json"}
			for day, points := range [][]epochs.Point{truth, later} {
				file := servicetest.File(b, day, simulate.Plane(uint64(day), points))[0]
				path := filepath.Join(b.TempDir(), file.Name)
				if err := os.WriteFile(path, file.Content, 0o600); err != nil {
					b.Fatal(err)
				}
				args = append(args, path)
			}

			var printed []byte
			var peakKB int64
			for b.Loop() {
				cmd := exec.CommandContext(b.Context(), "monitor", args...)
				var err error
				printed, err = cmd.Output()
				if err != nil {
					b.Fatal(err)
				}
				if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
					peakKB = max(peakKB, usage.Maxrss)
				}
			}

			b.ReportMetric(float64(peakKB)*1024/1e6, "peak-MB")
			b.ReportMetric(float64(countWrongVerdicts(b, printed, moved)), "wrong-verdicts")
		})
	}
}

func countWrongVerdicts(b *testing.B, printed []byte, moved []int) (wrong int) {
	b.Helper()
	var result struct {
		Points []struct {
			Significant bool `json:"significant"`
		} `json:"points"`
	}
	if err := json.Unmarshal(printed, &result); err != nil || len(result.Points) == 0 {
		b.Fatalf("no points: %v", err)
	}

	for i, p := range result.Points {
		if p.Significant != slices.Contains(moved, i) {
			wrong++
		}
	}
	return wrong
}
