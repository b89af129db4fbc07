package series

import (
	"flag"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"deformation-monitor/internal/reference"
)

var forecastTrials = flag.Int("forecast-trials", 3, "simulated records of each kind in the tests of the forecast")

var creepStart = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

func onDay(day float64) time.Time {
	return creepStart.Add(time.Duration(day * dayLength * float64(time.Second)))
}

func heightReading(when time.Time, height, sigma float64) Reading {
	r := Reading{Time: when, Value: [3]float64{2: height}}
	r.Covariance[2][2] = sigma * sigma
	return r
}

// noisyHeights reads a curve of days at even intervals up to a last day. Half the noise's variance has the given memory.
func noisyHeights(rng *rand.Rand, count int, last, interval, sigma, memory float64, curve func(day float64) float64) (readings []Reading) {
	slow := rng.NormFloat64()
	for k := range count {
		day := last - interval*float64(count-1-k)
		slow = memory*slow + math.Sqrt(1-memory*memory)*rng.NormFloat64()
		readings = append(readings, heightReading(onDay(day), curve(day)+sigma*(slow+rng.NormFloat64())/math.Sqrt2, sigma))
	}
	return readings
}

// runaway moves by distance between day 0 and a day before its failure on day 101, with v ∝ (failure − t)^−p.
func runaway(distance, p float64) func(day float64) float64 {
	const failure = 101.0
	way := func(day float64) float64 {
		if p == 1 {
			return math.Log(failure / (failure - day))
		}
		return math.Pow(failure-day, 1-p) - math.Pow(failure, 1-p)
	}
	return func(day float64) float64 { return distance * way(max(day, 0)) / way(failure-1) }
}

func (f *Failure) holds(when time.Time) bool {
	return !f.Earliest.After(when) && (f.Latest.IsZero() || !f.Latest.Before(when))
}

func dated(s *Surge) bool { return s != nil && s.Failure != nil }

func TestForecastFindsAnExactCreep(t *testing.T) {
	curve := runaway(0.05, 1)
	var readings []Reading
	for day := -200.0; day <= 90; day += 2 {
		r := Reading{Time: onDay(day), Value: [3]float64{5 + 0.6*curve(day), 7, 9 - 0.8*curve(day)}}
		for axis := range 3 {
			r.Covariance[axis][axis] = 1e-8
		}
		readings = append(readings, r)
	}

	s := Forecast(readings, nil)
	if !dated(s) {
		t.Fatalf("got %+v", s)
	}

	speed := 0.05 / math.Log(101) / 11 / dayLength
	if s.Failure.Time.Sub(onDay(90+lean*11)).Abs() > 12*time.Hour || s.Onset.Sub(onDay(0)).Abs() > 10*24*time.Hour ||
		math.Abs(s.Latest/speed-1) > 0.05 || s.Before > speed/100 || math.Abs(s.Direction[2]+0.8) > 1e-9 {
		t.Errorf("got %+v and %+v", s, s.Failure)
	}
}

// The slide lies still for two years and then moves 6 m in 100 days, under noise of 0.5 m.
func TestForecastOfANoisySlide(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	given, held := 0, 0

	// With sparse readings or a steep law, only the very last ones rise clear of the noise.
	for _, c := range []struct {
		interval, law float64
		last          int
	}{{1, 0.5, 5}, {1, 1, 6}, {1, 1.5, 4}, {3, 0.5, 2}, {3, 1, 3}, {3, 1.5, 1}, {5, 0.5, 1}, {5, 1, 2}, {5, 1.5, 1}} {
		dates := make([]int, c.last)
		for range *forecastTrials {
			readings := noisyHeights(rng, int(830/c.interval), 100, c.interval, 0.5, 0.3, runaway(6, c.law))
			for back := range dates {
				s := Forecast(readings[:len(readings)-back], nil)
				if !dated(s) {
					continue
				}

				dates[back]++
				given++
				if s.Failure.holds(onDay(101)) {
					held++
				}
			}
		}
		t.Logf("every %g days, law %g: of %d, dates from the last reading backwards %v", c.interval, c.law, *forecastTrials, dates)
	}

	asked := 25 * *forecastTrials
	t.Logf("%d dates for %d readings, of which %d hold", given, asked, held)
	if 100*given < 85*asked || 100*held < 90*given {
		t.Error("too few dates, or too few that hold")
	}
}

func TestForecastGivesNoDateForHarmlessMovement(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	after := func(day, start float64) float64 { return max(0, day-start) }
	kinds := []struct {
		name  string
		curve func(day, size, start float64) float64
	}{
		{"steady creep", func(day, size, _ float64) float64 { return size * day / 30 }},
		{"a knock", func(day, size, start float64) float64 { return size * min(1, math.Ceil(after(day, start))) }},
		{"small creep that starts", func(day, size, start float64) float64 { return min(size, 0.08) * after(day, start) / -start }},
		{"settling", func(day, size, start float64) float64 { return size * math.Exp(after(day, start)/start*3) }},
		{"seasons", func(day, size, start float64) float64 { return size / 3 * math.Sin(day/58.13+start*1e3) }},
		{"all at once", func(day, size, start float64) float64 {
			return size * (day/300 + min(1, math.Ceil(after(day, start))) + math.Sin(day/58.13+start*1e3)/3)
		}},
	}

	dates := 0
	for _, kind := range kinds {
		surges := 0
		for range 20 * *forecastTrials {
			count := int(8 * math.Pow(100, rng.Float64()))
			interval := []float64{1.0 / 6, 1, 7, 30}[rng.IntN(4)]
			sigma := []float64{0.0003, 0.002, 0.5}[rng.IntN(3)]
			size := sigma * math.Pow(100, rng.Float64())
			start := -interval * math.Pow(float64(count), rng.Float64())
			curve := func(day float64) float64 { return kind.curve(day, size, start) }

			s := Forecast(noisyHeights(rng, count, 0, interval, sigma, 0.3+0.68*rng.Float64(), curve), nil)
			if s != nil {
				surges++
			}
			if dated(s) {
				dates++
				t.Logf("%s: a date from %d readings %g days apart, with errors of %g, size %g, start %g", kind.name, count, interval, sigma, size, start)
			}
		}
		t.Logf("%s: %d of %d speed up", kind.name, surges, 20**forecastTrials)
	}

	if records := 20 * *forecastTrials * len(kinds); dates > (records+999)/1000 {
		t.Errorf("%d dates in %d records", dates, records)
	}
}

func TestForecastLeavesAFillingReservoirToItsLoad(t *testing.T) {
	curve := runaway(0.05, 1)
	level := Load{Name: "level"}
	for day := -50.0; day <= 95; day++ {
		level.Times = append(level.Times, onDay(day))
		level.Values = append(level.Values, 200+400*curve(day))
	}

	readings := noisyHeights(rand.New(rand.NewPCG(1, 3)), 140, 95, 1, 0.0002, 0.3, curve)
	if s := Forecast(readings, nil); !dated(s) {
		t.Errorf("without the load: got %+v", s)
	}
	if s := Forecast(readings, []Load{level}); s != nil {
		t.Errorf("with the load: got %+v", s)
	}
}

func TestForecastOfTooLittle(t *testing.T) {
	var atOneTime, held []Reading
	for k := range 10 {
		atOneTime = append(atOneTime, heightReading(creepStart, float64(k*k), 0.001))
		held = append(held, heightReading(onDay(float64(k)), float64(k*k), 0))
	}

	for _, readings := range [][]Reading{nil, held[:3], atOneTime, held} {
		if s := Forecast(readings, []Load{{}}); s != nil {
			t.Errorf("got %+v from %v", s, readings)
		}
	}
}

// recordedReadings reads a table of a time, a name, coordinates in m and as many errors in mm.
func recordedReadings(t *testing.T, name string) (readings []Reading) {
	lines := strings.Split(strings.TrimSpace(string(reference.Read(t, "records", name))), "\n")
	for _, line := range lines[1:] {
		fields := strings.Split(strings.TrimSpace(line), ",")
		when, err := time.Parse("2006-01-02 15:04"[:len(fields[0])], fields[0])
		if err != nil {
			t.Fatal(err)
		}

		r := Reading{Time: when}
		axes := len(fields)/2 - 1
		for k := range axes {
			axis := 3 - axes + k
			r.Value[axis] = parsedNumber(t, fields[2+k])
			r.Covariance[axis][axis] = math.Pow(parsedNumber(t, fields[2+axes+k])/1000, 2)
		}
		readings = append(readings, r)
	}
	return readings
}

func parsedNumber(t *testing.T, text string) float64 {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return number
}

func TestForecastOfTheChambonLandslide(t *testing.T) {
	readings := recordedReadings(t, "chambon.csv")
	rupture := time.Date(2015, 7, 4, 17, 0, 0, 0, time.UTC)

	given, held := 0, 0
	total := 0.0
	for n := len(readings) - 15; n <= len(readings); n++ {
		s := Forecast(readings[:n], nil)
		if !dated(s) {
			t.Logf("%d readings: %+v", n, s)
			continue
		}

		days := func(when time.Time) float64 { return when.Sub(rupture).Hours() / 24 }
		t.Logf("%d readings: %+.1f days (%+.1f to %+.1f) from %d", n, days(s.Failure.Time), days(s.Failure.Earliest), days(s.Failure.Latest), s.Readings)
		given++
		total += math.Abs(days(s.Failure.Time))
		if s.Failure.holds(rupture) {
			held++
		}
	}

	if mean := total / float64(given); held < 14 || mean > 1.1 {
		t.Errorf("%d dates with a mean error of %.2f days, and %d intervals that hold the rupture", given, mean, held)
	}
}

func TestForecastFindsNothingInRealStablePoints(t *testing.T) {
	var prism []Reading
	for line := range strings.Lines(string(reference.Read(t, "records", "one-prism.txt"))) {
		fields := strings.Fields(line)
		when, err := time.Parse(time.DateTime, fields[0]+" "+fields[1])
		if err != nil {
			t.Fatal(err)
		}

		bearing, zenith, distance := parsedNumber(t, fields[2]), parsedNumber(t, fields[3]), parsedNumber(t, fields[4])
		across := distance * math.Sin(zenith)
		r := Reading{Time: when, Value: [3]float64{across * math.Cos(bearing), across * math.Sin(bearing), distance * math.Cos(zenith)}}
		for axis := range 3 {
			r.Covariance[axis][axis] = 0.0002 * 0.0002
		}
		prism = append(prism, r)
	}

	const threeYears = 1096
	for name, c := range map[string]struct {
		readings       []Reading
		window, stride int
	}{
		"GRAZ":  {recordedReadings(t, "gnss-GRAZ.csv"), threeYears, 30},
		"WTZR":  {recordedReadings(t, "gnss-WTZR.csv"), threeYears, 30},
		"ZIMM":  {recordedReadings(t, "gnss-ZIMM.csv"), threeYears, 30},
		"dam":   {recordedReadings(t, "dam.csv"), math.MaxInt, 1},
		"prism": {prism, math.MaxInt, 5},
	} {
		for n := 1; n <= len(c.readings); n += c.stride {
			if s := Forecast(c.readings[max(0, n-c.window):n], nil); s != nil {
				t.Errorf("%s, after %d readings: %+v", name, n, s)
			}
		}
	}
}

func BenchmarkForecast(b *testing.B) {
	for name, curve := range map[string]func(float64) float64{"still": runaway(0, 1), "failing": runaway(6, 1)} {
		readings := noisyHeights(rand.New(rand.NewPCG(1, 4)), 1000, 100, 1, 0.05, 0.5, curve)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Forecast(readings, nil)
			}
		})
	}
}
