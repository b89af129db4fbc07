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
			reach[p] = 100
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
	// largestSearch is the most points that are searched for together, and
	// mostSearches the most such clusters.
	largestSearch, mostSearches = 12, 300
	// effort bounds all searches together, in starts times points: a few seconds.
	effort = 40000
	// A search makes at least so many starts, and at most so many for each point.
	starts = 40
	// enoughHits on one solution and none on another make it unlikely that there is another.
	enoughHits = 40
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
			case 1:
				continue
			case 2:
				reason = "more than one position fits, so approximate coordinates need to be given"
			}
		}

		for _, p := range cluster {
			l.giveUp(p, reason)
		}
	}

	l.Prune()
}

func (l *locator) giveUp(p int, reason string) {
	for _, a := range network.Aspects {
		switch point := &l.Points[p]; {
		case !l.lacks(p, a):
		case point.Known[a]:
			for _, axis := range a.Axes() {
				point.At[axis] = point.Given[axis]
			}
		default:
			l.Retire(p, a, reason)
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
		progress = len(small.Observations) > unknowns && l.searchCluster([]int{p}, small) == 1 || progress
	}
	return progress
}

// clusters groups the missing points that share an observation or an orientation.
func (l *locator) clusters() (clusters [][]int) {
	missing := l.missing()
	count := len(l.Points)
	sets := network.NewUnion(count + len(l.Orientations))
	for _, o := range l.Observations {
		linked := slices.DeleteFunc(slices.Clone(o.Points), func(p int) bool { _, lacks := slices.BinarySearch(missing, p); return !lacks })
		if o.Set >= 0 {
			linked = append(linked, count+o.Set)
		}
		for _, p := range linked {
			sets.Join(p, linked[0])
		}
	}

	index := map[int]int{}
	for _, p := range missing {
		if _, seen := index[sets.Root(p)]; !seen {
			index[sets.Root(p)] = len(clusters)
			clusters = append(clusters, nil)
		}
		clusters[index[sets.Root(p)]] = append(clusters[index[sets.Root(p)]], p)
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

// searchCluster adjusts the network around a cluster from random starts. It
// returns how many solutions it is sure of: none, one that was reached more than
// once, or two for several that fit alike. It keeps a single one.
func (l *locator) searchCluster(cluster []int, small *locator) int {
	system, err := small.NewSystem(small.Open())
	if err != nil || system.Defect > 0 || l.spent > effort {
		return 0
	}

	small.scatter(small.missing())
	if !system.Rigid() {
		return 0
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
		return 2
	case hits < 2:
		return 0
	}

	for k, p := range cluster {
		l.Points[p].At = [3]float64(best.at[3*k:])
		l.found[p] = [2]bool{true, true}
	}

	return 1
}

// tally returns the best outcome, how many reached it, and how many fit about as well elsewhere.
func tally(outcomes []outcome) (best outcome, hits, rivals int) {
	best = slices.MinFunc(outcomes, func(a, b outcome) int { return cmp.Compare(a.omega, b.omega) })
	for _, o := range outcomes {
		if floats.Distance(o.at, best.at, 2) <= 1e-3 {
			hits++
		} else if o.omega < 2*best.omega+25 {
			rivals++
		}
	}

	return best, hits, rivals
}
