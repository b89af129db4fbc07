package adjust_test

import (
	"bytes"
	"runtime"
	"testing"

	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func BenchmarkRailwayAdjustment(b *testing.B) {
	survey := referenceSurvey(b, "networks", "railway-survey.gkf")
	for b.Loop() {
		mustAdjust(b, survey, adjust.Options{})
	}
}

func Benchmark5000PointsFileToQInMemory(b *testing.B) {
	f := simulate.NewField(1, simulate.Grid(1, 5000, stransform.Plane))
	f.Mesh(5, direction, distance)
	var file bytes.Buffer
	if err := gama.Write(&file, f.Survey); err != nil {
		b.Fatal(err)
	}

	for b.Loop() {
		runtime.GC() // the last Q is not this run's memory
		mustAdjust(b, read(b, "grid.gkf", file.Bytes()), adjust.Options{Ties: adjust.TiesFree, RejectOutliers: true})
	}

	// All that the process has ever taken from the system bounds its peak.
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
}
