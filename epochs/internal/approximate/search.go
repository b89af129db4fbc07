package approximate

import (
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
	anchor, reach := make(map[int][3]float64), make(map[int]float64)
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
		for axis := range 3 {
			if l.lacks(p, network.AspectOf(axis)) {
				l.Points[p].At[axis] = centre[axis] + reach[p]*l.random.NormFloat64()/2
			}
		}
	}
}

const (
	// largestSearch is the most points that are searched for together, and
	// mostSearches the most such clusters.
	largestSearch, mostSearches = 12, 200
	starts                      = 40
)

// search finds the points that are determined although no construction reaches
// them. It adjusts each cluster of them from many random starts, and accepts a
// solution if it is reached twice and no other fits as well.
func (l *locator) search() {
	for i, cluster := range l.clusters() {
		reason := "approximate coordinates could not be computed, and need to be given"
		if len(cluster) <= largestSearch && i < mostSearches {
			switch l.searchCluster(cluster) {
			case 1:
				continue
			case 2:
				reason = "more than one position fits, so approximate coordinates need to be given"
			}
		}
		for _, p := range cluster {
			for _, a := range network.Aspects {
				if l.lacks(p, a) {
					l.Retire(p, a, reason)
				}
			}
		}
	}
	l.Prune()
}

// clusters groups the missing points that share an observation or an orientation.
func (l *locator) clusters() (clusters [][]int) {
	missing, count := l.missing(), len(l.Points)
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
			index[sets.Root(p)], clusters = len(clusters), append(clusters, nil)
		}
		clusters[index[sets.Root(p)]] = append(clusters[index[sets.Root(p)]], p)
	}
	return clusters
}

// around returns the observations that bear on a cluster, with all else fixed.
// The cluster's points come first in it.
func (l *locator) around(cluster []int) *locator {
	sets := map[int]bool{}
	touches := func(o *network.Observation) bool {
		return slices.ContainsFunc(o.Points, func(p int) bool { return slices.Contains(cluster, p) })
	}
	for i := range l.Observations {
		if o := &l.Observations[i]; o.Set >= 0 && touches(o) {
			sets[o.Set] = true
		}
	}
	part, origins := l.Part(cluster, func(o *network.Observation) bool { return sets[o.Set] || touches(o) })
	small := &locator{Network: part, found: make([][2]bool, len(origins)), random: l.random}
	for p, origin := range origins {
		small.found[p] = l.found[origin]
		for _, a := range network.Aspects {
			if small.found[p][a] && part.Points[p].Uses(a) {
				part.Points[p].Role[a] = epochs.Fixed
			}
		}
	}
	return small
}

// searchCluster returns how many solutions it is sure of: none, one, or two for several. It keeps a single one.
func (l *locator) searchCluster(cluster []int) int {
	type outcome struct {
		omega float64
		at    []float64
	}
	small := l.around(cluster)
	system, err := small.NewSystem(small.Open())
	if err != nil || system.Defect > 0 {
		return 0
	}
	var outcomes []outcome
	for range starts * len(cluster) {
		small.scatter(small.missing())
		if solution, err := system.Converge(); err == nil && !solution.Strained() {
			found := outcome{omega: solution.Omega}
			for p := range cluster {
				found.at = append(found.at, small.Points[p].At[:]...)
			}
			outcomes = append(outcomes, found)
		}
	}
	if len(outcomes) < 2 {
		return 0
	}
	best := slices.MinFunc(outcomes, func(a, b outcome) int { return int(math.Copysign(1, a.omega-b.omega)) })
	if slices.ContainsFunc(outcomes, func(o outcome) bool { return o.omega < 2*best.omega+25 && floats.Distance(o.at, best.at, 2) > 1e-3 }) {
		return 2
	}
	for k, p := range cluster {
		l.Points[p].At, l.found[p] = [3]float64(best.at[3*k:]), [2]bool{true, true}
	}
	return 1
}
