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

// Term is a derivative by one parameter.
type Term struct {
	Parameter int
	Value     float64
}

// Equation is an observation linearised at the present parameters.
type Equation struct {
	terms [6]Term
	count int
	// Computed is the value that the parameters give it.
	Computed float64
	// Misclosure is observed minus computed, or zero for a planned observation.
	Misclosure float64
}

// Terms returns the derivatives. An orientation's comes last.
func (e *Equation) Terms() []Term { return e.terms[:e.count] }

// Dot returns the change in the observation for a step in the parameters.
func (e *Equation) Dot(step []float64) (sum float64) {
	for _, t := range e.Terms() {
		sum += t.Value * step[t.Parameter]
	}
	return sum
}

// Times returns A·step.
func Times(equations []Equation, step []float64) []float64 {
	change := make([]float64, len(equations))
	for i := range equations {
		change[i] = equations[i].Dot(step)
	}
	return change
}

// AddTo adds scale times the derivatives to a vector over the parameters.
func (e *Equation) AddTo(v []float64, scale float64) {
	for _, t := range e.Terms() {
		v[t.Parameter] += scale * t.Value
	}
}

func (e *Equation) add(parameter int, value float64) {
	e.terms[e.count] = Term{parameter, value}
	e.count++
}

// Sight returns the vector between two points.
func (n *Network) Sight(from, to int) (d [3]float64) {
	a, b := &n.Points[from].At, &n.Points[to].At
	return [3]float64{b[0] - a[0], b[1] - a[1], b[2] - a[2]}
}

// Span returns the length of the observation's first sight, along the axes that it depends on.
func (n *Network) Span(o *Observation) float64 {
	d := n.Sight(o.Points[0], o.Points[len(o.Points)-1])
	if !o.Needs(Height) {
		d[2] = 0
	}
	return norm(d[:])
}

// Linearise returns the equation of one observation.
func (n *Network) Linearise(o *Observation) Equation { return n.linearise(o, o.Lift()) }

func (n *Network) linearise(o *Observation, lift float64) (e Equation) {
	k := &kinds[o.Kind]
	var slopes [3][3]float64 // by From, To and Back
	if o.Absolute() {
		e.Computed, slopes[0] = k.measure(n, n.Points[o.Points[0]].At)
	}

	// An angle is its sight to To less its sight to Back.
	sign := 1.0
	for i := 1; i < k.points; i++ {
		d := n.Sight(o.Points[0], o.Points[i])
		d[2] += lift
		value, slope := k.measure(n, d)
		e.Computed += sign * value
		for axis, v := range slope {
			slopes[i][axis] = sign * v
			slopes[0][axis] -= sign * v
		}
		sign = -sign
	}

	for i, p := range o.Points {
		for _, axis := range k.axes {
			e.add(3*p+axis, slopes[i][axis])
		}
	}

	if o.Set >= 0 {
		e.Computed -= n.Orientations[o.Set]
		e.add(3*len(n.Points)+o.Set, -1)
	}

	if !o.Planned {
		e.Misclosure = o.Value - e.Computed
	}

	if o.Kind.Angular() {
		e.Misclosure = Wrap(e.Misclosure)
		e.Computed = math.Pi + Wrap(e.Computed-math.Pi)
	}

	return e
}

// Equations linearises every observation.
func (n *Network) Equations() []Equation {
	equations := make([]Equation, len(n.Observations))
	for i := range equations {
		equations[i] = n.Linearise(&n.Observations[i])
	}
	return equations
}

// Orient sets each orientation to the median of what its directions give.
func (n *Network) Orient() {
	clear(n.Orientations)
	found := make([][]float64, len(n.Orientations))
	for i := range n.Observations {
		if o := &n.Observations[i]; o.Set >= 0 && !o.Planned {
			found[o.Set] = append(found[o.Set], -n.Linearise(o).Misclosure)
		}
	}

	for set, angles := range found {
		if len(angles) > 0 {
			n.Orientations[set] = MedianAngle(angles)
		}
	}
}

// Median returns the middle value, or the lower of the two. It sorts its argument.
func Median(values []float64) float64 {
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// MedianAngle is Median on the circle. It overwrites its argument.
func MedianAngle(angles []float64) float64 {
	var sin, cos float64
	for _, a := range angles {
		s, c := math.Sincos(a)
		sin, cos = sin+s, cos+c
	}

	mean := math.Atan2(sin, cos)
	for i, a := range angles {
		angles[i] = Wrap(a - mean)
	}

	return mean + Median(angles)
}
