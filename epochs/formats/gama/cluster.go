package gama

import (
	"cmp"
	"fmt"
	"slices"

	"deformation-monitor/epochs"
)

// A cluster is the part of a group that fits one element.
type cluster struct {
	group        epochs.Group
	tag, station string
	// rows index the group's observations.
	rows []int
}

// leadingKind maps the components of a vector or a position to the first of them.
func leadingKind(k epochs.Kind) epochs.Kind {
	switch {
	case k >= epochs.CoordinateX:
		return epochs.CoordinateX
	case k >= epochs.VectorX:
		return epochs.VectorX
	}
	return k
}

// split parts a group by element, and by station where it has directions.
func split(g epochs.Group) ([]cluster, error) {
	var clusters []cluster
	for i, o := range g.Observations {
		if err := checkComponent(g.Observations, i); err != nil {
			return nil, err
		}

		tag := tags[leadingKind(o.Kind)].group
		station := ""
		if o.Kind == epochs.Direction {
			station = o.From
		}

		k := slices.IndexFunc(clusters, func(c cluster) bool {
			return c.tag == tag && (station == "" || c.station == "" || c.station == station)
		})

		if k < 0 {
			k = len(clusters)
			clusters = append(clusters, cluster{group: g, tag: tag})
		}

		clusters[k].station = cmp.Or(clusters[k].station, station)
		clusters[k].rows = append(clusters[k].rows, i)
	}

	if g.Covariance != nil && len(clusters) > 1 {
		return nil, fmt.Errorf("gama-local cannot correlate the %s with the %s", g.Observations[0], g.Observations[clusters[1].rows[0]])
	}

	return clusters, nil
}

// checkComponent refuses a component that lacks the others of its vector, or x without y.
func checkComponent(all []epochs.Observation, i int) error {
	o := all[i]
	if o.Kind < epochs.VectorX || o.Kind == epochs.CoordinateZ {
		return nil
	}

	first := leadingKind(o.Kind)
	count := 3
	if first == epochs.CoordinateX {
		count = 2
	}

	start := i - int(o.Kind-first)
	for k := range count {
		j := start + k
		present := j >= 0 && j < len(all) && all[j].Kind == first+epochs.Kind(k)
		if !present || all[j].From != o.From || all[j].To != o.To {
			return fmt.Errorf("gama-local cannot take the %s without its other components", o)
		}
	}

	return nil
}
