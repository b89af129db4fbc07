package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// UntidyStation is an automatic total station that reads its prisms in one face. Its errors are as untidy as
// real ones: they differ from prism to prism, last from cycle to cycle, follow the day and the weather,
// and are sometimes wild. Prisms are missed, and whole cycles are lost. Its surveys state none of that.
type UntidyStation struct {
	// Points are the pillar TS, the references R1… and the prisms P01…, before anything moves.
	Points []epochs.Point
	// Time is that of the last cycle, and Interval the time from one to the next.
	Time     time.Time
	Interval time.Duration

	random  *rand.Rand
	targets map[string]*target
	// weather is the error of scale that the air gives, and refraction the change of its coefficient.
	weather, refraction drift
}

// target holds one prism's errors in direction, zenith angle and distance.
type target struct {
	errors [3]drift
	// sun is the daily swing of its zenith angle, and hidden counts the cycles for which it stays missing.
	sun    float64
	hidden int
}

// drift is normal noise of which a share is kept from one cycle to the next.
type drift struct{ sigma, kept, value float64 }

func (d *drift) next(random *rand.Rand) float64 {
	d.value = d.kept*d.value + math.Sqrt(1-d.kept*d.kept)*random.NormFloat64()
	return d.sigma * d.value
}

const (
	arcsecond   = math.Pi / 648000
	earthRadius = 6.38e6

	// The chances, in each cycle, that it is lost, that a prism goes missing, and that a reading is wild.
	lostChance, hiddenChance, wildChance = 0.03, 0.03, 0.015
)

// NewUntidyStation sets up a station with six references at 40 to 194 m and 36 prisms at 4 to 60 m, read every four hours.
func NewUntidyStation(seed uint64) *UntidyStation {
	s := &UntidyStation{
		Points:   []epochs.Point{{ID: "TS", X: 1000, Y: 1000, Z: 100, Dim: stransform.Spatial}},
		Time:     time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC),
		Interval: 4 * time.Hour,
		random:   rand.New(rand.NewPCG(seed, 3)),
		targets:  map[string]*target{},
	}
	s.weather = s.newDrift(2e-6, 0.9)
	s.refraction = s.newDrift(0.3, 0.6)

	for n := range 6 {
		s.addTarget(fmt.Sprint("R", n+1), math.Pi*float64(n)+s.between(-0.5, 0.5), 194*math.Pow(0.73, float64(n)))
	}
	for n := range 36 {
		s.addTarget(fmt.Sprintf("P%02d", n+1), s.between(0, math.Pi), s.between(4, 60))
	}

	return s
}

func (s *UntidyStation) between(low, high float64) float64 {
	return low + (high-low)*s.random.Float64()
}

func (s *UntidyStation) newDrift(sigma, kept float64) drift {
	return drift{sigma: sigma, kept: kept, value: s.random.NormFloat64()}
}

func (s *UntidyStation) addTarget(id string, bearing, distance float64) {
	sin, cos := math.Sincos(bearing)
	s.Points = append(s.Points, epochs.Point{ID: id, X: 1000 + distance*cos, Y: 1000 + distance*sin, Z: 100 + s.between(-2, 1), Dim: stransform.Spatial})

	// Near prisms are pointed at to a length, not to an angle. Most distances are good, and a few are poor.
	angle := max(s.between(1, 4)*arcsecond, s.between(0.0001, 0.0004)/distance)
	ranging := 0.00015 * math.Pow(3.5/0.15, math.Pow(s.random.Float64(), 2))

	s.targets[id] = &target{
		errors: [3]drift{s.newDrift(angle, s.between(0.1, 0.6)), s.newDrift(1.25*angle, s.between(0.1, 0.6)), s.newDrift(ranging, s.between(0.3, 0.9))},
		sun:    s.between(0, 4) * arcsecond,
	}
}

// Cycle goes on to the next cycle that is not lost, and reads the true points: the pillar, and any of the other Points.
func (s *UntidyStation) Cycle(truth []epochs.Point) *epochs.Survey {
	s.Time = s.Time.Add(s.Interval)
	for s.random.Float64() < lostChance {
		s.Time = s.Time.Add(s.Interval)
	}

	sun := math.Sin(2 * math.Pi * (float64(s.Time.Unix())/86400 - 0.33))
	scale := s.weather.next(s.random) + 3e-6*sun
	refraction := s.refraction.next(s.random) - 0.5*sun

	var group epochs.Group
	seen := truth[:1:1]
	for _, p := range truth[1:] {
		t := s.targets[p.ID]
		values := s.read(t, truth[0], p)
		values[1] += t.sun*sun - refraction*values[2]/(2*earthRadius)
		values[2] *= 1 + scale
		if s.misses(t) {
			continue
		}

		seen = append(seen, p)
		stated := [3]float64{arcsecond, arcsecond, DistanceSigma}
		for k, kind := range []epochs.Kind{epochs.Direction, epochs.ZenithAngle, epochs.SlopeDistance} {
			group.Observations = append(group.Observations, epochs.Observation{Kind: kind, From: truth[0].ID, To: p.ID, Value: values[k], Sigma: stated[k]})
		}
	}

	survey := NewField(0, seen).Survey
	survey.Time = s.Time
	survey.Groups = []epochs.Group{group}
	return survey
}

// read returns the direction, the zenith angle and the slope distance, with the prism's own errors.
func (s *UntidyStation) read(t *target, from, to epochs.Point) [3]float64 {
	flat := math.Hypot(to.X-from.X, to.Y-from.Y)
	values := [3]float64{math.Atan2(to.Y-from.Y, to.X-from.X), math.Atan2(flat, to.Z-from.Z), math.Hypot(flat, to.Z-from.Z)}
	for k := range values {
		values[k] += t.errors[k].next(s.random)
	}

	if s.random.Float64() < wildChance {
		k := s.random.IntN(3)
		wild := math.Copysign(s.between(0.002, 0.02), s.random.NormFloat64())
		values[k] += wild / [3]float64{flat, flat, 1}[k]
	}

	values[0] = math.Mod(values[0]+2*math.Pi, 2*math.Pi)
	return values
}

// misses reports whether a prism is hidden: mostly for one cycle, often for two, and seldom for up to seven.
func (s *UntidyStation) misses(t *target) bool {
	if t.hidden == 0 && s.random.Float64() < hiddenChance {
		switch chance := s.random.Float64(); {
		case chance < 0.7:
			t.hidden = 1
		case chance < 0.95:
			t.hidden = 2
		default:
			t.hidden = 3 + s.random.IntN(5)
		}
	}

	missed := t.hidden > 0
	t.hidden = max(t.hidden-1, 0)
	return missed
}
