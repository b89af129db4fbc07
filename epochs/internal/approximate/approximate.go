// Package approximate finds the starting coordinates of an adjustment.
//
// Plan positions grow outwards from the known points, each new point where its
// lines of position cross. Where that stops, a part of the network is built in
// a frame of its own and fitted on. What is left is searched for numerically.
package approximate

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/stransform"
)

// locator keeps track of which aspects of which points have coordinates.
type locator struct {
	*network.Network
	found  [][2]bool
	random *rand.Rand
	spent  int // of the effort for searches
	// mirrored says that distances alone gave the figure, which may be its own mirror image.
	mirrored bool
	// unscaled says that the figure was built with no length to give its size.
	unscaled bool
}

// Start gives every point coordinates, leaves out those that the observations
// do not determine, and returns the system of the rest. With afresh, given
// coordinates that are not fixed serve only to place the figure as a whole.
func Start(n *network.Network, afresh bool) (s *network.System, findings epochs.Findings, err error) {
	l := &locator{Network: n, found: make([][2]bool, len(n.Points)), random: rand.New(rand.NewPCG(3, 4))}
	for p, point := range n.Points {
		l.found[p] = point.Known
	}

	if afresh {
		if err := l.rebuild(); err != nil {
			return nil, nil, err
		}
	}

	l.construct()
	l.scatter(l.missing())
	s, err = n.MakeRigid()
	if err == nil && len(l.missing()) > 0 {
		l.search()
		s, err = n.MakeRigid()
	}

	if err == nil {
		err = n.CheckDistinct(true)
	}
	if err != nil {
		return nil, nil, err
	}

	for p := range n.Points {
		for axis := range 3 {
			if point := &n.Points[p]; !point.Known[network.AspectOf(axis)] {
				point.Given[axis] = point.At[axis]
			}
		}
	}

	findings, err = l.doubts()
	return s, findings, err
}

// construct finds all that geometry can. Heights reduce slope distances, and positions give heights from zenith angles.
func (l *locator) construct() {
	var before [][2]bool
	for !slices.Equal(before, l.found) && len(l.missing()) > 0 {
		before = slices.Clone(l.found)
		l.spreadHeights()
		l.spreadPlan()
	}
}

// doubts reports what the observations left open and was chosen arbitrarily.
func (l *locator) doubts() (findings epochs.Findings, err error) {
	if l.mirrored {
		findings.Add(epochs.Doubtf("mirror-ambiguous",
			"Distances alone cannot tell this network from its mirror image: give approximate coordinates for three points."))
	}
	if !l.unscaled || l.Free(stransform.Scale|stransform.PlanScale) == 0 {
		return findings, nil
	}

	const remedy = "measure a distance, or give approximate coordinates for two points"
	needsSize := func(o network.Observation) bool { return o.Kind == epochs.ZenithAngle && o.Lift() != 0 }
	if i := slices.IndexFunc(l.Observations, needsSize); i >= 0 {
		return nil, fmt.Errorf("nothing gives the network a size, so the instrument and target heights of %s cannot be applied: %s", l.Observations[i].Label(), remedy)
	}

	findings.Add(epochs.Doubtf("no-scale",
		"Nothing gives this network a size, so its coordinates and their errors are not in metres: %s.", remedy))
	return findings, nil
}

func (l *locator) lacks(p int, a network.Aspect) bool { return l.Points[p].Uses(a) && !l.found[p][a] }

// missing lists the points that still lack coordinates.
func (l *locator) missing() (points []int) {
	for p := range l.Points {
		if l.lacks(p, network.Plan) || l.lacks(p, network.Height) {
			points = append(points, p)
		}
	}
	return points
}

// ErrMirrored says that the angles build the mirror image of the given coordinates.
var ErrMirrored = errors.New("the angles fit the given coordinates only as a mirror image: " +
	"check which way the axes point, whether x and y are swapped, and which way the angles run")

// rebuild computes the figure from the observations alone, as far as they
// reach, and fits it onto the ties or else onto all given coordinates. The
// other points that are not ties count as missing.
func (l *locator) rebuild() error {
	// The heights start from the ties, or with none from the first height that is given.
	anchored := slices.ContainsFunc(l.Points, func(p network.Point) bool { return p.Tie[network.Height] })
	for p, point := range l.Points {
		if point.Uses(network.Height) && point.Known[network.Height] {
			l.found[p][network.Height] = point.Tie[network.Height] || !anchored
			anchored = true
		}
	}

	l.spreadHeights()

	g := newGraph(l)
	local := g.largestFrame()
	given := l.knownFrame(g, func(*network.Point) bool { return true })
	if !local.mirrorable && local.mirrors(given) {
		return ErrMirrored
	}

	move, ok := local.fitOnto(l.knownFrame(g, func(p *network.Point) bool { return p.Tie[network.Plan] }))
	if !ok && len(local.placed) > 2 {
		move, ok = local.fitOnto(given)
	}

	for p, point := range l.Points {
		if ok && local.isPlaced(p) && point.Role[network.Plan] != epochs.Fixed {
			l.setPlan(p, move(local.at[p]))
		} else {
			l.found[p][network.Plan] = point.Tie[network.Plan]
		}
	}

	return nil
}

// largestFrame grows frames from a few seeds that lie apart, and returns the one that fits most points.
func (g *graph) largestFrame() *frame {
	const attempts = 6
	best := newFrame(g)
	seeds := g.seeds(func(int) bool { return true })
	bestMerit := 0.0

	for i := 0; i < len(seeds); i += 1 + len(seeds)/attempts {
		f := newFrame(g)
		f.growFrom(seeds[i])
		merit := 0.0
		for _, p := range f.placed {
			merit += 1 / (1 + cost(f.lociOf(p), f.at[p])/decisive)
		}

		if merit > bestMerit {
			best, bestMerit = f, merit
		}

		// Each point adds at most 1, so no other seed can do much better.
		if merit > float64(len(g.own))-0.5 {
			break
		}
	}

	return best
}

// knownFrame returns the survey's own frame, with those of the chosen points that have a position.
func (l *locator) knownFrame(g *graph, chosen func(*network.Point) bool) *frame {
	f := newFrame(g)
	f.scaled = true
	f.setTurn(north, 0)
	for p, point := range l.Points {
		if point.Uses(network.Plan) && l.found[p][network.Plan] && chosen(&point) {
			f.put(p, complex(point.At[0], l.Sense*point.At[1]))
		}
	}

	return f
}

func (l *locator) setPlan(p int, at complex128) {
	l.Points[p].At[0] = real(at)
	l.Points[p].At[1] = l.Sense * imag(at)
	l.found[p][network.Plan] = true
}

// spreadPlan finds the plan positions that the observations reach.
func (l *locator) spreadPlan() {
	lacks := func(p int) bool { return l.lacks(p, network.Plan) }
	if !slices.ContainsFunc(l.missing(), lacks) {
		return
	}

	g := newGraph(l)
	known := l.knownFrame(g, func(*network.Point) bool { return true })
	local := newFrame(g)
	known.wakeAll()
	known.grow()
	tried := make([]bool, len(l.Points))

	for _, seed := range g.seeds(func(p int) bool { return !known.isPlaced(p) }) {
		bothPlaced := known.isPlaced(seed.from) && known.isPlaced(seed.to)
		bothTried := tried[seed.from] && tried[seed.to]
		if bothPlaced || bothTried {
			continue
		}

		local.growFrom(seed)
		move, ok := local.fitOnto(known)

		// With under two known points, the first figure of some size gives the system.
		firstFigure := !ok && len(known.placed) < 2 && len(local.placed) >= min(3, len(l.missing()))
		if firstFigure && l.mayPlaceFreely(g) {
			move, ok = local.layOnto(known)
			l.mirrored = l.mirrored || (ok && local.mirrorable)
			l.unscaled = l.unscaled || (ok && !local.scaled)
		}

		for _, p := range local.placed {
			tried[p] = !ok
			if ok && !known.isPlaced(p) {
				known.put(p, move(local.at[p]))
			}
		}
		if ok {
			clear(tried)
			known.wakeAll()
			known.grow()
		}
	}

	for _, p := range known.placed {
		if lacks(p) && (l.mirrored || !known.hasMirrorPosition(p)) {
			l.setPlan(p, known.at[p])
		}
	}
}

// mayPlaceFreely reports whether a figure may be given any place and bearing.
// It may not if observations that no construction uses settle these, and a search
// can find them. To tell, it scatters the missing points.
func (l *locator) mayPlaceFreely(g *graph) bool {
	if g.partial {
		return false
	}
	if len(l.missing()) > largestSearch {
		return true
	}
	l.scatter(l.missing())
	return len(l.Open()) > 0
}
