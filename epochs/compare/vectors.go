package compare

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

func dot(a, b [3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func length(a [3]float64) float64 { return math.Sqrt(dot(a, a)) }

func addScaled(a [3]float64, factor float64, b [3]float64) [3]float64 {
	return [3]float64{a[0] + factor*b[0], a[1] + factor*b[1], a[2] + factor*b[2]}
}

func trace(b stransform.Block) float64 { return b[0][0] + b[1][1] + b[2][2] }

// scaledBlock returns s·b.
func scaledBlock(s float64, b stransform.Block) stransform.Block { return combine(s, b, 0, b) }

// combine returns s·a + t·b.
func combine(s float64, a stransform.Block, t float64, b stransform.Block) (sum stransform.Block) {
	for axis := range sum {
		sum[axis] = addScaled(addScaled(sum[axis], s, a[axis]), t, b[axis])
	}
	return sum
}

// spread returns the coordinates of v, ordered as in a cofactor matrix, indexed by axis.
func spread(v []float64, dim stransform.Dim) (byAxis [3]float64) {
	for k := range int(dim) {
		byAxis[dim.Axis(k)] = v[k]
	}
	return byAxis
}

// gather is the reverse of spread.
func gather(v []float64, byAxis [3]float64, dim stransform.Dim) {
	for k := range int(dim) {
		v[k] = byAxis[dim.Axis(k)]
	}
}

func columns(m *mat.Dense) [][]float64 {
	_, n := m.Dims()
	result := make([][]float64, n)
	for j := range result {
		result[j] = mat.Col(nil, j, m)
	}
	return result
}

func scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

// mix returns s·a + t·b.
func mix(s float64, a []float64, t float64, b []float64) []float64 {
	sum := scaled(s, a)
	floats.AddScaled(sum, t, b)
	return sum
}

// centreOf returns the mean of the points' coordinates.
func centreOf(points []epochs.Point) (centre [3]float64) {
	for _, point := range points {
		centre = addScaled(centre, 1/float64(len(points)), point.XYZ())
	}
	return centre
}

func traceOf(c mat.Symmetric) (sum float64) {
	for i := range c.SymmetricDim() {
		sum += c.At(i, i)
	}
	return sum
}
