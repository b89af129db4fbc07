package network

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
)

// kind says all that the model knows of one kind of observation.
type kind struct {
	// points counts From, To and Back; with one, the sight starts at the origin.
	points int
	// axes are those that its value depends on.
	axes []int
	// raised says that it runs from the instrument to the target, not between the marks.
	raised bool
	// positive says that its value is a length.
	positive bool
	// measure returns its value for the sight d, and the derivatives by d.
	measure func(n *Network, d [3]float64) (float64, [3]float64)
}

var kinds = [...]kind{
	epochs.Direction:        {points: 2, axes: []int{0, 1}, measure: azimuth},
	epochs.Angle:            {points: 3, axes: []int{0, 1}, measure: azimuth},
	epochs.Azimuth:          {points: 2, axes: []int{0, 1}, measure: azimuth},
	epochs.Distance:         {points: 2, axes: []int{0, 1}, positive: true, measure: distance},
	epochs.SlopeDistance:    {points: 2, axes: []int{0, 1, 2}, raised: true, positive: true, measure: slopeDistance},
	epochs.ZenithAngle:      {points: 2, axes: []int{0, 1, 2}, raised: true, measure: zenithAngle},
	epochs.HeightDifference: {points: 2, axes: []int{2}, measure: component(2)},
	epochs.VectorX:          {points: 2, axes: []int{0}, measure: component(0)},
	epochs.VectorY:          {points: 2, axes: []int{1}, measure: component(1)},
	epochs.VectorZ:          {points: 2, axes: []int{2}, raised: true, measure: component(2)},
	epochs.CoordinateX:      {points: 1, axes: []int{0}, measure: component(0)},
	epochs.CoordinateY:      {points: 1, axes: []int{1}, measure: component(1)},
	epochs.CoordinateZ:      {points: 1, axes: []int{2}, measure: component(2)},
}

// Bend returns what curvature and refraction add to a zenith angle for each metre of the sight.
func Bend(curvature bool, refraction float64) float64 {
	const earthRadius = 6371000.0
	if !curvature {
		return 0
	}
	return (1 - refraction) / (2 * earthRadius)
}

// shortest is the length below which a sight has no direction.
const shortest = 1e-6

func azimuth(n *Network, d [3]float64) (float64, [3]float64) {
	k := n.Sense / max(d[0]*d[0]+d[1]*d[1], shortest*shortest)
	return n.AzimuthOfX + n.Sense*math.Atan2(d[1], d[0]), [3]float64{-k * d[1], k * d[0], 0}
}

func distance(n *Network, d [3]float64) (float64, [3]float64) {
	return slopeDistance(n, [3]float64{d[0], d[1], 0})
}

func slopeDistance(_ *Network, d [3]float64) (float64, [3]float64) {
	s := max(norm(d[:]), shortest)
	return s, [3]float64{d[0] / s, d[1] / s, d[2] / s}
}

// zenithAngle treats the bend as a reduction: its derivative is a millionth of the others.
func zenithAngle(n *Network, d [3]float64) (float64, [3]float64) {
	flat := max(norm(d[:2]), shortest)
	s2 := flat*flat + d[2]*d[2]
	k := d[2] / (flat * s2)
	return math.Atan2(flat, d[2]) + n.Bend*flat, [3]float64{k * d[0], k * d[1], -flat / s2}
}

func component(axis int) func(*Network, [3]float64) (float64, [3]float64) {
	return func(_ *Network, d [3]float64) (float64, [3]float64) {
		var unit [3]float64
		unit[axis] = 1
		return d[axis], unit
	}
}

func norm(v []float64) float64 {
	sum := 0.0
	for _, x := range v {
		sum += x * x
	}
	return math.Sqrt(sum)
}

// Wrap brings an angle into [−π, π].
func Wrap(angle float64) float64 { return angle - 2*math.Pi*math.Round(angle/(2*math.Pi)) }

// Axes returns the axes that the observation depends on.
func (o *Observation) Axes() []int { return kinds[o.Kind].axes }

// Needs reports whether the observation depends on this aspect of its points.
func (o *Observation) Needs(a Aspect) bool {
	return slices.ContainsFunc(o.Axes(), func(axis int) bool { return AspectOf(axis) == a })
}

// Absolute reports whether it observes a coordinate itself.
func (o *Observation) Absolute() bool { return len(o.Points) == 1 }

// Relative reports whether it is observed between points.
func (o *Observation) Relative() bool { return !o.Absolute() }

// Linear reports whether it is a coordinate or a difference of two.
func (o *Observation) Linear() bool { return len(o.Axes()) == 1 }

// Lift returns how much higher the sight rises than the line between the marks.
func (o *Observation) Lift() float64 {
	if !kinds[o.Kind].raised {
		return 0
	}
	return o.ToHeight - o.FromHeight
}
