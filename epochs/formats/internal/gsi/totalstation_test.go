package gsi

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/internal/property"
)

func TestTwoFaces(t *testing.T) {
	s := mustRead(t, file(station,
		polar("A", 0.0004, 99.0010, 50.0002)+" 87..10+1300", polar("B", 120.0005, 103.0010, 80),
		polar("A", 199.9994, 301.0010, 50)))

	wantValues(t, s, map[string]float64{
		"direction S to A": 399.9999 * gon, "zenith angle S to A": 99 * gon, "slope distance S to A": 50.0001,
		// B has one face, and takes A's collimation and index errors.
		"direction S to B": 120 * gon, "zenith angle S to B": 103 * gon,
	})

	if o := observed(t, s, "zenith angle S to B"); o.FromHeight != 1.5 || o.ToHeight != 1.3 || o.Line != 3 {
		t.Errorf("got %#v", o)
	}

	wantWarning(t, s, "directions 10.0 cc on average and at most 10.0 cc (line 2); zenith angles 20.0 cc")
	wantWarning(t, s, "one face only (line 3)")
}

func TestFacesWithoutZenithAngles(t *testing.T) {
	s := mustRead(t, file(station, "A 21.322+1000010", "B 21.322+5000010", "B 21.322+24999990", "A 21.322+20999990"))
	wantValues(t, s, map[string]float64{"direction S to A": 10 * gon, "direction S to B": 50 * gon})
	if s.Points[1].Height != epochs.Unused {
		t.Error("a point with directions only has a height")
	}
}

// Whatever the order of the faces, the circle's zero in each set and the
// targets that later sets miss, the angles between the targets come out true.
func TestSetsGiveTheTrueAngles(t *testing.T) {
	names := []string{"A", "B", "C", "D"}
	truth := []float64{0, 77.7, 199.9999, 310}
	property.Check(t, func(t *rapid.T) {
		lines := []string{station}
		collimation := float64(rapid.IntRange(-50, 50).Draw(t, "collimation")) * 1e-4
		paired := rapid.Bool().Draw(t, "paired")
		step := rapid.SampledFrom([]float64{0, 0.002, 50, 100}).Draw(t, "step")

		for set := range rapid.IntRange(1, 4).Draw(t, "sets") {
			missed := rapid.IntRange(1, 6).Draw(t, "missed")
			var back []string
			for i, name := range names {
				if set > 0 && i == missed {
					continue
				}

				direction := 400 + truth[i] + float64(set)*step
				lines = append(lines, polar(name, math.Mod(direction+collimation, 400), 99, 50))
				if second := polar(name, math.Mod(direction+200-collimation, 400), 301, 50); paired {
					lines = append(lines, second)
				} else {
					back = slices.Insert(back, 0, second)
				}
			}

			lines = append(lines, back...)
		}

		s := mustRead(t, file(lines...))
		for i, name := range names {
			angle := observed(t, s, "direction S to "+name).Value - observed(t, s, "direction S to A").Value
			if math.Abs(measure.Turn(angle, truth[i]*gon)) > 1e-9 {
				t.Fatalf("the angle to %s is %.5f gon, want %.5f", name, angle/gon, truth[i])
			}
		}
	})
}

func TestWrongTargetIsLeftOut(t *testing.T) {
	a, b := polar("A", 10, 99, 50), polar("B", 20, 99, 60)
	for name, wrong := range map[string]string{
		"distance": polar("B", 20.01, 99, 61), "zenith angle": polar("B", 20.01, 98, 60), "direction": polar("B", 21, 99, 60.01),
	} {
		t.Run(name, func(t *testing.T) {
			s := mustRead(t, file(station, a, wrong, a, b, a, b))
			wantValues(t, s, map[string]float64{"direction S to B": 20 * gon, "slope distance S to B": 60})
			wantWarning(t, s, "are left out (line 3)")
		})
	}

	wantWarning(t, mustRead(t, file(station, b, b, polar("B", 20, 99, 60.03))), "kept in the means; check line 4")
}

func TestTargetHeightsAreNotAveraged(t *testing.T) {
	s := mustRead(t, file(station, polar("A", 10, 100, 50)+" 87..10+1000", polar("A", 10, 98.7269, 50.01)+" 87..10+2000"))
	if o := s.Groups[0].Observations; len(o) != 5 || o[1].ToHeight != 1 || o[2].ToHeight != 2 {
		t.Errorf("got %#v", o)
	}
}

func TestStandardDeviations(t *testing.T) {
	model := precision.Model{Direction: 1e-5, Zenith: 2e-5, Distance: 0.002, DistancePPM: 10}
	s, err := Read(file(station,
		polar("A", 0, 100, 100)+" 87..10+100", polar("A", 200, 300, 100), polar("B", 50, 100, 50)+" 87..10+1500", polar("B", 250, 300, 50),
		"B 88..10+1500", polar("A", 0, 100, 20)+" 87..10+0", polar("A", 200, 300, 20), polar("C", 9, 100, 20)), model, time.UTC)
	if err != nil {
		t.Fatal(err)
	}

	for name, want := range map[string]float64{
		"direction S to A": 1e-5, "direction B to C": 1e-5 * math.Sqrt2, "slope distance S to A": 0.003, "zenith angle S to A": 2e-5,
		"zenith angle S to B": math.Hypot(2e-5, 0.001/50), "zenith angle B to A": math.Hypot(2e-5, 0.001/20),
	} {
		if got := observed(t, s, name).Sigma; math.Abs(got/want-1) > 1e-12 {
			t.Errorf("%s has the standard deviation %g, want %g", name, got, want)
		}
	}

	wantWarning(t, s, "measured to 1 mm")
}

func TestHorizontalDistanceAndRise(t *testing.T) {
	s := mustRead(t, file(station, "A 21.322+0 31..00+50100 32..00+50000 33..00-3000 87..10+1300"))
	wantValues(t, s, map[string]float64{"distance S to A": 50, "height difference S to A": -3})
	if o := s.Groups[0].Observations; len(o) != 3 || o[2].FromHeight != 0 {
		t.Errorf("got %#v", o)
	}
}

func TestStationRecords(t *testing.T) {
	a := polar("A", 10, 99, 50)
	for name, lines := range map[string][]string{
		"words 84 to 88":      {station, a},
		"with an orientation": {station + " 21.322+1000000", a},
		"word 88 alone":       {"S 88..10+1500", a},
		"word 88 in a sight":  {"S 84..10+0 85..10+0", a + " 88..10+1500"},
		"word 16":             {a + " 16....+S 88..10+1500"},
		"code 21":             {"41....+21 42....+S 43....+1500", a},
		"code 2 in metres":    {"41....+1 42....+JOB 43....+03042025", "41....+2 42....+S 43....+1.500", a},
		"a code of one's own": {"41....+77 42....+S 43....+1500", "41....+2 42....+A", a},
		"code, then record":   {"41....+21 42....+S 43....+1500", "S 84..10+0 85..10+0", a},
		"2 as a feature code": {station, "41....+2 42....+OAK 43....+400", a},
	} {
		if o := observed(t, mustRead(t, file(lines...)), "slope distance S to A"); o.FromHeight != 1.5 {
			t.Errorf("%s: the instrument height is %g", name, o.FromHeight)
		}
	}
}

func TestFirstSetupGivesTheCoordinates(t *testing.T) {
	s := mustRead(t, file(station, polar("A", 100, 100, 50)+" 87..10+1300", "A 84..10+2000000 85..10+1000000", polar("B", 0, 100, 9)))
	if a := s.Points[1]; math.Abs(a.X-1000)+math.Abs(a.Y-2050)+math.Abs(a.Z-100.2) > 1e-9 || s.Points[2].HasPlan {
		t.Errorf("got %v", s.Points)
	}
}

func TestUnrecordedStations(t *testing.T) {
	s := mustRead(t, file(polar("A", 1, 99, 0)+" 88..10+1500", polar("STATION1", 2, 99, 9), polar("A", 3, 99, 7)+" 88..10+1600"))
	wantPoints(t, s, "STATION2 A STATION1 STATION3")
	wantWarning(t, s, "made from STATION2 (from line 1) and STATION3 (from line 3)")

	s = mustRead(t, file(station,
		polar("A", 0, 100, 10)+" 81..00+2000000 82..00+1010000", polar("B", 100, 100, 10)+" 81..00+2010000 82..00+1000000",
		polar("C", 0, 100, 10)+" 81..00+2050000 82..00+1010000", polar("D", 100, 100, 10)+" 81..00+2060000 82..00+1000000"))

	wantPoints(t, s, "S A B STATION1 C D")
	wantValues(t, s, map[string]float64{"azimuth STATION1 to D": 100 * gon})
	if p := s.Points[3]; p.Plan != epochs.Fixed || math.Hypot(p.X-1000, p.Y-2050) > 1e-9 {
		t.Errorf("got %v", p)
	}
}

func TestNamesThatClash(t *testing.T) {
	s := mustRead(t, file(station, polar("S", 1, 99, 5), polar("A", 2, 99, 5), "S 84..10+2001000 85..10+1000000", polar("B", 2, 99, 5)))
	wantPoints(t, s, "S A B")
	wantWarning(t, s, "their station's name are left out (line 2)")
	wantWarning(t, s, "used again with other coordinates (line 4)")
}

var freeStation = []string{
	"K 81..10+2030000 82..10+1040000", station, polar("A", 0, 100, 10),
	polar("K", 77, 100, 20), "F 25.342+100 84..40+2030000 85..40+1020000 88..10+1600", polar("B", 0, 100, 5),
}

func TestResectionSightsBelongToTheFreeStation(t *testing.T) {
	s := mustRead(t, file(freeStation...))
	if o := observed(t, s, "slope distance F to K"); o.FromHeight != 1.6 || len(s.Groups) != 3 {
		t.Errorf("got %#v among %d groups", o, len(s.Groups))
	}
	wantValues(t, s, map[string]float64{"slope distance S to A": 10, "slope distance F to B": 5})
	wantWarning(t, mustRead(t, file(freeStation[1:]...)), "A free station was computed (line 4)")
}
