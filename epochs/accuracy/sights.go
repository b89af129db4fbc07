package accuracy

import (
	"maps"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
)

// addSights adds the distances and zenith angles. A slope distance and a zenith
// angle of one sight become a horizontal distance and a height difference,
// which compare whatever the instrument's height.
func (g *graph) addSights(net *network.Network) {
	type sight struct {
		group, from, to int
		lift            float64
	}

	sightOf := func(o *network.Observation) sight { return sight{o.Group, o.Points[0], o.Points[1], o.Lift()} }
	zeniths := map[sight][]int{}
	paired := map[int]bool{}
	for i := range net.Observations {
		if o := &net.Observations[i]; o.Kind == epochs.ZenithAngle {
			zeniths[sightOf(o)] = append(zeniths[sightOf(o)], i)
		}
	}

	for i := range net.Observations {
		if o := &net.Observations[i]; o.Kind == epochs.SlopeDistance && len(zeniths[sightOf(o)]) > 0 {
			j := zeniths[sightOf(o)][0]
			zeniths[sightOf(o)] = zeniths[sightOf(o)][1:]
			paired[i] = true
			paired[j] = true
			g.addReduced(net, i, j)
		}
	}

	for i := range net.Observations {
		if !paired[i] {
			g.addSight(net, i)
		}
	}

	g.addChords(net)
}

var sightFamilies = map[epochs.Kind]family{epochs.Distance: flatLength, epochs.SlopeDistance: slopeLength, epochs.ZenithAngle: zenithAngle}

func (g *graph) addSight(net *network.Network, i int) {
	o := &net.Observations[i]
	if sightFamilies[o.Kind] == 0 {
		return
	}

	line, reversed := side(sightFamilies[o.Kind], o.Points[0], o.Points[1])
	value := o.Value
	term := Term{i, 1}
	line.variant = o.Lift()
	if reversed {
		line.variant = -o.Lift()
	}

	if o.Kind == epochs.ZenithAngle && net.Points[line.a].Known[network.Plan] && net.Points[line.b].Known[network.Plan] {
		d := net.Sight(line.a, line.b)
		value -= net.Bend * math.Hypot(d[0], d[1])
	}

	if o.Kind == epochs.ZenithAngle && reversed {
		value = math.Pi - value
		term.Coefficient = -1
	}

	g.add(node{}, line, value, term)
}

func (g *graph) addReduced(net *network.Network, slope, zenith int) {
	o := &net.Observations[slope]
	z := net.Observations[zenith].Value
	sin, cos := math.Sincos(z - net.Bend*o.Value*math.Sin(z))
	line, _ := side(flatLength, o.Points[0], o.Points[1])
	g.add(node{}, line, o.Value*sin, Term{slope, sin}, Term{zenith, o.Value * cos})
	g.add(node{family: trigHeight, a: o.Points[0]}, node{family: trigHeight, a: o.Points[1]},
		o.Value*cos-o.Lift(), Term{slope, cos}, Term{zenith, -o.Value * sin})
}

// A polar is a direction, by its index, with the horizontal distance of that sight.
type polar struct {
	direction int
	length    edge
}

// polars returns, for each set of directions, the polar of each target that has a distance.
func (g *graph) polars(net *network.Network) []map[int]polar {
	type line struct {
		node
		group int
	}

	// The set-up's own distance is taken if it has one, and otherwise any along that line.
	const anyGroup = -1
	lengths := map[line]edge{}
	for _, e := range slices.Backward(g.edges) {
		if n := g.nodes[e.to]; n.family == flatLength {
			lengths[line{n, net.Observations[e.terms[0].Observation].Group}] = e
			lengths[line{n, anyGroup}] = e
		}
	}

	sets := make([]map[int]polar, len(net.Orientations))
	for i, o := range slices.Backward(net.Observations) {
		if o.Set < 0 {
			continue
		}

		sight, _ := side(flatLength, o.Points[0], o.Points[1])
		length, measured := lengths[line{sight, o.Group}]
		if !measured {
			length, measured = lengths[line{sight, anyGroup}]
		}
		if sets[o.Set] == nil {
			sets[o.Set] = map[int]polar{}
		}
		if measured {
			sets[o.Set][o.Points[1]] = polar{i, length}
		}
	}

	return sets
}

// addChords checks free stations, which sight no other station. Each is set
// against the earlier one that shares most targets: k of them have 2k − 3
// independent distances between them, which both must find alike.
func (g *graph) addChords(net *network.Network) {
	sets := g.polars(net)
	seenFrom := map[int][]int{}
	station := func(p polar) int { return net.Observations[p.direction].Points[0] }
	for s, own := range sets {
		shared := map[int][]int{}
		partner := -1
		for _, target := range slices.Sorted(maps.Keys(own)) {
			for _, earlier := range seenFrom[target] {
				if station(sets[earlier][target]) == station(own[target]) {
					continue
				}
				shared[earlier] = append(shared[earlier], target)
				if len(shared[earlier]) >= len(shared[partner]) {
					partner = earlier
				}
			}
			seenFrom[target] = append(seenFrom[target], s)
		}

		for k, b := range shared[partner] {
			for _, a := range shared[partner][max(k-2, 0):k] {
				for _, from := range []map[int]polar{sets[partner], own} {
					g.addChord(net, node{family: chord, a: a, b: b, variant: float64(s)}, from[a], from[b])
				}
			}
		}
	}
}

// addChord adds c = √(a² + b² − 2ab·cos γ).
func (g *graph) addChord(net *network.Network, n node, first, second polar) {
	a, b := first.length.value, second.length.value
	sin, cos := math.Sincos(net.Observations[second.direction].Value - net.Observations[first.direction].Value)
	c := math.Hypot(a-b*cos, b*sin)
	if c == 0 {
		return
	}

	terms := []Term{{first.direction, -a * b * sin / c}, {second.direction, a * b * sin / c}}
	terms = slices.Concat(terms, scaled(first.length.terms, (a-b*cos)/c), scaled(second.length.terms, (b-a*cos)/c))
	g.add(node{}, n, c, terms...)
}
