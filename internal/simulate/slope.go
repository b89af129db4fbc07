package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// Slope returns a site for one total station: its pillar TS, the references R1… far off
// on all sides, and the prisms P1… close together on one side. reach is in metres.
func Slope(seed uint64, references, prisms int, reach float64) []epochs.Point {
	random := rand.New(rand.NewPCG(seed, 2))
	points := []epochs.Point{{ID: "TS", X: 1000, Y: 1000, Z: 100, Dim: stransform.Spatial}}

	add := func(id string, bearing, distance float64) {
		sin, cos := math.Sincos(bearing)
		z := 100 + 0.1*distance*(random.Float64()-0.3)
		points = append(points, epochs.Point{ID: id, X: 1000 + distance*cos, Y: 1000 + distance*sin, Z: z, Dim: stransform.Spatial})
	}

	for n := range references {
		add(fmt.Sprint("R", n+1), 2*math.Pi*(float64(n)+0.5*random.Float64())/float64(references), reach*(0.55+0.45*random.Float64()))
	}
	for n := range prisms {
		add(fmt.Sprint("P", n+1), 0.6+0.7*random.Float64(), reach*(0.4+0.3*random.Float64()))
	}

	return points
}

// FromStation measures all other points from the first, in two rounds of one face.
func FromStation(seed uint64, truth []epochs.Point) *epochs.Survey {
	f := NewField(seed, truth)
	f.FromMarks = true

	targets := make([]int, len(truth)-1)
	for n := range targets {
		targets[n] = n + 1
	}

	for range 2 {
		f.SetUp(0, targets, epochs.Direction, epochs.ZenithAngle, epochs.SlopeDistance)
	}

	return f.Survey
}

// Loop levels from each point to the next, and from the last back to the first. That leaves one degree of freedom.
func Loop(seed uint64, truth []epochs.Point) *epochs.Survey {
	f := NewField(seed, truth)
	for i := range truth {
		f.SetUp(i, []int{(i + 1) % len(truth)}, epochs.HeightDifference)
	}
	return f.Survey
}

// Moved returns the points with those that match the patterns moved by a vector in mm.
func Moved(points []epochs.Point, mm [3]float64, patterns ...string) []epochs.Point {
	points = slices.Clone(points)
	for i := range points {
		if p := &points[i]; epochs.Matches(patterns, p.ID) {
			p.X += mm[0] / 1000
			p.Y += mm[1] / 1000
			p.Z += mm[2] / 1000
		}
	}
	return points
}
