package formats_test

import (
	"testing"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/reference"
)

func TestRealRecordsAreSplit(t *testing.T) {
	records := []struct {
		path   string
		opts   formats.Options
		cycles int
	}{
		{path: "records/chambon.csv", cycles: 24},
		{path: "records/dam.csv", cycles: 688},
		{path: "records/gnss-GRAZ.csv", cycles: 9894},
		{path: "records/gnss-WTZR.csv", cycles: 9880},
		{path: "records/gnss-ZIMM.csv", cycles: 9943},
		{path: "records/cycles.csv", cycles: 46, opts: formats.Options{
			Columns: map[string]string{"1": "id", "2": "east", "3": "north", "4": "height", "5": "time"},
		}},
		{path: "records/one-prism.txt", cycles: 2922, opts: formats.Options{
			AngleUnit: "rad", Columns: map[string]string{"1": "date", "2": "time", "3": "azimuth", "4": "zenith", "5": "slope"},
		}},
		{path: "traps/dated-rows/log.gsi", cycles: 4},
		{path: "traps/cycles-across/settlement.csv", cycles: 3},
		{path: "traps/cycles-across/settlement-own-words.csv", cycles: 3},
		{path: "sites/untidy-month/inbox/log.csv", cycles: 168},
		{path: "traps/dated-rows/coordinates.csv", cycles: 10},
		{path: "traps/dated-rows/rounds.csv", cycles: 10},
	}

	for _, r := range records {
		t.Run(r.path, func(t *testing.T) {
			record, err := formats.Split(r.path, reference.Read(t, r.path), r.opts)
			if err != nil {
				t.Fatal(err)
			}
			if record.Count != r.cycles {
				t.Errorf("got %d cycles, want %d: %s", record.Count, r.cycles, record.Summary)
			}

			const sample = 50 // cycles
			for i := 0; i < record.Count; i += 1 + record.Count/sample {
				c := record.Cycle(i)
				if _, err := formats.Read(r.path, c.Content, c.Options(r.opts)); err != nil || c.Err != nil {
					t.Fatalf("%s: %v, %v", c.Place, c.Err, err)
				}
			}
		})
	}
}
