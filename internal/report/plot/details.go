package plot

import (
	"cmp"
	"slices"

	"deformation-monitor/internal/report"
)

// Details enlarges the places where points crowd each other on the whole map:
// in a dense network, only where they moved. Each is drawn width pixels wide.
func Details(c *report.Comparison, whole MapOptions, width int) (details []*Figure) {
	const most, leastEnlargement = 4, 2.5
	l := layOut(c, whole)
	if l == nil {
		return nil
	}
	for _, cluster := range l.clusters() {
		low, high := bounds(cluster)
		centre, extent := low.plus(high).times(0.5), high.minus(low)
		size := xy{float64(width), 0.75 * float64(width)}
		enlargement := min(0.6*size.x/max(extent.x, 6), 0.55*size.y/max(extent.y, 6))
		if enlargement < leastEnlargement || len(details) == most {
			continue
		}
		from := centre.minus(l.size.times(0.5)).times(1 / l.perMetre)
		view := View{l.view.East + from.x, l.view.North - from.y, size.x / l.perMetre / enlargement}
		detail := layOut(c, MapOptions{Width: width, MaxHeight: int(size.y), View: view, Gain: whole.Gain}).draw()
		detail.Title, detail.Keys, detail.Notes = "Detail around "+cluster[0].ID, nil, nil
		details = append(details, detail)
	}
	return details
}

// clusters joins crowded points that lie near one another. The one with the
// largest significant movement comes first, and is led by that point.
func (l *layout) clusters() (clusters [][]mark) {
	left := slices.DeleteFunc(slices.Clone(l.marks), func(m mark) bool { return !m.crowded || (l.located > dense && !m.Significant) })
	moved := func(m mark) float64 {
		if m.Significant {
			return m.Total
		}
		return 0
	}
	slices.SortStableFunc(left, func(a, b mark) int { return cmp.Compare(moved(b), moved(a)) })
	for len(left) > 0 {
		cluster := []mark{left[0]}
		left = left[1:]
		for n := 0; n < len(cluster); n++ {
			left = slices.DeleteFunc(left, func(m mark) bool {
				near := m.at.minus(cluster[n].at).length() <= 1.5*elbowRoom
				if near {
					cluster = append(cluster, m)
				}
				return near
			})
		}
		if len(cluster) >= 3 || l.located > dense {
			clusters = append(clusters, cluster)
		}
	}
	return clusters
}
