package approximate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
)

// scatter puts what points lack at random, about the known points that they are observed with.
func (l *locator) scatter(points []int) {
	if len(points) == 0 {
		return
	}

	anchor := make(map[int][3]float64)
	reach := make(map[int]float64)
	var anywhere [3]float64
	for i := range l.Observations {
		o := &l.Observations[i]
		for _, known := range o.Points {
			if l.lacks(known, network.Plan) || l.lacks(known, network.Height) {
				continue
			}

			anywhere = l.Points[known].At
			for _, p := range o.Points {
				if earlier, ok := anchor[p]; ok {
					reach[p] = max(reach[p], floats.Distance(earlier[:], anywhere[:], 2))
				}
				anchor[p] = anywhere
				if !o.Kind.Angular() && !o.Absolute() {
					reach[p] = max(reach[p], math.Abs(o.Value))
				}
			}
		}
	}

	for _, p := range points {
		centre, ok := anchor[p]
		if !ok {
			centre = anywhere
		}
		if reach[p] < 1 {
			reach[p] = defaultReach
		}

		// Some starts lie far out, since angles put no bound on a point's distance.
		spread := reach[p] * math.Exp2(3*l.random.Float64()-2)
		for axis := range 3 {
			if l.lacks(p, network.AspectOf(axis)) {
				l.Points[p].At[axis] = centre[axis] + spread*l.random.NormFloat64()
			}
		}
	}
}

const (
	// largestSearch is the most points that are searched for together.
	largestSearch = 12
	// mostSearches is the most such clusters.
	mostSearches = 300
	// effort bounds all searches together, in starts times points: a few seconds.
	effort = 40000
	// A search makes at least so many starts, and at most so many for each point.
	starts = 40
	// enoughHits on one solution and none on another make it unlikely that there is another.
	enoughHits = 40
	// samePlace is the distance, in metres, within which two starts reached one solution.
	samePlace = 1e-3
	// Another solution is a rival if its vᵀPv is below rivalFactor times the best
	// plus rivalMargin, which is what one residual of 5σ adds.
	rivalFactor = 2
	rivalMargin = 25
	// defaultReach, in metres, is how far points are scattered where no length suggests more.
	defaultReach = 100
)

// A verdict is what the search for a cluster found.
type verdict int

const (
	noSolution       verdict = iota
	oneSolution              // reached from more than one start
	severalSolutions         // that fit alike
)

// search finds the points that are determined although no construction reaches
// them: one at a time as far as that goes, and then in clusters. What it cannot
// find keeps its given coordinates, or else is left out.
func (l *locator) search() {
	for len(l.missing()) <= mostSearches && l.searchSingly() {
		l.construct()
	}

	for i, cluster := range l.clusters() {
		reason := "approximate coordinates could not be computed, and need to be given"
		if len(cluster) <= largestSearch && i < mostSearches {
			switch l.searchCluster(cluster, l.around(cluster)) {
			case oneSolution:
				continue
			case severalSolutions:
				reason = "more than one position fits, so approximate coordinates need to be given"
			}
		}

		for _, p := range cluster {
			l.giveUp(p, reason)
		}
	}

	l.Prune()
}

// giveUp puts what a point lacks back at its given coordinates, or else leaves it out.
func (l *locator) giveUp(p int, reason string) {
	point := &l.Points[p]
	for _, a := range network.Aspects {
		if !l.lacks(p, a) {
			continue
		}
		if !point.Known[a] {
			l.Retire(p, a, reason)
			continue
		}

		for _, axis := range a.Axes() {
			point.At[axis] = point.Given[axis]
		}
	}
}

// searchSingly finds each point that the known ones determine with an observation to spare.
func (l *locator) searchSingly() (progress bool) {
	for _, p := range l.missing() {
		small := l.around([]int{p})
		unknowns := len(small.Orientations)
		for axis := range 3 {
			if l.lacks(p, network.AspectOf(axis)) {
				unknowns++
			}
		}

		if len(small.Observations) > unknowns {
			found := l.searchCluster([]int{p}, small)
			progress = progress || found == oneSolution
		}
	}
	return progress
}

// clusters groups the missing points that share an observation or an orientation.
func (l *locator) clusters() (clusters [][]int) {
	missing := l.missing()
	count := len(l.Points)
	sets := network.NewUnion(count + len(l.Orientations))
	isFound := func(p int) bool { return !l.lacks(p, network.Plan) && !l.lacks(p, network.Height) }

	for _, o := range l.Observations {
		linked := slices.DeleteFunc(slices.Clone(o.Points), isFound)
		if o.Set >= 0 {
			linked = append(linked, count+o.Set)
		}
		for _, p := range linked {
			sets.Join(p, linked[0])
		}
	}

	index := map[int]int{}
	for _, p := range missing {
		root := sets.Root(p)
		if _, seen := index[root]; !seen {
			index[root] = len(clusters)
			clusters = append(clusters, nil)
		}
		clusters[index[root]] = append(clusters[index[root]], p)
	}

	return clusters
}

// around returns the observations that bear on a cluster and on no other missing
// point, with all else fixed. The cluster's points come first in it.
func (l *locator) around(cluster []int) *locator {
	sets := map[int]bool{}
	touches := func(o *network.Observation) bool {
		return slices.ContainsFunc(o.Points, func(p int) bool { return slices.Contains(cluster, p) })
	}

	usable := func(o *network.Observation) bool {
		return !slices.ContainsFunc(o.Points, func(p int) bool {
			return !slices.Contains(cluster, p) && slices.ContainsFunc(o.Axes(), func(axis int) bool { return l.lacks(p, network.AspectOf(axis)) })
		})
	}

	for i := range l.Observations {
		if o := &l.Observations[i]; o.Set >= 0 && touches(o) && usable(o) {
			sets[o.Set] = true
		}
	}

	part, origins := l.Part(cluster, func(o *network.Observation) bool { return (sets[o.Set] || touches(o)) && usable(o) })
	small := &locator{Network: part, found: make([][2]bool, len(origins)), random: l.random}
	for p, origin := range origins {
		small.found[p] = l.found[origin]
		for _, a := range network.Aspects {
			if (small.found[p][a] || p >= len(cluster)) && part.Points[p].Uses(a) {
				part.Points[p].Role[a] = epochs.Fixed
				small.found[p][a] = true
			}
		}
	}

	return small
}

// An outcome is where an adjustment from one start put a cluster.
type outcome struct {
	omega float64
	at    []float64
}

// searchCluster adjusts the network around a cluster from random starts. If
// there is one solution, it moves the cluster there.
func (l *locator) searchCluster(cluster []int, small *locator) verdict {
	system, err := small.NewSystem(small.Open())
	if err != nil || system.Defect > 0 || l.spent > effort {
		return noSolution
	}

	small.scatter(small.missing())
	if !system.Rigid() {
		return noSolution
	}

	var outcomes []outcome
	var best outcome
	hits, rivals := 0, 0
	for start := 0; start < starts*len(cluster) && (start < starts || hits < enoughHits); start++ {
		small.scatter(small.missing())
		l.spent += len(cluster)
		solution, err := system.Converge()
		if err != nil || solution.Strained() {
			continue
		}

		found := outcome{omega: solution.Omega}
		for p := range cluster {
			found.at = append(found.at, small.Points[p].At[:]...)
		}

		outcomes = append(outcomes, found)
		best, hits, rivals = tally(outcomes)
	}

	switch {
	case rivals > 0:
		return severalSolutions
	case hits < 2:
		return noSolution
	}

	for k, p := range cluster {
		l.Points[p].At = [3]float64(best.at[3*k:])
		l.found[p] = [2]bool{true, true}
	}

	return oneSolution
}

// tally returns the best outcome, how many reached it, and how many fit about as well elsewhere.
func tally(outcomes []outcome) (best outcome, hits, rivals int) {
	best = slices.MinFunc(outcomes, func(a, b outcome) int { return cmp.Compare(a.omega, b.omega) })
	for _, o := range outcomes {
		if floats.Distance(o.at, best.at, 2) <= samePlace {
			hits++
		} else if o.omega < rivalFactor*best.omega+rivalMargin {
			rivals++
		}
	}

	return best, hits, rivals
}
