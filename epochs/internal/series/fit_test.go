package series

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

var fitTrials = flag.Int("fit-trials", 60, "the number of simulated records for each case")

// mmPerYear turns m/s into mm a year.
const mmPerYear = 1000 * secondsPerYear

var firstReading = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

func afterDays(days float64) time.Time {
	return firstReading.Add(time.Duration(days * secondsPerDay * float64(time.Second)))
}

// benchmark is a simulated height in mm, with a stated error of 1 mm.
type benchmark struct {
	count int
	// every is the interval in days. The noise has the standard deviation sigma and the correlation serial between neighbours.
	every, sigma, serial float64
	curve                func(days float64) float64
}

func (b benchmark) readings(seed int) []Reading {
	rng := rand.New(rand.NewPCG(uint64(seed), 15))
	readings := make([]Reading, b.count)
	noise := rng.NormFloat64()
	for i := range readings {
		days := float64(i) * b.every
		noise = b.serial*noise + math.Sqrt(1-b.serial*b.serial)*rng.NormFloat64()
		height := b.sigma * noise
		if b.curve != nil {
			height += b.curve(days)
		}
		readings[i] = Reading{Time: afterDays(days), Value: [3]float64{2: 100 + height/1000}, Covariance: stransform.Block{2: {2: 1e-6}}}
	}
	return readings
}

func stepOn(day, size float64) func(float64) float64 {
	return func(days float64) float64 {
		if days < day {
			return 0
		}
		return size
	}
}

// atMost reports whether a count is within three standard deviations above a rate.
func atMost(count, trials int, rate float64) bool {
	n := float64(trials)
	return float64(count) <= n*rate+3*math.Sqrt(n*rate*(1-rate))
}

func TestFilterAndScanEqualTheDenseFormulas(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	readings := benchmark{count: 30, every: 1, sigma: 1}.readings(1)
	index := make([]int, len(readings))
	for i := range readings {
		index[i] = i
		readings[i].Time = afterDays(float64(i) + 0.9*rng.Float64())
		readings[i].Covariance[2][2] *= 0.5 + rng.Float64()
	}

	s := newSample(readings, index, &Options{})
	r := newRows(s, mostRows)
	c := colour{markov: 2, flicker: 0.7, memory: 3 * secondsPerDay}
	f := newFitting(r, &Options{}, []term{{kind: constantTerm}, s.power(lineTerm)}, [3]colour{c})

	n := r.count()
	unit := s.stated[2][2]
	dense := mat.NewSymDense(n, nil)
	for i := range n {
		left := [noiseStates]float64{c.markov, c.flicker, c.flicker, c.flicker, c.flicker}
		for j := i; j < n; j++ {
			dense.SetSym(i, j, unit*(left[0]+left[1]+left[2]+left[3]+left[4]))
			if j+1 < n {
				left[0] *= math.Exp(-(r.seconds[j+1] - r.seconds[j]) / c.memory)
				for k := 1; k < noiseStates; k++ {
					left[k] *= r.flickerDecay[j+1][k]
				}
			}
		}
		dense.SetSym(i, i, dense.At(i, i)+r.variances[0][i])
	}

	var factor mat.Cholesky
	factor.Factorize(dense)
	left := mat.NewVecDense(n, f.rowResiduals(0))
	var weighted mat.VecDense
	_ = factor.SolveVecTo(&weighted, left)

	along := f.along[0]
	near := func(name string, got, want float64) {
		if math.Abs(got-want) > 1e-7*(1+math.Abs(want)) {
			t.Errorf("%s is %g, want %g", name, got, want)
		}
	}
	near("the misfit", along.misfit, mat.Dot(left, &weighted))
	near("ln|C|", along.filter.logDet, factor.LogDet()-float64(n)*math.Log(unit))

	steps, bends := f.eventGains()
	for i := 1; i < n-1; i++ {
		for kind, gain := range map[termKind]float64{stepTerm: steps[i], bendTerm: bends[i]} {
			with := f.with(append(slices.Clip(f.terms), term{kind: kind, at: r.seconds[i], length: s.span()}))
			near("a gain", gain*along.factor, along.misfit-with.along[0].misfit)
		}
	}
}

func TestNoiseIsNotTakenForMovement(t *testing.T) {
	for name, b := range map[string]benchmark{
		"as stated, short":   {count: 8, every: 30, sigma: 1},
		"understated, short": {count: 12, every: 30, sigma: 4},
		"as stated":          {count: 100, every: 1, sigma: 1},
		"correlated":         {count: 180, every: 1.0 / 6, sigma: 3, serial: 0.6},
		"much correlated":    {count: 180, every: 1.0 / 6, sigma: 3, serial: 0.9},
		"long":               {count: 3000, every: 1, sigma: 2, serial: 0.95},
	} {
		var drifts, events int
		for seed := range *fitTrials {
			m := Fit(b.readings(seed), Options{})
			if m.Velocity.Significant {
				drifts++
			}
			if m.Curved || len(m.Steps) > 0 {
				events++
			}
		}

		t.Logf("%s: of %d records, %d drift and %d have an event", name, *fitTrials, drifts, events)
		if !atMost(drifts, *fitTrials, 0.05) || !atMost(events, *fitTrials, 0.02) {
			t.Errorf("%s: want 5 %% and 2 %% at most", name)
		}
	}
}

func TestMovementIsNotTakenForNoise(t *testing.T) {
	stairs := func(days float64) float64 { return 10 * math.Floor(days/10) }
	for name, c := range map[string]struct {
		benchmark
		found func(*Model) bool
	}{
		"a step in six epochs": {benchmark{6, 30, 1, 0, stepOn(90, 15)}, func(m *Model) bool { return len(m.Steps) == 1 }},
		"a step at the end":    {benchmark{10, 30, 1, 0, stepOn(270, 10)}, func(m *Model) bool { return len(m.Steps) == 1 }},
		"three steps":          {benchmark{40, 1, 1, 0, stairs}, func(m *Model) bool { return len(m.Steps) == 3 }},
		"creep":                {benchmark{180, 1.0 / 6, 1, 0.6, func(d float64) float64 { return d / 5 }}, func(m *Model) bool { return m.Overall.Significant }},
		"creep that sets in": {
			benchmark{180, 1.0 / 6, 1, 0.5, func(d float64) float64 { return max(d-20, 0) }},
			func(m *Model) bool { return m.Curved && m.PresentVelocity().Significant && len(m.Steps) == 0 },
		},
		"settlement that dies away": {
			benchmark{60, 7, 1, 0, func(d float64) float64 { return 80 * math.Exp(-d/80) }},
			func(m *Model) bool { return m.Curved && m.Velocity.Significant && len(m.Steps) == 0 },
		},
		"a step among thousands": {
			benchmark{5000, 1, 1, 0.5, stepOn(3217, 8)},
			func(m *Model) bool { return len(m.Steps) == 1 && m.Steps[0].Time.Equal(afterDays(3217)) },
		},
	} {
		missed := 0
		for seed := range *fitTrials {
			if !c.found(Fit(c.readings(seed), Options{})) {
				missed++
			}
		}

		t.Logf("%s: missed in %d of %d records", name, missed, *fitTrials)
		if !atMost(missed, *fitTrials, 0.05) {
			t.Errorf("%s: want 5 %% at most", name)
		}
	}
}

func TestWildReadingsAndTheDayAreTakenOut(t *testing.T) {
	sun := func(days float64) float64 { return 3 * math.Cos(2*math.Pi*(days-0.6)) }
	readings := benchmark{count: 180, every: 1.0 / 6, sigma: 1, curve: sun}.readings(3)
	wild := []int{20, 77, 78, 140, 179}
	for _, i := range wild {
		readings[i].Value[2] += 0.015
	}

	m := Fit(readings, Options{})
	if !slices.Equal(m.Wild, wild) || len(m.Steps) > 0 || !m.Findings.Has("latest-reading-departs") {
		t.Errorf("wild readings %v, steps %v, findings %v", m.Wild, m.Steps, m.Findings)
	}
	if math.Abs(m.Daily.Amplitude[2]-0.003) > 3*m.Daily.Sigma[2] || m.Daily.Peak[2].Hour() != 14 || m.Noise.Kind != StatedNoise {
		t.Errorf("daily wave %+v, noise %+v", m.Daily, m.Noise)
	}

	readings[179].Value[2] += 0.1
	if m := Fit(readings, Options{}); len(m.Steps) != 1 {
		t.Errorf("a last reading far beyond the wild ones gives the steps %v", m.Steps)
	}
}

func TestAReadingThatIsOffInEveryCoordinateIsWildAndNoPairOfSteps(t *testing.T) {
	readings := benchmark{count: 100, every: 1, sigma: 0.9}.readings(1)
	for axis := range 2 {
		for i, r := range (benchmark{count: 100, sigma: 0.9}).readings(2 + axis) {
			readings[i].Value[axis] = r.Value[2]
			readings[i].Covariance[axis][axis] = 1e-6
		}
	}
	readings[50].Value = [3]float64{100.004, 100.004, 100.004}

	f := &builder{opts: &Options{SiteFactor: 1}, model: &Model{}}
	f.take(readings)
	f.fitBase()
	f.add(term{kind: stepTerm, at: 50 * secondsPerDay, found: true}, term{kind: stepTerm, at: 51 * secondsPerDay, found: true})
	if places := f.fit.outAndBack(); !slices.Equal(slices.Compact(places), []int{50}) {
		t.Errorf("the wild readings are %v", places)
	}
}

func TestDeclaredStepIsFittedHoweverSmall(t *testing.T) {
	readings := benchmark{count: 40, every: 1, sigma: 1, curve: stepOn(20, 1)}.readings(1)
	m := Fit(readings, Options{Steps: []time.Time{afterDays(19.5), afterDays(99)}})
	if len(m.Steps) != 1 || !m.Steps[0].Declared || !m.Steps[0].Time.Equal(afterDays(19.5)) || !m.Findings.Has("step-not-fitted") {
		t.Errorf("steps %+v, findings %v", m.Steps, m.Findings)
	}
}

func TestLoadsExplainWhatTheyCauseAndNoMore(t *testing.T) {
	level := func(days float64) float64 { return math.Sin(days/41) + math.Sin(days/13) + max(days-950, 0)/5 }
	loads := []Load{{Name: "level"}, {Name: "tide"}}
	for days := range 980 {
		for i, value := range []float64{level(float64(days)), math.Sin(float64(days) / 2.3)} {
			loads[i].Times = append(loads[i].Times, afterDays(float64(days)))
			loads[i].Values = append(loads[i].Values, value)
		}
	}

	curve := func(days float64) float64 { return 8*level(days) + 2*level(days)*level(days) + stepOn(300, 9)(days) }
	m := Fit(benchmark{count: 334, every: 3, sigma: 1, curve: curve}.readings(2), Options{Loads: loads, FitTo: afterDays(800)})
	if !slices.Contains(m.Loads[0].Terms, curvedResponse) || len(m.Loads[1].Terms) > 0 || len(m.Steps) != 1 {
		t.Errorf("loads %+v, steps %+v", m.Loads, m.Steps)
	}

	p := m.Predict(afterDays(900))
	if math.Abs(p.Value[2]-100-curve(900)/1000) > 0.001 || p.Missing || p.Outside {
		t.Errorf("predicted %+v, want %.1f mm", p, curve(900))
	}
	if !m.Predict(afterDays(979)).Outside || !m.Predict(afterDays(990)).Missing || !m.Findings.Has("load-missing") || !m.Findings.Has("load-outside-range") {
		t.Errorf("findings %v", m.Findings)
	}
}

func TestBandHoldsLaterReadings(t *testing.T) {
	b := benchmark{count: 240, every: 1, sigma: 2, serial: 0.7, curve: func(days float64) float64 { return days / 10 }}
	outside := 0
	for seed := range *fitTrials {
		readings := b.readings(seed)
		m := Fit(readings, Options{FitTo: afterDays(200)})
		p := m.Predict(readings[239].Time)
		if math.Abs(readings[239].Value[2]-p.Value[2]) > stats.ConfidenceFactor(0.05, 1, m.Noise.DOF)*math.Sqrt(p.Covariance[2][2]) {
			outside++
		}
	}

	if !atMost(outside, *fitTrials, 0.05) {
		t.Errorf("%d of %d readings lie outside the band", outside, *fitTrials)
	}
}

func TestLimitIsReachedAtThePresentRate(t *testing.T) {
	origin := [3]float64{2: 100}
	height := [3]bool{2: true}
	m := Fit(benchmark{count: 100, every: 1, sigma: 1, curve: func(days float64) float64 { return -max(days-50, 0) / 2 }}.readings(1), Options{})

	arrival, ok := m.Reaches(origin, height, 0.05)
	if !ok || !arrival.Earliest.Before(afterDays(150)) || !arrival.Latest.After(afterDays(150)) || arrival.Latest.After(afterDays(160)) {
		t.Errorf("50 mm is reached at %+v, want %v", arrival, afterDays(150))
	}
	if arrival, _ := m.Reaches(origin, height, 0.01); !arrival.Passed {
		t.Errorf("10 mm is reached at %+v, want it passed", arrival)
	}
	if arrival, ok := m.Reaches(origin, [3]bool{true, true}, 0.05); ok {
		t.Errorf("a limit in plan is reached at %+v", arrival)
	}

	if down, _ := m.ReachesToward(origin, [3]float64{2: -1}, 0.05); down.Time.Sub(arrival.Time).Abs() > time.Second {
		t.Errorf("50 mm downwards is reached at %+v, want %+v", down, arrival)
	}
	if up, ok := m.ReachesToward(origin, [3]float64{2: 1}, 0.01); ok {
		t.Errorf("10 mm upwards is reached at %+v", up)
	}
}

func TestOddRecordsGiveFiniteModelsOrNone(t *testing.T) {
	for seed := range 300 {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		readings := benchmark{count: rng.IntN(40), every: 1, sigma: float64(rng.IntN(3)), curve: stepOn(9, float64(rng.IntN(2))*1e4)}.readings(seed)
		load := Load{Name: "level"}
		for i := range readings {
			switch rng.IntN(12) {
			case 0:
				readings[i].Time = afterDays(float64(rng.IntN(3)))
			case 1:
				readings[i].Value[2] = math.NaN()
			case 2:
				readings[i].Covariance = stransform.Block{}
			}
			load.Times = append(load.Times, readings[i].Time)
			load.Values = append(load.Values, float64(rng.IntN(1+seed%3)))
		}

		m := Fit(readings, Options{Plain: seed%5 == 0, Loads: []Load{load}[:seed%2], Steps: []time.Time{afterDays(5)}[:seed%7/6]})
		if m == nil {
			continue
		}

		p := m.Predict(afterDays(50))
		sum := m.Velocity.Value[2] + m.Velocity.Covariance[2][2] + m.Velocity.PValue + m.Noise.Scatter + p.Value[2] + p.Covariance[2][2]
		if math.IsNaN(sum) || math.IsInf(sum, 0) {
			t.Errorf("seed %d: %+v predicts %+v", seed, m, p)
		}
	}
}

func BenchmarkFit(b *testing.B) {
	readings := benchmark{count: 10000, every: 1.0 / 6, sigma: 2, serial: 0.8, curve: stepOn(700, 10)}.readings(1)
	for axis := range 2 {
		for i, r := range (benchmark{count: 10000, sigma: 2, serial: 0.6}).readings(2 + axis) {
			readings[i].Value[axis] = r.Value[2]
			readings[i].Covariance[axis][axis] = 1e-6
		}
	}

	for b.Loop() {
		Fit(readings, Options{})
	}
}
