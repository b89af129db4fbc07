package main

import (
	"math"
	"testing"

	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/reference"
)

func TestRecordsGiveTheirDisplacementsFromTheStore(t *testing.T) {
	database := "--database=" + pgtest.Migrated(t)
	for _, r := range []struct {
		site, file, fixed, point string
		// want is the length of the displacement, in mm. Only log.gsi has noise.
		want, within float64
	}{
		{"rounds", "dated-rows/rounds.csv", "REF1,REF2", "WALL7", 20, 0.05},
		{"coordinates", "dated-rows/coordinates.csv", "REF1,REF2", "WALL7", 20, 0.05},
		{"gsi", "dated-rows/log.gsi", "R2,R4", "C8", 30, 2},
		{"register", "cycles-across/settlement.csv", "BM3", "S1", 19, 0.05},
		{"german", "cycles-across/settlement-own-words.csv", "BM3", "S1", 19, 0.05},
	} {
		runForJSON(t, "import", r.site, reference.Path(t, "traps", r.file), database)
		point := runForJSON(t, "displacements", r.site, "--fixed", r.fixed, database).point(r.point)

		dx, _ := point["dx_mm"].(float64)
		dy, _ := point["dy_mm"].(float64)
		dz, _ := point["dz_mm"].(float64)
		if math.Abs(math.Sqrt(dx*dx+dy*dy+dz*dz)-r.want) > r.within || dz > r.within || point["significant"] != true {
			t.Errorf("%s: got %v, want %g mm", r.file, point, r.want)
		}
	}
}
