package plot

import (
	"cmp"
	"slices"

	"deformation-monitor/internal/report"
)

const (
	maxDetails = 4
	// A detail that enlarges less than this shows little that the map does not.
	minEnlargement = 2.5
	// minClusterPoints is the least for a detail of a sparse map, where two names find room anyway.
	minClusterPoints = 3

	// These are in pixels.
	detailGutter      = 16
	detailMargin      = 60
	minDetailHeight   = 190
	maxDetailHeight   = 440
	minTwoColumnWidth = 600
)

// Details enlarges the places where points crowd each other on the whole map:
// in a dense network, only where they moved. Several are drawn for two
// columns, if the width allows.
func Details(c *report.Comparison, whole MapOptions) (details []*Figure) {
	if len(c.Points) > denseCount && c.Largest() == nil {
		return nil
	}

	l := layOut(c, whole)
	if l == nil {
		return nil
	}

	width := l.size.x
	clusters := slices.DeleteFunc(l.clusters(), func(cluster []mark) bool {
		factor, _ := enlargement(cluster, width)
		return factor < minEnlargement
	})

	if len(clusters) > 1 && width >= minTwoColumnWidth {
		width = (width - detailGutter) / 2
	}

	for _, cluster := range clusters[:min(len(clusters), maxDetails)] {
		factor, height := enlargement(cluster, width)
		low, high := bounds(cluster)
		centre := low.plus(high).minus(l.size).times(0.5 / l.perMetre)
		view := View{l.view.East + centre.x, l.view.North - centre.y, width / l.perMetre / factor}

		opts := whole
		opts.Width, opts.MaxHeight = int(width), int(height)
		opts.View = view
		opts.isDetail = true

		detail := layOut(c, opts).draw()
		detail.Title = "Detail around " + cluster[0].ID
		detail.Keys = nil
		detail.Notes = nil
		details = append(details, detail)
	}

	return details
}

// enlargement returns how many times larger than the map a detail of this width is, and its height.
func enlargement(cluster []mark, width float64) (factor, height float64) {
	// Points that nearly coincide are taken to be a few pixels apart.
	const minExtent = 6
	low, high := bounds(cluster)
	extent := xy{max(high.x-low.x, minExtent), max(high.y-low.y, minExtent)}

	room := xy{width - 2*detailMargin, min(width, maxDetailHeight) - 2*detailMargin}
	factor = min(room.x/extent.x, room.y/extent.y)
	return factor, max(factor*(high.y-low.y)+2*detailMargin, minDetailHeight)
}

// clusters joins crowded points that lie near one another. The one with the
// largest significant movement comes first, and is led by that point.
func (l *layout) clusters() (clusters [][]mark) {
	left := slices.DeleteFunc(slices.Clone(l.marks), func(m mark) bool {
		return !m.crowded || (l.located > denseCount && !m.Significant)
	})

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
				joins := m.at.minus(cluster[n].at).length() <= 1.5*crowdingDistance
				if joins {
					cluster = append(cluster, m)
				}
				return joins
			})
		}

		if len(cluster) >= minClusterPoints || l.located > denseCount {
			clusters = append(clusters, cluster)
		}
	}

	return clusters
}
