package compare

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

const year = 365.25 * 24 * 3600

var seriesStart = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

func afterYears(years float64) time.Time {
	return seriesStart.Add(time.Duration(years * year * float64(time.Second)))
}

// settling follows a benchmark whose height is curve(years) mm, measured with an error of sigma mm.
func settling(rng *rand.Rand, count int, years, sigma float64, curve func(years float64) float64) (readings []Reading) {
	var baseline *epochs.Epoch
	for k := range count {
		at := years * float64(k) / float64(count-1)
		e := benchmarks(curve(at) + sigma*rng.NormFloat64())
		e.Time = afterYears(at)
		e.Q = mat.NewDiagDense(1, []float64{1e-6 * sigma * sigma})
		if k == 0 {
			baseline = e
		}
		readings = append(readings, must(Track(baseline, e, Options{Datum: Given}, nil))...)
	}

	return readings
}

func TestVelocityEqualsLeastSquaresWithTheSharedBaseline(t *testing.T) {
	readings := settling(rand.New(rand.NewPCG(1, 7)), 7, 1, 0.5, func(y float64) float64 { return 3 * y })
	// The displacements have the covariance σ²(I + 11ᵀ), and the line goes through the baseline.
	n := len(readings) - 1
	c := mat.NewSymDense(n, nil)
	times := mat.NewVecDense(n, nil)
	d := mat.NewVecDense(n, nil)

	for i, r := range readings[1:] {
		times.SetVec(i, r.Time.Sub(seriesStart).Seconds())
		d.SetVec(i, r.Shift[2])
		for j := range i {
			c.SetSym(i, j, 0.25e-6)
		}
		c.SetSym(i, i, r.Covariance[2][2])
	}

	var weighted mat.VecDense
	must(0, weighted.SolveVec(c, times))
	variance := 1 / mat.Dot(&weighted, times)
	got := FitTrend(readings, Options{}).Velocity
	if math.Abs(got.Value[2]/(variance*mat.Dot(&weighted, d))-1) > 1e-9 || math.Abs(got.Covariance[2][2]/variance-1) > 1e-5 {
		t.Errorf("%+v, want %g with variance %g", got, variance*mat.Dot(&weighted, d), variance)
	}
}

func TestVelocityOfASurveyedPointIsCoveredAtTheStatedRate(t *testing.T) {
	const trials = 300
	truth := simulate.Grid(9, 6, stransform.Plane)
	velocity := [3]float64{4, -2}
	covered, accelerating := 0, 0

	for trial := range uint64(trials) {
		var baseline *epochs.Epoch
		var readings []Reading
		for k := range 6 {
			e := measure(6*trial+uint64(k), shifted(truth, addScaled([3]float64{}, float64(k)/5, velocity), 4))
			e.Time = afterYears(float64(k) / 5)
			if k == 0 {
				baseline = e
			}
			readings = append(readings, must(Track(baseline, e, Options{Fixed: []string{"P1", "P3"}}, nil))[4])
		}

		trend := FitTrend(readings, Options{})
		errors := decompose(trend.Velocity.Covariance, exactRank, 0)
		if newTest(errors.form(addScaled(trend.Velocity.Value, -1/(1000*year), velocity)), 2, 250, 0.05).PValue > 0.05 {
			covered++
		}
		if trend.Acceleration.Significant {
			accelerating++
		}
	}

	if !withinChance(covered, trials, 0.95) || !withinChance(accelerating, trials, 0.05) {
		t.Errorf("of %d trials, %d cover the velocity and %d accelerate", trials, covered, accelerating)
	}
}

func TestBreathingIsNotReadAsCreep(t *testing.T) {
	const trials = 400
	rng := rand.New(rand.NewPCG(1, 8))
	creeping := 0
	covered := 0

	for range trials {
		trend := FitTrend(settling(rng, 28, 2.25, 0.4, func(y float64) float64 { return 5 * math.Sin(2*math.Pi*y) }), Options{})
		if trend.Velocity.Significant {
			creeping++
		}
		if math.Abs(trend.Cycle.Amplitude[2]-0.005) < 1.96*trend.Cycle.Sigma[2] {
			covered++
		}

		if day := trend.Cycle.PeakDay[2]; !trend.Cycle.Significant || day < 86 || day > 98 {
			t.Fatalf("%+v", trend.Cycle)
		}
	}

	if !withinChance(creeping, trials, 0.05) || !withinChance(covered, trials, 0.95) {
		t.Errorf("of %d trials, %d creep and %d cover the amplitude", trials, creeping, covered)
	}
}

func TestNoCycleIsFittedToShortOrYearlyRecords(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 9))
	creep := func(y float64) float64 { return 3 * y }
	for _, readings := range [][]Reading{settling(rng, 13, 1, 0.2, creep), settling(rng, 11, 10, 0.2, creep)} {
		if trend := FitTrend(readings, Options{}); trend.Cycle != nil || !warns(trend.Warnings, "cannot yet tell a yearly cycle") {
			t.Errorf("%+v", trend)
		}
	}
}

func TestTimeOfFailureLiesInItsInterval(t *testing.T) {
	const trials, failure = 40, 1.2
	rng := rand.New(rand.NewPCG(1, 10))
	covered := 0
	for range trials {
		f := FitTrend(settling(rng, 20, 1, 0.1, func(y float64) float64 { return 10 * math.Log(failure-y) }), Options{}).Failure
		if f == nil {
			t.Fatal("no estimate")
		}
		if truth := afterYears(failure); f.Earliest.Before(truth) && (f.Latest.IsZero() || f.Latest.After(truth)) {
			covered++
		}
	}

	// The interval allows for other creep laws, so under this one it holds more often than it says.
	if 100*covered < 95*trials {
		t.Errorf("%d of %d intervals cover the truth", covered, trials)
	}
}

func TestSlowingDownForetellsNoFailure(t *testing.T) {
	trend := FitTrend(settling(rand.New(rand.NewPCG(1, 11)), 20, 1, 0.1, func(y float64) float64 { return 20 * math.Exp(-4*y) }), Options{})
	if !trend.Acceleration.Significant || trend.Failure != nil {
		t.Errorf("%+v", trend)
	}
}

func TestTurningBackForetellsNoFailure(t *testing.T) {
	trend := FitTrend(settling(rand.New(rand.NewPCG(1, 11)), 20, 1, 0.1, func(y float64) float64 { return 20 * y * (1.2 - y) }), Options{})
	if !trend.LatestVelocity.Significant || trend.Failure != nil {
		t.Errorf("%+v", trend)
	}
}

func TestAStepWidensTheErrorsAndSaysSo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 12))
	smooth := FitTrend(settling(rng, 20, 1, 0.1, func(float64) float64 { return 0 }), Options{})
	step := FitTrend(settling(rng, 20, 1, 0.1, func(y float64) float64 { return 8 * math.Round(y) }), Options{})
	if step.Velocity.Covariance[2][2] < 100*smooth.Velocity.Covariance[2][2] || !warns(step.Warnings, "strays from the fitted curve") {
		t.Errorf("%+v", step)
	}
}

func TestHeldPointsHaveNoTrendAndTheOtherOfThePairHasOneDirection(t *testing.T) {
	truth := simulate.Grid(9, 6, stransform.Plane)
	var held, other []Reading
	var baseline *epochs.Epoch
	for k := range 5 {
		e := measure(uint64(k), truth)
		e.Time = afterYears(float64(k))
		if k == 0 {
			baseline = e
		}
		readings := must(Track(baseline, e, Options{Fixed: []string{"P1", "P6"}}, nil))
		held = append(held, readings[0])
		other = append(other, readings[5])
	}

	if FitTrend(held, Options{}) != nil || FitTrend(other, Options{}).Velocity.Rank != 1 {
		t.Errorf("%+v and %+v", FitTrend(held, Options{}), FitTrend(other, Options{}))
	}
}

func TestADirectionThatWasNotMeasuredIsNotTakenForZero(t *testing.T) {
	truth := simulate.Grid(9, 6, stransform.Spatial)
	for name, spoil := range map[string]func(*epochs.Epoch){
		"no scale": func(e *epochs.Epoch) { e.Free |= stransform.Scale },
		"heights only": func(e *epochs.Epoch) {
			*e = *measure(9, simulate.Grid(9, 6, stransform.Height))
		},
	} {
		var baseline *epochs.Epoch
		var readings []Reading
		for k := range 5 {
			e := measure(uint64(k), shifted(truth, [3]float64{5 * float64(k), 5 * float64(k)}, 2))
			if k == 3 {
				spoil(e)
			}

			e.Time = afterYears(float64(k) / 5)
			if k == 0 {
				baseline = e
			}

			readings = append(readings, must(Track(baseline, e, Options{Fixed: []string{"P1", "P3"}}, nil))[2])
		}

		got := FitTrend(readings, Options{})
		want := FitTrend(append(readings[:3:3], readings[4]), Options{})
		if got.Velocity != want.Velocity || !got.Velocity.Significant || !warns(got.Warnings, "leaves out 1 of the 5") {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestTrendOfReadingsThatACallerBuilt(t *testing.T) {
	tracked := settling(rand.New(rand.NewPCG(1, 7)), 7, 1, 0.5, func(y float64) float64 { return 3 * y })
	var built []Reading
	for _, r := range tracked {
		built = append(built, Reading{Time: r.Time, Displacement: Displacement{Shift: r.Shift, Covariance: r.Covariance}})
	}

	// With no baseline, six readings a sixth of a year apart are independent: σ² / Σ(t − t̄)².
	independent := 0.5e-6 / (17.5 * year * year / 36)
	withBaseline := FitTrend(tracked, Options{}).Velocity

	for name, c := range map[string]struct {
		readings           []Reading
		velocity, variance float64
	}{
		"with the baseline": {built, withBaseline.Value[2], withBaseline.Covariance[2][2]},
		"without it":        {built[1:], FitTrend(tracked[1:], Options{}).Velocity.Value[2], independent},
	} {
		trend := FitTrend(c.readings, Options{})
		if trend == nil {
			t.Fatalf("%s: no trend", name)
		}

		got := trend.Velocity
		if math.Abs(got.Value[2]/c.velocity-1) > 1e-9 || math.Abs(got.Covariance[2][2]/c.variance-1) > 1e-5 {
			t.Errorf("%s: %+v, want %g with variance %g", name, got, c.velocity, c.variance)
		}
	}
}
