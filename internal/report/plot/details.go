package plot

import (
	"cmp"
	"slices"

	"deformation-monitor/internal/report"
)

// Details enlarges the places where points crowd each other on the whole map:
// in a dense network, only where they moved. Several are drawn for two
// columns, if the width allows.
func Details(c *report.Comparison, whole MapOptions) (details []*Figure) {
	const most, leastEnlargement, gutter, margin = 4, 2.5, 16, 60
	if len(c.Points) > dense && c.Largest() == nil {
		return nil
	}

	l := layOut(c, whole)
	if l == nil {
		return nil
	}

	// A detail is so many times larger than the map.
	enlarge := func(cluster []mark, width float64) (factor, height float64) {
		low, high := bounds(cluster)
		extent := xy{max(high.x-low.x, 6), max(high.y-low.y, 6)}
		factor = min((width-2*margin)/extent.x, (min(width, 440)-2*margin)/extent.y)
		return factor, max(factor*(high.y-low.y)+2*margin, 190)
	}

	width := l.size.x
	clusters := slices.DeleteFunc(l.clusters(), func(cluster []mark) bool {
		factor, _ := enlarge(cluster, width)
		return factor < leastEnlargement
	})

	if len(clusters) > 1 && width >= 600 {
		width = (width - gutter) / 2
	}

	for _, cluster := range clusters[:min(len(clusters), most)] {
		factor, height := enlarge(cluster, width)
		low, high := bounds(cluster)
		centre := low.plus(high).minus(l.size).times(0.5 / l.perMetre)
		view := View{l.view.East + centre.x, l.view.North - centre.y, width / l.perMetre / factor}
		detail := layOut(c, MapOptions{Width: int(width), MaxHeight: int(height), View: view, Gain: whole.Gain, fill: true}).draw()
		detail.Title = "Detail around " + cluster[0].ID
		detail.Keys = nil
		detail.Notes = nil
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
				joins := m.at.minus(cluster[n].at).length() <= 1.5*elbowRoom
				if joins {
					cluster = append(cluster, m)
				}
				return joins
			})
		}

		if len(cluster) >= 3 || l.located > dense {
			clusters = append(clusters, cluster)
		}
	}

	return clusters
}
