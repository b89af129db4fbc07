package simulate

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// Grid returns points P1, P2 and so on, jittered about a square grid of 150 m.
// Heights lie between 280 and 320 m. Points with only a height are located.
func Grid(seed uint64, count int, dim stransform.Dim) []epochs.Point {
	const spacing, jitter = 150, 60
	random := rand.New(rand.NewPCG(seed, 2))
	columns := int(math.Ceil(math.Sqrt(float64(count))))
	points := make([]epochs.Point, count)

	for i := range points {
		points[i] = epochs.Point{
			ID: "P" + strconv.Itoa(i+1), Dim: dim, Located: dim == stransform.Height,
			X: 1000 + float64(spacing*(i/columns)) + jitter*(random.Float64()-0.5),
			Y: 5000 + float64(spacing*(i%columns)) + jitter*(random.Float64()-0.5),
		}
		if dim.HasHeight() {
			points[i].Z = 280 + 40*random.Float64()
		}
	}

	return points
}

// Nearest returns up to count other points, those nearest in plan first.
func Nearest(points []epochs.Point, from, count int) (nearest []int) {
	var squares []float64
	for i := range points {
		dx, dy := points[i].X-points[from].X, points[i].Y-points[from].Y
		square := dx*dx + dy*dy
		if i == from || (len(nearest) == count && square >= squares[count-1]) {
			continue
		}

		k, _ := slices.BinarySearch(squares, square)
		squares = slices.Insert(squares, k, square)
		nearest = slices.Insert(nearest, k, i)
		nearest = nearest[:min(count, len(nearest))]
	}

	return nearest
}

// Mesh has every point measure the kinds to so many of its nearest neighbours.
func (f *Field) Mesh(neighbours int, kinds ...epochs.Kind) {
	for station := range f.truth {
		f.SetUp(station, Nearest(f.truth, station, neighbours), kinds...)
	}
}

func mesh(seed uint64, truth []epochs.Point, neighbours int, kinds ...epochs.Kind) *epochs.Survey {
	f := NewField(seed, truth)
	f.Mesh(neighbours, kinds...)
	return f.Survey
}

// Plane has each point measure directions and distances to its five nearest.
func Plane(seed uint64, truth []epochs.Point) *epochs.Survey {
	return mesh(seed, truth, 5, epochs.Direction, epochs.Distance)
}

// Spatial has each point measure directions, slope distances and zenith angles to its five nearest.
func Spatial(seed uint64, truth []epochs.Point) *epochs.Survey {
	return mesh(seed, truth, 5, epochs.Direction, epochs.SlopeDistance, epochs.ZenithAngle)
}

// Levelling levels from each point to its four nearest.
func Levelling(seed uint64, truth []epochs.Point) *epochs.Survey {
	return mesh(seed, truth, 4, epochs.HeightDifference)
}

// MovedAtRandom returns the points with so many of them moved by 10 to 20 mm, each its own way, and which those are.
func MovedAtRandom(seed uint64, points []epochs.Point, count int) (later []epochs.Point, moved []int) {
	random := rand.New(rand.NewPCG(seed, 4))
	later = slices.Clone(points)
	moved = slices.Sorted(slices.Values(random.Perm(len(points))[:count]))

	for _, i := range moved {
		p := &later[i]
		size := 0.01 + 0.01*random.Float64()

		var v [3]float64
		for k := range int(p.Dim) {
			v[p.Dim.Axis(k)] = random.NormFloat64()
		}

		scale := size / math.Sqrt(v[0]*v[0]+v[1]*v[1]+v[2]*v[2])
		p.X += scale * v[0]
		p.Y += scale * v[1]
		p.Z += scale * v[2]
	}

	return later, moved
}
