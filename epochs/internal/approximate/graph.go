package approximate

import (
	"cmp"
	"math/cmplx"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
)

// In the plane a point is the complex number x + i·Sense·y, so that arguments grow as the angles do.

// A bundle is the rays from one station that were read on one circle.
type bundle struct {
	station, circle int
	rays            []link
}

// north is the circle of azimuths and vectors, which all stations share.
const north = 0

// A link is a reading or a length, to a point or from a bundle.
type link struct {
	other int
	value float64
}

// graph is the observations reduced to the plane.
type graph struct {
	bundles    []bundle
	own        [][]int  // the bundles at each point
	seenBy     [][]link // the bundles that hold a ray to each point
	lengths    [][]link // horizontal, from each point
	neighbours [][]int
	// partial says that a vector or a position lacks its x or its y.
	partial bool
}

// shortestSide, in metres, keeps a vertical sight from having no length in plan.
const shortestSide = 1e-3

type pair [2]int

func sorted(a, b int) pair { return pair{min(a, b), max(a, b)} }

func newGraph(l *locator) *graph {
	count := len(l.Points)
	g := &graph{own: make([][]int, count), seenBy: make([][]link, count), lengths: make([][]link, count), neighbours: make([][]int, count)}
	sets := make([][]link, len(l.Orientations))
	stations := make([]int, len(l.Orientations))
	var angles []bundle
	bearings := make([][]link, count)
	vectorX := map[pair]float64{}
	reduce := l.newReducer()
	unpaired := map[pair]int{} // each x counts +1, and each y −1

	for i := range l.Observations {
		o := &l.Observations[i]
		if o.Linear() && o.Needs(network.Plan) {
			unpaired[pair{o.Points[0], o.Points[len(o.Points)-1]}] += 1 - 2*o.Axes()[0]
		}
		if o.Planned || o.Absolute() {
			continue
		}

		from, to := o.Points[0], o.Points[1]
		switch o.Kind {
		case epochs.Direction:
			sets[o.Set] = append(sets[o.Set], link{to, o.Value})
			stations[o.Set] = from
		case epochs.Angle:
			angles = append(angles, bundle{station: from, rays: []link{{o.Points[2], 0}, {to, o.Value}}})
		case epochs.Azimuth:
			bearings[from] = append(bearings[from], link{to, o.Value - l.AzimuthOfX})
		case epochs.VectorX:
			vectorX[pair{from, to}] = o.Value
		case epochs.VectorY:
			if x, ok := vectorX[pair{from, to}]; ok {
				length, bearing := cmplx.Polar(complex(x, l.Sense*o.Value))
				bearings[from] = append(bearings[from], link{to, bearing})
				g.addLength(from, to, max(length, shortestSide))
			}
		default:
			if length, ok := reduce.horizontal(o); ok {
				g.addLength(from, to, length)
			}
		}
	}

	for i, rays := range sets {
		g.addRays(stations[i], rays)
	}

	for _, angle := range angles {
		g.addRays(angle.station, angle.rays)
	}

	for station, rays := range bearings {
		if len(rays) > 0 {
			g.own[station] = append(g.own[station], len(g.bundles))
			g.bundles = append(g.bundles, bundle{station, north, rays})
		}
	}

	for _, excess := range unpaired {
		g.partial = g.partial || excess != 0
	}

	g.index()
	return g
}

func (g *graph) addLength(a, b int, length float64) {
	g.lengths[a] = append(g.lengths[a], link{b, length})
	g.lengths[b] = append(g.lengths[b], link{a, length})
}

// addRays makes one bundle of these rays and of all at their station that share a target with them.
func (g *graph) addRays(station int, rays []link) {
	if len(rays) == 0 {
		return
	}

	g.own[station] = slices.DeleteFunc(g.own[station], func(b int) bool {
		var turns []float64
		for _, earlier := range g.bundles[b].rays {
			if k := slices.IndexFunc(rays, func(r link) bool { return r.other == earlier.other }); k >= 0 {
				turns = append(turns, rays[k].value-earlier.value)
			}
		}

		if len(turns) == 0 {
			return false
		}

		turn := network.MedianAngle(turns)
		for _, earlier := range g.bundles[b].rays {
			rays = append(rays, link{earlier.other, earlier.value + turn})
		}

		g.bundles[b].rays = nil
		return true
	})

	g.own[station] = append(g.own[station], len(g.bundles))
	g.bundles = append(g.bundles, bundle{station, len(g.bundles) + 1, rays})
}

// index keeps the median of each repeated reading and length, and lists who sees whom.
func (g *graph) index() {
	for b := range g.bundles {
		bundle := &g.bundles[b]
		bundle.rays = medians(bundle.rays, network.MedianAngle)
		for _, r := range bundle.rays {
			g.seenBy[r.other] = append(g.seenBy[r.other], link{b, r.value})
			g.neighbours[r.other] = append(g.neighbours[r.other], bundle.station)
			g.neighbours[bundle.station] = append(g.neighbours[bundle.station], r.other)
		}
	}
	for p := range g.lengths {
		g.lengths[p] = medians(g.lengths[p], network.Median)
		for _, length := range g.lengths[p] {
			g.neighbours[p] = append(g.neighbours[p], length.other)
		}
		slices.Sort(g.neighbours[p])
		g.neighbours[p] = slices.Compact(g.neighbours[p])
	}
}

// medians leaves one link to each point, sorted by point.
func medians(links []link, median func([]float64) float64) []link {
	slices.SortFunc(links, func(a, b link) int { return cmp.Compare(a.other, b.other) })
	kept := links[:0]
	var values []float64
	for i, l := range links {
		values = append(values, l.value)
		if i+1 == len(links) || links[i+1].other != l.other {
			if len(values) > 1 {
				l.value = median(values)
			}
			kept = append(kept, l)
			values = values[:0]
		}
	}

	return kept
}

func find(links []link, other int) (value float64, ok bool) {
	if k, ok := slices.BinarySearchFunc(links, other, func(l link, other int) int { return cmp.Compare(l.other, other) }); ok {
		return links[k].value, true
	}
	return 0, false
}

// A seed is the first side of a frame. Its length is zero if it was not measured.
type seed struct {
	from, to int
	length   float64
}

// seeds lists the sides that start at a wanted point, the measured and well
// connected ones first.
func (g *graph) seeds(wanted func(int) bool) (list []seed) {
	for from, neighbours := range g.neighbours {
		for _, to := range neighbours {
			if wanted(from) {
				length, _ := find(g.lengths[from], to)
				list = append(list, seed{from, to, length})
			}
		}
	}

	merit := func(s seed) float64 {
		m := float64(len(g.neighbours[s.from]) * len(g.neighbours[s.to]))
		if s.length == 0 {
			return -1 / m
		}
		return m
	}

	slices.SortStableFunc(list, func(a, b seed) int { return cmp.Compare(merit(b), merit(a)) })
	return list
}
