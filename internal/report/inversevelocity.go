package report

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

// Leg is a stretch between two readings of a point that is speeding up, with its mean speed in the direction of the creep.
type Leg struct {
	From  time.Time `json:"from"`
	To    time.Time `json:"to"`
	Speed float64   `json:"mm_per_day"`
}

const (
	// The way since the onset is cut into about so many legs at least, and at most.
	leastLegs, mostLegs = 4, 30
	// legScatters is a leg's length in median scatters, each about 0.8 σ. Its speed is then good to about a sixth.
	legScatters = 10
)

// station is how far a point had come at a time, in mm.
type station struct {
	time time.Time
	way  float64
}

// newLegs cuts the way since the onset into legs of about equal length, from the latest reading backwards.
// Between neighbouring readings the speed would be mostly noise, and its inverse without bound.
func newLegs(readings []compare.Reading, fit Fit, dim stransform.Dim) (legs []Leg) {
	var path []station
	for i := range readings {
		r := &readings[i]
		if r.Point.Dim == dim && !r.Time.Round(time.Second).Before(fit.Surge.Onset) && (!fit.isWild(r.Time) || i == len(readings)-1) {
			path = append(path, station{r.Time, mm * floats.Dot(r.Shift[:], fit.Surge.Direction[:])})
		}
	}
	if len(path) < 2 {
		return nil
	}

	end := path[len(path)-1]
	whole := end.way - path[0].way
	length := min(max(legScatters*medianScatter(path), whole/mostLegs), whole/leastLegs)
	for _, start := range slices.Backward(path) {
		if way := end.way - start.way; way > max(length, 0) {
			legs = append(legs, Leg{From: start.time, To: end.time, Speed: way / end.time.Sub(start.time).Seconds() * day})
			end = start
		}
	}

	slices.Reverse(legs)
	return legs
}

// medianScatter is the median distance of a station from the line through its two neighbours.
func medianScatter(path []station) float64 {
	distances := []float64{0}
	for i := 1; i+1 < len(path); i++ {
		before, after := path[i-1], path[i+1]
		share := path[i].time.Sub(before.time).Seconds() / after.time.Sub(before.time).Seconds()
		distances = append(distances, math.Abs(path[i].way-before.way-share*(after.way-before.way)))
	}

	slices.Sort(distances)
	return distances[len(distances)/2]
}
