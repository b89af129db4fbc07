package simulate_test

import (
	"bytes"
	"flag"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/simulate"
)

var update = flag.Bool("update", false, "write the files in examples/dam and examples/station again")

// exampleMonths are the surveys of the dam that examples/dam holds.
var exampleMonths = []int{0, 5, 11}

func examplePath(s *epochs.Survey) string {
	return "../../examples/dam/" + s.Time.Format("2006-01-02") + ".gkf"
}

// asRecorded returns a survey as a file, rounded to 0.1 cc and 0.1 mm as an instrument would.
func asRecorded(t *testing.T, s *epochs.Survey) []byte {
	t.Helper()
	s.Description += "\nPillars R1 to R6 measure to each other and to the crest points C1 to C9." +
		"\nx is north, towards the reservoir. Lengths are in m with errors in mm, angles in gon with errors in cc." +
		"\nCapital letters in adj mark the points that carry the datum."

	for _, group := range s.Groups {
		for i := range group.Observations {
			o := &group.Observations[i]
			scale, _ := o.Kind.ErrorUnit()
			o.Value = math.Round(o.Value*scale*10) / (scale * 10)
		}
	}

	var file bytes.Buffer
	if err := gama.Write(&file, s); err != nil {
		t.Fatal(err)
	}

	return file.Bytes()
}

func TestExamplesAreTheSimulatedDam(t *testing.T) {
	dam := simulate.Dam(1)
	for _, month := range exampleMonths {
		checkExample(t, examplePath(dam.Surveys[month]), asRecorded(t, dam.Surveys[month]))
	}
}

// The tutorial's station stands still for a day and a half. Then P5 begins to sink by 2 mm an hour.
func TestExamplesAreTheSimulatedStation(t *testing.T) {
	const quietCycles, laterCycles = 36, 6
	station := simulate.Station{Name: "TS", Prisms: 12, Start: time.Date(2025, 9, 1, 0, 0, 0, 0, time.UTC)}
	references := strings.NewReplacer(",P1,", ",R1,", ",P4,", ",R2,", ",P7,", ",R3,", ",P10,", ",R4,")

	var later []string
	for n := range laterCycles {
		later = append(later, station.Cycle(quietCycles+n, map[string]float64{"P5": 2 * float64(n+1)})...)
	}

	checkExample(t, "../../examples/station/log.csv", []byte(references.Replace(simulate.LogHeadings+station.Rows(0, quietCycles))))
	checkExample(t, "../../examples/station/later-rows.txt", []byte(references.Replace(strings.Join(later, ""))))
}

func checkExample(t *testing.T, path string, want []byte) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, want, 0o666); err != nil {
			t.Fatal(err)
		}
	}

	if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s is not what the simulation gives (%v); write it again with -update", path, err)
	}
}

func TestExamplesShowWhatMoved(t *testing.T) {
	dam := simulate.Dam(1)
	var adjusted []*epochs.Epoch
	for _, month := range exampleMonths {
		path := examplePath(dam.Surveys[month])
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}

		file, err := formats.Read(path, content, formats.Options{})
		if err != nil {
			t.Fatal(err)
		}

		result, err := adjust.Adjust(file.Survey, adjust.Options{Ties: adjust.TiesFree})
		if err != nil {
			t.Fatal(err)
		}

		if e := result.Epoch; len(e.Warnings) > 0 || !e.Quality.ModelTest.Passed || !e.Time.Equal(dam.Surveys[month].Time) {
			t.Errorf("%s: time %v, model test %+v, warnings %q", path, e.Time, e.Quality.ModelTest, e.Warnings)
		}

		adjusted = append(adjusted, result.Epoch)
	}

	for i, month := range exampleMonths[1:] {
		result, err := compare.Compare(adjusted[0], adjusted[i+1], compare.Options{Datum: compare.Auto, Reference: dam.Reference})
		if err != nil {
			t.Fatal(err)
		}

		if slipped := !slices.Contains(result.Datum.Fixed, dam.Slipped); slipped != (month >= dam.SlippedAt) || len(result.Datum.Fixed) < 5 {
			t.Errorf("month %d: the stable pillars are %v", month, result.Datum.Fixed)
		}

		for k, p := range result.Points {
			truth := dam.Displacement(k, 0, month)
			if size := math.Hypot(truth[0], math.Hypot(truth[1], truth[2])); size > 0.004 && !p.Significant || size == 0 && p.Significant {
				t.Errorf("month %d: %s moved %.4f m, and significant is %v", month, p.Point.ID, size, p.Significant)
			}
		}
	}
}
