package compare

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// field is the displacements d of a group, with their covariance c. A linear
// function of them is a vector f, with value f·d and variance fᵀcf.
type field struct {
	*pairing
	d []float64
	c matrix
	// north and east hold each point's weight in the least-squares gradient.
	north, east []float64
}

func newField(before, after *epochs.Epoch, opts Options, patterns []string, need stransform.Dim) (*field, error) {
	whole, err := newPairing(before, after, opts)
	if err != nil {
		return nil, err
	}

	members, err := whole.members(patterns)
	if err != nil {
		return nil, err
	}

	f := &field{pairing: whole.only(members)}
	for _, point := range f.before.points {
		if point.Dim&need == 0 || !placed(point) {
			return nil, fmt.Errorf("point %s lacks a coordinate that this needs", point.ID)
		}
	}

	if err := f.fitPlane(); err != nil {
		return nil, err
	}

	aligned, err := f.alignOn(f.all())
	if err != nil {
		return nil, err
	}

	f.d = aligned.vector()
	f.c = aligned.covariance()
	if !(traceOf(f.c) > 0) {
		return nil, fmt.Errorf("the points %s are fixed in both epochs", prose.List(f.names(f.all())))
	}

	return f, nil
}

// minFlatness is the square of the ratio of a figure's width to its length below
// which its points are on one line: 1 cm in 100 m.
const minFlatness = 1e-8

// fitPlane finds each point's weight in the gradient of a plane through all of them.
func (f *field) fitPlane() error {
	count := len(f.before.points)
	north := make([]float64, count)
	east := make([]float64, count)
	for i, point := range f.before.points {
		north[i], east[i] = f.axes.NorthEast(point.X, point.Y)
	}

	floats.AddConst(-floats.Sum(north)/float64(count), north)
	floats.AddConst(-floats.Sum(east)/float64(count), east)

	nn := floats.Dot(north, north)
	ne := floats.Dot(north, east)
	ee := floats.Dot(east, east)
	det := nn*ee - ne*ne
	if count < 3 || !(det > minFlatness*(nn+ee)*(nn+ee)) {
		return fmt.Errorf("this needs three or more points that are not on one line, not %s", prose.List(f.names(f.all())))
	}

	f.north = mix(ee/det, north, -ne/det, east)
	f.east = mix(nn/det, east, -ne/det, north)
	return nil
}

// gradient returns the functions that give the northward and eastward gradient
// of the displacement along (x, y, z).
func (f *field) gradient(x, y, z float64) (north, east []float64) {
	along := [3]float64{x, y, z}
	for i, point := range f.before.points {
		for k := range int(point.Dim) {
			weight := along[point.Dim.Axis(k)]
			north = append(north, weight*f.north[i])
			east = append(east, weight*f.east[i])
		}
	}

	return north, east
}

func (f *field) sigma(function []float64) float64 {
	return math.Sqrt(max(0, floats.Dot(function, f.c.MulVec(function))))
}

func (f *field) quantity(name string, measure Measure, function []float64) Quantity {
	return Quantity{name, measure, floats.Dot(function, f.d), f.sigma(function)}
}

// change tests the given functions together.
func (f *field) change(quantities []Quantity, tested ...[]float64) *Change {
	var values [3]float64
	var covariance stransform.Block
	for k, a := range tested {
		values[k] = floats.Dot(a, f.d)
		for l, b := range tested {
			covariance[k][l] = floats.Dot(a, f.c.MulVec(b))
		}
	}

	s := decompose(covariance, exactRank, 0)
	return &Change{
		Points:     f.names(f.all()),
		Quantities: quantities,
		Test:       f.test(s.form(values), s.rank),
		Warnings:   f.findings.Texts(),
		Findings:   f.findings,
	}
}
