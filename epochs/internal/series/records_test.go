package series

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"flag"
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"deformation-monitor/internal/reference"
	"deformation-monitor/internal/stats"
)

var everyWindow = flag.Bool("every-window", false, "fit every three-year window of the GNSS records, not each fifth")

// datedTable reads a reference record: a date in the first column, and numbers from the given column on.
func datedTable(t *testing.T, name string, from int) (times []time.Time, numbers [][]float64) {
	t.Helper()
	lines, err := csv.NewReader(bytes.NewReader(reference.Read(t, "records", name))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}

	for _, line := range lines[1:] {
		when, err := time.Parse(time.DateOnly, line[0])
		if err != nil {
			t.Fatal(err)
		}

		var row []float64
		for _, cell := range line[from:] {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				value = math.NaN()
			}
			row = append(row, value)
		}

		times = append(times, when)
		numbers = append(numbers, row)
	}

	return times, numbers
}

// recordOf reads coordinates in metres followed by their errors in mm. A single one is a height.
func recordOf(t *testing.T, name string) []Reading {
	t.Helper()
	times, numbers := datedTable(t, name, 2)
	readings := make([]Reading, len(times))
	for i, row := range numbers {
		readings[i].Time = times[i]
		count := len(row) / 2
		for k := range count {
			axis := 3 - count + k
			readings[i].Value[axis] = row[k]
			readings[i].Covariance[axis][axis] = row[count+k] * row[count+k] * 1e-6
		}
	}
	return readings
}

func TestVelocitiesOfRealPillarsLieInTheirIntervals(t *testing.T) {
	var expected map[string]struct {
		Velocity struct{ X, Y, Z float64 } `json:"velocity_mm_per_year"`
	}
	err := json.Unmarshal(reference.Read(t, "records", "gnss.expected.json"), &expected)
	if err != nil {
		t.Fatal(err)
	}

	months := 20
	if *everyWindow {
		months = 4
	}

	var intervals, held, steps int
	var misses, sigmas []float64
	for station, truth := range expected {
		all := recordOf(t, "gnss-"+station+".csv")
		for from := all[0].Time; from.AddDate(3, 0, 0).Before(all[len(all)-1].Time); from = from.AddDate(0, months, 0) {
			to := from.AddDate(3, 0, 0)
			m := Fit(slices.DeleteFunc(slices.Clone(all), func(r Reading) bool { return r.Time.Before(from) || r.Time.After(to) }), Options{})
			steps += len(m.Steps)

			sigma := m.Velocity.Covariance.Errors(mmPerYear)
			var miss [3]float64
			for axis, want := range []float64{truth.Velocity.X, truth.Velocity.Y, truth.Velocity.Z} {
				miss[axis] = math.Abs(m.Velocity.Value[axis]*mmPerYear - want)
				intervals++
				if miss[axis] <= stats.ConfidenceFactor(0.05, 1, m.Noise.DOF)*sigma[axis] {
					held++
				}
			}
			misses = append(misses, math.Hypot(miss[0], miss[1]))
			sigmas = append(sigmas, sigma[0], sigma[1])
		}
	}

	share := float64(held) / float64(intervals)
	t.Logf("%d windows with %d steps: %.1f %% of the intervals hold; in plan the median miss is %.2f and the median error %.2f mm a year",
		len(misses), steps, 100*share, medianOf(misses), medianOf(sigmas))
	if share < 0.9 || medianOf(misses) > 0.6 || medianOf(sigmas) > 0.6 {
		t.Error("want 90 % to hold, and both medians under 0.6 mm a year")
	}
}

func TestRealDamIsPredictedFromItsLoads(t *testing.T) {
	readings := recordOf(t, "dam.csv")
	times, numbers := datedTable(t, "dam-loads.csv", 1)
	loads := []Load{{Name: "level", Times: times}, {Name: "air", Times: times}}
	for _, row := range numbers {
		loads[0].Values = append(loads[0].Values, row[0])
		loads[1].Values = append(loads[1].Values, row[1])
	}

	fitTo := time.Date(2009, 12, 31, 0, 0, 0, 0, time.UTC)
	m := Fit(readings, Options{Loads: loads, FitTo: fitTo})

	var count, inside, squares, band float64
	for _, r := range readings {
		if !r.Time.After(fitTo) {
			continue
		}

		p := m.Predict(r.Time)
		miss := r.Value[2] - p.Value[2]
		count++
		squares += miss * miss
		band += p.Covariance[2][2]
		if miss*miss <= 1.96*1.96*p.Covariance[2][2] {
			inside++
		}
	}

	rms := 1000 * math.Sqrt(squares/count)
	t.Logf("predicted to %.2f mm with a stated error of %.2f mm, %.0f %% inside the band; drift %.2f ± %.2f mm a year; %d steps, %d bends, %d wild; %+v",
		rms, 1000*math.Sqrt(band/count), 100*inside/count, m.Velocity.Value[2]*mmPerYear, m.Velocity.Covariance.Errors(mmPerYear)[2],
		len(m.Steps), len(m.RateChanges), len(m.Wild), m.Loads)
	if rms > 1.7 || inside/count < 0.9 || m.Velocity.Significant {
		t.Error("want 1.7 mm, 90 % inside the band and no significant drift")
	}

	unloaded := Fit(readings, Options{})
	if unloaded.Velocity.Significant {
		t.Errorf("without loads the drift is significant: %+v", unloaded.Velocity)
	}
}
