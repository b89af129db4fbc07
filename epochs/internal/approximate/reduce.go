package approximate

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
)

const (
	// leastCosine of a zenith angle: a flatter sight gives no useful distance from its rise.
	leastCosine = 0.1
	// leastSine of a zenith angle: a steeper sight gives no useful rise from its distance.
	leastSine = 0.01
)

// reducer turns slope distances and zenith angles into horizontal distances and rises.
type reducer struct {
	*locator
	zeniths, slopes, flats map[pair][]float64
}

func (l *locator) newReducer() reducer {
	r := reducer{l, map[pair][]float64{}, map[pair][]float64{}, map[pair][]float64{}}
	if !slices.ContainsFunc(l.Points, func(p network.Point) bool { return p.Uses(network.Height) }) {
		return r
	}

	tables := map[epochs.Kind]map[pair][]float64{epochs.ZenithAngle: r.zeniths, epochs.SlopeDistance: r.slopes, epochs.Distance: r.flats}
	for i := range l.Observations {
		if o := &l.Observations[i]; tables[o.Kind] != nil && !o.Planned {
			key := sorted(o.Points[0], o.Points[1])
			value := o.Value
			if o.Kind == epochs.ZenithAngle {
				value = math.Sin(value)
			}
			tables[o.Kind][key] = append(tables[o.Kind][key], value)
		}
	}

	return r
}

// sightRise returns how much a sight rises, if the heights of its ends are known.
func (r reducer) sightRise(o *network.Observation) (float64, bool) {
	from, to := o.Points[0], o.Points[1]
	return r.Sight(from, to)[2] + o.Lift(), r.found[from][network.Height] && r.found[to][network.Height]
}

// horizontal returns the horizontal distance that an observation gives, if any.
func (r reducer) horizontal(o *network.Observation) (float64, bool) {
	key := sorted(o.Points[0], o.Points[1])
	rise, risen := r.sightRise(o)
	switch {
	case o.Kind == epochs.Distance:
		return o.Value, true
	case o.Kind == epochs.SlopeDistance && r.zeniths[key] != nil:
		return max(o.Value*network.Median(r.zeniths[key]), shortestSide), true
	case o.Kind == epochs.SlopeDistance && risen:
		return math.Sqrt(max(o.Value*o.Value-rise*rise, shortestSide*shortestSide)), true
	case o.Kind == epochs.ZenithAngle && risen && r.slopes[key] == nil && r.flats[key] == nil:
		length := rise * math.Tan(o.Value)
		return length, length > 0 && math.Abs(math.Cos(o.Value)) > leastCosine
	}

	return 0, false
}

// rise returns the difference in height between the marks that an observation gives, if any.
func (r reducer) rise(o *network.Observation) (float64, bool) {
	if o.Linear() {
		return o.Value - o.Lift(), true
	}

	if o.Kind != epochs.ZenithAngle {
		return 0, false
	}

	from, to := o.Points[0], o.Points[1]
	key := sorted(from, to)
	switch {
	case r.slopes[key] != nil:
		return network.Median(r.slopes[key])*math.Cos(o.Value) - o.Lift(), true
	case math.Sin(o.Value) < leastSine:
		return 0, false
	case r.flats[key] != nil:
		return network.Median(r.flats[key])/math.Tan(o.Value) - o.Lift(), true
	case r.found[from][network.Plan] && r.found[to][network.Plan]:
		d := r.Sight(from, to)
		return math.Hypot(d[0], d[1])/math.Tan(o.Value) - o.Lift(), true
	}

	return 0, false
}

// spreadHeights carries heights outwards, each the median of what its known neighbours give.
func (l *locator) spreadHeights() {
	rises := make([][]link, len(l.Points))
	reduce := l.newReducer()
	for i := range l.Observations {
		if o := &l.Observations[i]; o.Needs(network.Height) && !o.Planned && !o.Absolute() {
			if rise, ok := reduce.rise(o); ok {
				from, to := o.Points[0], o.Points[1]
				rises[from] = append(rises[from], link{to, rise})
				rises[to] = append(rises[to], link{from, -rise})
			}
		}
	}

	var queue []int
	for p := range l.Points {
		if l.Points[p].Uses(network.Height) && l.found[p][network.Height] {
			queue = append(queue, p)
		}
	}

	// With no height given, any one point can be the start.
	first := slices.IndexFunc(rises, func(r []link) bool { return r != nil })
	if queue == nil && first >= 0 {
		l.found[first][network.Height] = true
		queue = []int{first}
	}

	for ; len(queue) > 0; queue = queue[1:] {
		for _, next := range rises[queue[0]] {
			if p := next.other; !l.found[p][network.Height] {
				var heights []float64
				for _, r := range rises[p] {
					if l.found[r.other][network.Height] {
						heights = append(heights, l.Points[r.other].At[2]-r.value)
					}
				}

				l.Points[p].At[2] = network.Median(heights)
				l.found[p][network.Height] = true
				queue = append(queue, p)
			}
		}
	}
}
