package accuracy

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
)

// A family is a sort of quantity. No edge joins two families, except sides and circles.
type family uint8

const (
	alongX family = iota + 1
	alongY
	alongZ
	trigHeight  // by zenith angles and slope distances
	sideBearing // from the point a to the point b, with a < b
	circleZero  // of the direction set b, at the point a
	flatLength
	slopeLength
	zenithAngle
	chord // between two targets, as found from a station
)

func (f family) angular() bool { return f == sideBearing || f == zenithAngle }

func (f family) alongAxis() bool { return f <= alongZ }

// ofOnePoint reports whether the quantity belongs to a point, not to a line.
func (f family) ofOnePoint() bool { return f <= trigHeight }

// side returns the node of a sight's line, and whether the sight runs against it.
func side(f family, from, to int) (line node, reversed bool) {
	return node{family: f, a: min(from, to), b: max(from, to)}, from > to
}

func bearingOf(from, to int) (line node, turn float64) {
	line, reversed := side(sideBearing, from, to)
	if reversed {
		return line, math.Pi
	}
	return line, 0
}

// addAngles adds the directions, angles and azimuths, and the bearings between fixed points.
func (g *graph) addAngles(net *network.Network) {
	for i := range net.Observations {
		o := &net.Observations[i]
		if !o.Kind.Angular() || o.Needs(network.Height) {
			continue
		}

		var from node
		to, turn := bearingOf(o.Points[0], o.Points[1])
		if o.Set >= 0 {
			from = node{family: circleZero, a: o.Points[0], b: o.Set}
		} else if len(o.Points) == 3 {
			var backTurn float64
			from, backTurn = bearingOf(o.Points[0], o.Points[2])
			turn -= backTurn
		}

		g.add(from, to, o.Value-turn, Term{i, 1})
	}

	isGiven := func(p int) bool {
		return network.IsFixed(&net.Points[p], network.Plan) && net.Points[p].Known[network.Plan]
	}

	for _, n := range g.nodes {
		if n.family == sideBearing && isGiven(n.a) && isGiven(n.b) {
			sight := network.Observation{Observation: epochs.Observation{Kind: epochs.Azimuth}, Points: []int{n.a, n.b}, Set: -1}
			g.add(node{}, n, net.Linearise(&sight).Computed)
		}
	}
}

var familyNames = map[family]string{
	alongX: "dx", alongY: "dy", alongZ: "dz",
	flatLength: "distance", slopeLength: "slope distance", zenithAngle: "zenith angle", trigHeight: "trigonometric height",
}

// describe names a cycle's figure, and lists its points in order.
func (g *graph) describe(net *network.Network, cycle []step) (figure string, points []int, f family) {
	var stations []int
	grounded, levelled := false, true
	for _, s := range cycle {
		f = g.nodes[g.edges[s.edge].to].family
		from, _ := g.ends(s)
		n := g.nodes[from]
		switch {
		case from == ground:
			grounded = true
		case f.ofOnePoint():
			points = append(points, n.a)
		case n.family != circleZero:
			points = append(points, n.a, n.b)
		}

		for _, t := range g.edges[s.edge].terms {
			o := &net.Observations[t.Observation]
			levelled = levelled && o.Kind != epochs.VectorZ
			if f != chord || o.Set >= 0 {
				stations = append(stations, o.Points[0])
			}
		}
	}

	stations = distinct(stations)
	points = distinct(points)
	if f == sideBearing {
		figure, points = angularFigure(stations, points, grounded)
		return figure, points, f
	}

	if f == chord {
		return "distance from two stations", append(points, stations...), f
	}

	name := familyNames[f]
	if levelled && f == alongZ {
		name = "levelling"
	} else if f.alongAxis() {
		name = "vector " + name
	}

	switch {
	case f.alongAxis() && grounded:
		return name + " line", points, f
	case len(points) > 2:
		return name + " loop", points, f
	case len(stations) == 1:
		return name + " repeated", points, f
	}

	return name + " forward and back", points, f
}

func angularFigure(stations, points []int, grounded bool) (string, []int) {
	switch {
	case grounded:
		return "angles between bearings", distinct(append(stations, points...))
	case len(stations) == 1:
		return "angles at a station", distinct(append(stations, points...))
	case len(stations) == 3:
		return "triangle", stations
	}
	return "polygon", stations
}

// distinct keeps the first of each value.
func distinct(values []int) []int {
	seen := make(map[int]bool, len(values))
	return slices.DeleteFunc(values, func(v int) bool {
		again := seen[v]
		seen[v] = true
		return again
	})
}
