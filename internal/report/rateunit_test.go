package report

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/stransform"
)

func TestRatesAreShownInTheRecordsUnitAndExportedInYears(t *testing.T) {
	const days = 24 * time.Hour
	start := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)

	// 876.6 mm a year is 73.05 a month, 2.4 a day and 0.1 an hour.
	point := PointTrend{Position: Position{ID: "A"}, Velocity: Rate{Unit: velocityUnit, Z: new(876.6), SZ: new(87.66)}}
	for _, c := range []struct {
		length       time.Duration
		words, shown string
	}{
		{6 * time.Hour, "mm an hour", "0.100"},
		{23 * time.Hour, "mm a day", "2.400"},
		{20 * days, "mm a day", "2.400"},
		{200 * days, "mm a month", "73.050"},
		{334 * days, "mm a year", "876.60"},
	} {
		trends := Trends{Span: Span{From: EpochRef{Time: start}, To: EpochRef{Time: start.Add(c.length)}}, Points: []PointTrend{point}}
		var text, csv strings.Builder
		_ = trends.Document().WriteText(&text)
		_ = trends.Document().WriteCSV(&csv)

		if !strings.Contains(text.String(), c.words) || !strings.Contains(text.String(), " "+c.shown+" ") || !strings.Contains(csv.String(), ",876.6000,,,87.6600,") {
			t.Errorf("a record of %v wants %s %s:\n%s\n%s", c.length, c.shown, c.words, &text, &csv)
		}
	}

	acceleration := Rate{Unit: accelerationUnit, X: new(365.25 * 365.25)}
	if value, unit := acceleration.cells(PerDay)[0].Shown, acceleration.unitCell(PerDay).Shown; value != "1.0000" || unit != "mm/day²" {
		t.Errorf("the acceleration is %s %s", value, unit)
	}

	step := Rate{Unit: "mm", X: new(5.0)}
	if value, unit := step.cells(PerDay)[0].Shown, step.unitCell(PerDay).Shown; value != "5.00" || unit != "mm" {
		t.Errorf("the step is %s %s", value, unit)
	}
}

// With s = −A·ln(t_f − t), the inverse velocity is (t_f − t)/A.
func TestLegsFollowTheInverseVelocityOfNoisyCreep(t *testing.T) {
	const failureDay, amplitude = 44.0, 60.0
	start := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)
	rng := rand.New(rand.NewPCG(1, 1))

	readings := make([]compare.Reading, 40*24)
	for hour := range readings {
		r := &readings[hour]
		r.Time = start.Add(time.Duration(hour) * time.Hour)
		r.Point = epochs.Point{Dim: stransform.Height}
		r.Shift[2] = (amplitude*math.Log(1-float64(hour)/24/failureDay) + 0.5*rng.NormFloat64()) / mm
	}

	readings[500].Shift[2] += 0.05
	fit := Fit{Surge: &kinematic.Surge{Onset: start, Direction: [3]float64{0, 0, -1}}, WildTimes: []time.Time{readings[500].Time}}
	legs := newLegs(readings, fit, stransform.Height)
	if len(legs) < 20 || len(legs) > mostLegs || !legs[len(legs)-1].To.Equal(readings[len(readings)-1].Time) {
		t.Fatalf("the legs are %+v", legs)
	}

	for _, leg := range legs {
		middle := (leg.From.Sub(start) + leg.To.Sub(start)).Hours() / 48
		if want := (failureDay - middle) / amplitude; math.Abs(1/leg.Speed/want-1) > 0.45 {
			t.Errorf("on day %.1f the inverse velocity is %.3f days a mm, want %.3f", middle, 1/leg.Speed, want)
		}
	}
}
