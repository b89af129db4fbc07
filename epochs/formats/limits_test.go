package formats_test

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
)

// numbered repeats a format, whose first argument counts up.
func numbered(format string, count int) string {
	var b strings.Builder
	for i := range count {
		fmt.Fprintf(&b, format, i+1)
	}
	return b.String()
}

// racing reports whether the race detector is on. It empties sync.Pool at random, so regexp then allocates far more.
func racing() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

func TestLimitsRefuseBeforeMemoryIsTaken(t *testing.T) {
	const (
		many      = epochs.MaxSparsePoints + 1
		allowance = 3200 * many // bytes
		gama      = "<gama-local><network><points-observations>"
		estimates = "%=SNX 2.02\n+SOLUTION/ESTIMATE\n"
		end       = "-SOLUTION/ESTIMATE\n%ENDSNX\n"
		sight     = " 21.322+09295617 31..06+00905632 \n"
	)

	station := " %[1]d1 STAX %[1]d A 1 25:010:00000 m 2 3.68E6 1\n %[1]d2 STAY %[1]d A 1 25:010:00000 m 2 3.68E6 1\n %[1]d3 STAZ %[1]d A 1 25:010:00000 m 2 3.68E6 1\n"
	for name, c := range map[string]struct{ content, want string }{
		"points in a table":  {"id,z\n" + numbered("P%d,1\n", many), "line 20002: there are more than 20000 points"},
		"targets in a table": {"from,to,dh\n" + numbered("A,P%d,1\n", many), "line 20001: there are more than 20000 points"},
		"rows of a table":    {"id,z\n" + strings.Repeat("A,1\n", 600_001), "600000 rows"},
		"points in XML":      {gama + numbered(`<point id="%d"/>`, 10*many), "more than 20000 points"},
		"a tag":              {"<gama-local" + strings.Repeat(` a=""`, 1e6) + ">", "line 1: a tag is longer"},
		"depth of XML":       {"<gama-local-adjustment>" + strings.Repeat("<a>", 1e6), "nested more than 32"},
		"points in JSON":     {`{"points": [` + numbered(`{"id": %d, "z": 1},`, 10*many) + "{}]}", "more than 20000 points"},
		"depth of JSON":      {`{"points": ` + strings.Repeat("[", 1e6), "nested more than 32"},
		"points in GSI":      {numbered("110001+%08d"+sight, 5*many), "line 20001: there are more than 20000 points"},
		"lines of GSI":       {strings.Repeat("110001+00000001"+sight, 200_001), "200000 lines"},
		"stations in SINEX":  {estimates + numbered(station, 3001) + end, "the limit for SINEX is 3000"},
		"lines of SINEX":     {estimates + strings.Repeat("1\n", 2e6) + end, "line 3: an estimate needs ten fields"},
	} {
		data := []byte(c.content)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := formats.Read("big", data, formats.Options{})
		runtime.ReadMemStats(&after)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}

		if taken := after.TotalAlloc - before.TotalAlloc; taken > allowance && !racing() {
			t.Errorf("%s: took %d MB", name, taken>>20)
		}
	}
}

func TestATableWithAMatrixHasALowerLimit(t *testing.T) {
	table := []byte("id,x,y,z\n" + numbered("P%d,1,2,3\n", 4001))
	if _, err := formats.Read("big", table, formats.Options{}); err != nil {
		t.Errorf("without a matrix: %v", err)
	}

	_, err := formats.Read("big", table, formats.Options{Cofactors: []byte("1,0\n0,1\n")})
	if err == nil || !strings.Contains(err.Error(), "the limit with a matrix is 12000") {
		t.Errorf("with a matrix: %v", err)
	}
}
