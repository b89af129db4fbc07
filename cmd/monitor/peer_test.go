package main

import (
	"os/exec"
	"path/filepath"
	"testing"

	"deformation-monitor/internal/reference"
)

// BenchmarkGamaLocal runs GNU Gama, if it is on PATH, on the network of BenchmarkAdjustRailwayToDisk.
// The converted file is the same survey with monitor's approximate coordinates.
func BenchmarkGamaLocal(b *testing.B) {
	if _, err := exec.LookPath("gama-local"); err != nil {
		b.Skip("gama-local is not on PATH")
	}

	run := func(b *testing.B, program string, args ...string) {
		b.Helper()
		if printed, err := exec.CommandContext(b.Context(), program, args...).CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, printed)
		}
	}

	survey := reference.Path(b, "networks", "railway-survey.gkf")
	converted := filepath.Join(b.TempDir(), "converted.gkf")
	run(b, "monitor", "convert", survey, "-o", converted)
	for _, c := range []struct{ name, file, band string }{
		{"same file, full Q", survey, "-1"}, {"converted, full Q", converted, "-1"}, {"converted, variances only", converted, "0"},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				run(b, "gama-local", c.file, "--algorithm", "envelope", "--cov-band", c.band, "--xml", filepath.Join(b.TempDir(), "result.xml"))
			}
		})
	}
}
