package compare

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// measure simulates the observations of the true points, and adjusts them free.
func measure(seed uint64, truth []epochs.Point) *epochs.Epoch {
	observe := map[stransform.Dim]func(uint64, []epochs.Point) *epochs.Survey{
		stransform.Height: simulate.Levelling, stransform.Plane: simulate.Plane, stransform.Spatial: simulate.Spatial,
	}[truth[0].Dim]
	return must(adjust.Adjust(observe(seed, truth), adjust.Options{Ties: adjust.TiesFree})).Epoch
}

// shifted returns the points with some of them moved by a vector in mm.
func shifted(points []epochs.Point, mm [3]float64, moved ...int) []epochs.Point {
	points = slices.Clone(points)
	for _, i := range moved {
		points[i].X, points[i].Y, points[i].Z = points[i].X+mm[0]/1000, points[i].Y+mm[1]/1000, points[i].Z+mm[2]/1000
	}
	return points
}

// randomShift has the given length in mm, in a random direction among the point's coordinates.
func randomShift(rng *rand.Rand, dim stransform.Dim, mm float64) (v [3]float64) {
	for k := range int(dim) {
		v[dim.Axis(k)] = rng.NormFloat64()
	}
	return addScaled([3]float64{}, mm/length(v), v)
}

func significant(r *Result) (moved []int) {
	for i, p := range r.Points {
		if p.Significant {
			moved = append(moved, i)
		}
	}
	return moved
}

func warns(warnings []string, words string) bool {
	return slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, words) })
}

// withinChance reports whether hits out of trials lies within 3.3 standard errors of the rate, as it does 999 times in 1,000.
func withinChance(hits, trials int, rate float64) bool {
	return math.Abs(float64(hits)/float64(trials)-rate) <= 3.3*math.Sqrt(rate*(1-rate)/float64(trials))
}

var allDims = []stransform.Dim{stransform.Height, stransform.Plane, stransform.Spatial}
