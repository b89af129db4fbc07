package plot

import (
	"math"
	"slices"

	"deformation-monitor/internal/report"
)

// reach returns the largest size that a drawing should have room for, and the
// median. A few sizes far beyond all others, such as that of a prism
// that was knocked over, are left off the scale: they would flatten the rest.
func reach(sizes []float64) (largest, median float64) {
	const (
		// A size this many times the next smaller one is far beyond the others.
		gap = 15
		// A size below this, in mm, belongs to a held point.
		negligible = 1e-6
	)

	sizes = slices.DeleteFunc(slices.Clone(sizes), func(size float64) bool { return !(size > negligible) })
	if len(sizes) == 0 {
		return 1, 1
	}

	slices.Sort(sizes)
	n := len(sizes)

	// Up to a fifth may be left off, or two, but always fewer than half.
	for few := min(max(2, n/5), (n-1)/2); few > 0; few-- {
		if sizes[n-few] > gap*sizes[n-few-1] {
			return sizes[n-few-1], sizes[(n-few)/2]
		}
	}

	return sizes[n-1], sizes[n/2]
}

// sizeOnMap is the most that a point's arrow, ellipse or vertical mark measures, in mm.
func sizeOnMap(p *report.Displacement, ellipseScale float64) (size float64) {
	if p.NewSetUp {
		return 0
	}
	if p.Ellipse != nil {
		size = max(*p.Horizontal, p.Ellipse.Major*ellipseScale)
	}
	if p.DZ != nil {
		size = max(size, math.Abs(*p.DZ), 2*(*p.SZ))
	}
	return size
}

// spacing returns the median distance to the nearest neighbour, over a sample of the marks.
func spacing(marks []mark) float64 {
	const sampleSize = 50
	var distances []float64
	for i := 0; i < len(marks); i += 1 + len(marks)/sampleSize {
		nearest := math.Inf(1)
		for j := range marks {
			if j != i {
				nearest = min(nearest, marks[j].at.minus(marks[i].at).length())
			}
		}
		distances = append(distances, nearest)
	}

	slices.Sort(distances)
	return distances[len(distances)/2]
}

// markRoom is the length of the largest mark on a map of so many points, and so the map's margin.
func markRoom(width float64, points int) float64 {
	room := min(72, 20+width/12)
	if points > denseCount {
		return 0.6 * room
	}
	return room
}

// scale suits the marks to the points in view. The largest gets all its room,
// unless the typical one would then run into its neighbours.
func (l *layout) scale(inView []mark, gain float64) {
	sizes := make([]float64, len(inView))
	for i, m := range inView {
		sizes[i] = sizeOnMap(m.Displacement, l.EllipseScale)
	}

	largest, median := reach(sizes)
	room := markRoom(l.size.x, len(inView))
	apart := spacing(inView)

	// A typical mark reaches not quite halfway to the next point, but stays long enough to see.
	typical := max(0.45*apart, 130/math.Sqrt(float64(len(inView))), 5)
	suitable := min(room/largest, typical/median)
	l.perMM = gain * suitable
	l.longest = max(gain, 1) * max(1.15*largest*suitable, 0.6*room)

	l.radius = 3.5
	if len(inView) > denseCount {
		l.radius = min(max(apart/7, 1.3), l.radius)
	}
}

// Exaggeration returns a round factor by which displacements suit a plan of the
// whole network, and the longest of them, in mm, that is then drawn to scale.
func Exaggeration(c *report.Comparison) (factor, longest float64) {
	l := layOut(c, MapOptions{Width: 1000})
	if l == nil {
		return 1, math.Inf(1)
	}
	return roundDown(1000 * l.perMM / l.perMetre), l.longest / l.perMM
}
