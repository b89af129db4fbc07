package plot

import (
	"iter"
	"math"
	"slices"
)

// pixelColumns gives the start and the end of each run of points that lie in one column of pixels.
func pixelColumns(points []xy) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for start := 0; start < len(points); {
			end := start + 1
			for end < len(points) && math.Floor(points[end].x) == math.Floor(points[start].x) {
				end++
			}

			if !yield(start, end) {
				return
			}
			start = end
		}
	}
}

// thinned keeps the first, the highest, the lowest and the last point in each column of pixels.
// The line through those looks the same as that through all, so no spike is lost.
func thinned(points []xy) (kept []xy) {
	for start, end := range pixelColumns(points) {
		top, bottom := extremes(points, start, end)
		for _, i := range slices.Compact([]int{start, min(top, bottom), max(top, bottom), end - 1}) {
			kept = append(kept, points[i])
		}
	}
	return kept
}

// thinnedBand keeps the greatest extent of a band in each column of pixels.
func thinnedBand(upper, lower []xy) (keptUpper, keptLower []xy) {
	for start, end := range pixelColumns(upper) {
		top, _ := extremes(upper, start, end)
		_, bottom := extremes(lower, start, end)
		keptUpper = append(keptUpper, xy{upper[start].x, upper[top].y})
		keptLower = append(keptLower, xy{upper[start].x, lower[bottom].y})
	}
	return keptUpper, keptLower
}

// extremes returns the places of the highest and the lowest of some points.
func extremes(points []xy, start, end int) (top, bottom int) {
	top = start
	bottom = start
	for i := start + 1; i < end; i++ {
		if points[i].y < points[top].y {
			top = i
		}
		if points[i].y > points[bottom].y {
			bottom = i
		}
	}
	return top, bottom
}
