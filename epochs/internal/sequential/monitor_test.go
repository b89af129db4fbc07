package sequential

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

const (
	mm    = 0.001
	alpha = 0.001
)

var start = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

// site is a simulated row of points, whose stated error is 1 mm in each coordinate.
type site struct {
	Monitor
	random   *rand.Rand
	interval time.Duration
	// sigma is the true error, of which the share kept stays from one epoch to the next.
	sigma, kept float64

	count          int
	errors, firsts [][3]float64
}

func newSite(seed uint64, points int, interval time.Duration, sigma, kept float64) *site {
	s := &site{random: rand.New(rand.NewPCG(seed, 1)), interval: interval, sigma: sigma, kept: kept}
	for range points {
		s.errors = append(s.errors, s.noise())
	}
	s.firsts = append(s.firsts, s.errors...)
	return s
}

func (s *site) noise() [3]float64 {
	return [3]float64{s.sigma * s.random.NormFloat64(), s.sigma * s.random.NormFloat64(), s.sigma * s.random.NormFloat64()}
}

func (s *site) now() time.Time { return start.Add(time.Duration(s.count) * s.interval) }

// epoch returns the next epoch, in which the first point has truly risen by so much.
func (s *site) epoch(rise float64) Epoch {
	s.count++
	e := Epoch{Time: s.now(), Alpha: s.Budget(alpha)}
	stated := block.Scaled(mm*mm, onAxes(stransform.Spatial))

	for i := range s.errors {
		s.errors[i] = block.AddScaled(block.AddScaled([3]float64{}, s.kept, s.errors[i]), math.Sqrt(1-s.kept*s.kept), s.noise())
		point := epochs.Point{ID: fmt.Sprint(i), X: float64(10 * i), Y: float64(20 * (i % 3)), Dim: stransform.Spatial}
		e.Shifts = append(e.Shifts, Shift{Point: point, Zero: start, Value: minus(s.errors[i], s.firsts[i]), Covariance: stated, ZeroCovariance: stated})
	}

	e.Shifts[0].Value[2] += rise
	return e
}

func (s *site) next(rise float64) Report { return s.Update(s.epoch(rise)) }

func (s *site) rest(epochs int) {
	for range epochs {
		s.next(0)
	}
}

// learned returns the median point's error of measuring.
func (s *site) learned() float64 {
	excess := s.Excess(false)
	var sigmas []float64
	for i := range s.errors {
		sigmas = append(sigmas, math.Sqrt(mm*mm+block.Trace(excess[fmt.Sprint(i)])/3))
	}
	return quantile(sigmas, 0.5)
}

func TestNoiseIsLearnedWithItsCorrelation(t *testing.T) {
	for _, c := range []struct{ sigma, kept float64 }{{1 * mm, 0}, {4 * mm, 0}, {4 * mm, 0.7}, {30 * mm, 0.3}} {
		s := newSite(1, 24, 4*time.Hour, c.sigma, c.kept)
		s.rest(120)

		if got := s.learned(); math.Abs(got/c.sigma-1) > 0.15 {
			t.Errorf("%+v: learned %g", c, got)
		}
	}
}

func TestMovementIsNotLearnedAsNoise(t *testing.T) {
	for name, rise := range map[string]func(n float64) float64{
		"creep": func(n float64) float64 { return 2 * mm * n },
		"steps": func(n float64) float64 { return 40 * mm * math.Floor(n/90) },
	} {
		s := newSite(2, 10, 4*time.Hour, mm, 0)
		for n := range 200 {
			s.next(rise(float64(n + 1)))
		}

		if beyond := s.Excess(false)["0"]; beyond[2][2] > mm*mm {
			t.Errorf("%s: the noise beyond the stated is %v", name, beyond)
		}
	}
}

func TestDailyWaveIsNoMovementAndHidesNone(t *testing.T) {
	s := newSite(3, 10, time.Hour, mm, 0)
	sun := func() float64 { return 6 * mm * math.Sin(2*math.Pi*float64(s.count+1)/24) }
	for n := range 600 {
		if status := s.next(sun()).Points[0]; status.Moved && n > 72 {
			t.Fatalf("in epoch %d: %+v", n, status)
		}
	}

	s.next(sun() + 8*mm)
	s.next(sun() + 8*mm)
	if status := s.next(sun() + 8*mm).Points[0]; !status.Moved {
		t.Errorf("a step is not found: %+v", status)
	}
}

func TestSmallLastingMovementIsFoundByAccumulating(t *testing.T) {
	found := 0
	for seed := range uint64(10) {
		s := newSite(seed, 10, 4*time.Hour, mm, 0)
		s.rest(60)

		// Two epochs alone would need twice as much.
		var status Status
		for range 40 {
			status = s.next(3.5 * mm).Points[0]
		}
		if status.Moved && math.Abs(status.Shift[2]-3.5*mm) < 1.5*mm {
			found++
		}
	}

	if found < 8 {
		t.Errorf("%d of 10 steps were found", found)
	}
}

func TestWildReadingIsNeitherMovementNorNoise(t *testing.T) {
	s := newSite(4, 10, 4*time.Hour, mm, 0)
	for n := range 200 {
		wild := 0.0
		if n%10 == 5 {
			wild = 18 * mm
		}

		// The first two show that the site has such readings.
		if status := s.next(wild).Points[0]; n > 20 && (status.Moved || status.Believable || (wild > 0 && !status.Jumped)) {
			t.Fatalf("in epoch %d: %+v", n, status)
		}
	}

	if beyond := s.Excess(false)["0"]; beyond[2][2] > mm*mm {
		t.Errorf("the noise beyond the stated is %v", beyond)
	}
	if status := s.next(40 * mm).Points[0]; !status.Believable {
		t.Errorf("a movement beyond any wild reading has to wait: %+v", status)
	}
}

func TestCampaignsAreJudgedAtOnceAndAtTheFullAlpha(t *testing.T) {
	s := newSite(5, 12, 365*24*time.Hour, mm, 0)
	for n := range 3 {
		if report := s.next(float64(n) * 9 * mm); report.Waits || !report.Points[0].Believable || s.Budget(alpha) != alpha {
			t.Errorf("in campaign %d: %+v", n, report)
		}
	}
}

func TestMonthsOfHourlyCyclesStayQuietAndSmall(t *testing.T) {
	const days = 60
	s := newSite(6, 8, time.Hour, 2*mm, 0.8)

	raised := 0
	was := make([]bool, len(s.errors))
	for n := range 24 * days {
		for i, status := range s.next(0).Points {
			if n > 48 && (status.Moved || status.Surge != nil) && !was[i] {
				raised++
			}
			was[i] = status.Moved || status.Surge != nil
		}
	}

	if raised > 1 {
		t.Errorf("%d false movements in %d days, where %g are allowed on average", raised, days, days*alpha)
	}
	if size := len(encoded(t, &s.Monitor)) / len(s.errors); size > 8000 {
		t.Errorf("a point takes %d bytes", size)
	}
}

func TestVelocityErrorsHoldUnderCorrelatedNoise(t *testing.T) {
	s := newSite(7, 100, 4*time.Hour, 3*mm, 0.7)
	s.rest(150)

	for _, back := range []int{1, 8, 64} {
		rejected := 0
		for i := range s.errors {
			v := s.Velocity(epochs.Point{ID: fmt.Sprint(i), Dim: stransform.Spatial}, back)
			if stats.PValue(metricOf(v.Covariance).form(v.Value)/3, 3, v.DOF) < 0.05 {
				rejected++
			}
		}

		if rejected > 15 {
			t.Errorf("over %d epochs, %d of 100 velocities are significant at 5 %%", back, rejected)
		}
	}
}

func TestSeasonIsExplainedAndAStepInItIsNot(t *testing.T) {
	s := newSite(8, 1, 7*24*time.Hour, mm, 0.3)
	season := func() float64 { return 20 * mm * math.Sin(2*math.Pi*float64(s.count+1)*7/daysAYear) }

	// After four years and a quarter, the season is at its height.
	var status Status
	for range 220 {
		status = s.next(season()).Points[0]
	}
	if !status.Explained {
		t.Errorf("before the step: %+v", status)
	}

	for range 3 {
		status = s.next(season() + 6*mm).Points[0]
	}
	if status.Explained || status.Departure == nil || math.Abs(status.Departure.Size[2]-6*mm) > 2*mm {
		t.Errorf("after the step: %+v", status)
	}
}

func TestRunawayCreepIsFoundOnALongRecord(t *testing.T) {
	s := newSite(9, 10, 4*time.Hour, mm, 0.5)
	s.rest(500)

	const left = 120.0
	failure := s.now().Add(left * 4 * time.Hour)

	var status Status
	for n := 1.0; n <= left-12; n++ {
		status = s.next(50 * mm * math.Log(left/(left-n))).Points[0]
	}

	surge := status.Surge
	if surge == nil || surge.Failure == nil || surge.Failure.Time.Sub(failure).Abs() > 18*time.Hour {
		t.Errorf("got %+v, want a failure at %v", surge, failure)
	}
}

func encoded(tb testing.TB, m *Monitor) []byte {
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(m); err != nil {
		tb.Fatal(err)
	}
	return buffer.Bytes()
}

func restored(tb testing.TB, m *Monitor) (kept Monitor) {
	if err := gob.NewDecoder(bytes.NewReader(encoded(tb, m))).Decode(&kept); err != nil {
		tb.Fatal(err)
	}
	return kept
}

func TestStoredMonitorGoesOnAsIfItHadNotStopped(t *testing.T) {
	s := newSite(10, 20, 4*time.Hour, 3*mm, 0.5)
	var kept Monitor
	for n := range 100 {
		e := s.epoch(float64(n) * mm)
		kept = restored(t, &kept)
		if got, want := kept.Update(e), s.Update(e); !reflect.DeepEqual(got, want) {
			t.Fatalf("in epoch %d: got %+v, want %+v", n, got, want)
		}
	}
}

func TestEpochThatIsNotLaterIsNotFollowed(t *testing.T) {
	s := newSite(11, 3, time.Hour, mm, 0)
	e := s.epoch(0)
	if first, again := s.Update(e), s.Update(e); !first.Points[0].Followed || again.Points[0].Followed {
		t.Errorf("got %+v and then %+v", first, again)
	}
}

// BenchmarkMonitor is for 50 points after 2,000 hourly cycles.
func BenchmarkMonitor(b *testing.B) {
	s := newSite(1, 50, time.Hour, 2*mm, 0.5)
	s.rest(2000)

	b.Run("update", func(b *testing.B) {
		for b.Loop() {
			s.Excess(false)
			s.next(0)
		}
	})
	b.Run("store and restore", func(b *testing.B) {
		for b.Loop() {
			restored(b, &s.Monitor)
		}
		b.ReportMetric(float64(len(encoded(b, &s.Monitor))), "bytes")
	})
}
