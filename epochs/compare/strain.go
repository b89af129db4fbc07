package compare

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// Tilt fits a plane to the settlements of three or more points, and returns
// its slope and the bearing towards which they sank most.
func Tilt(before, after *epochs.Epoch, opts Options, patterns []string) (*Change, error) {
	f, err := newField(before, after, opts, patterns, stransform.Height)
	if err != nil {
		return nil, err
	}
	if f.open&(stransform.Tilt|stransform.Scale) != 0 {
		return nil, fmt.Errorf("the open motions (%s) leave a tilt undetermined", f.open)
	}

	north, east := f.gradient(0, 0, 1)
	n, e := floats.Dot(north, f.d), floats.Dot(east, f.d)
	slope := math.Hypot(n, e)
	quantities := []Quantity{f.quantity("rise to the north", Slope, north), f.quantity("rise to the east", Slope, east)}
	if slope > 0 {
		downhill := math.Atan2(e, n) + math.Pi
		quantities = append(quantities,
			f.quantity("tilt", Slope, mix(n/slope, north, e/slope, east)),
			Quantity{"sinks towards", Bearing, downhill, f.sigma(mix(-e, north, n, east)) / (slope * slope)})
	}

	return f.change(quantities, north, east), nil
}

// PlaneStrain fits a uniform horizontal strain to three or more points.
// Stretching is positive. With a free scale only the shear can be found.
func PlaneStrain(before, after *epochs.Epoch, opts Options, patterns []string) (*Change, error) {
	f, err := newField(before, after, opts, patterns, stransform.Plane)
	if err != nil {
		return nil, err
	}
	if f.open&stransform.Tilt != 0 {
		return nil, errors.New("the tilt is free, so a horizontal strain is undetermined")
	}

	xNorth, yNorth := f.axes.XY(1, 0)
	xEast, yEast := f.axes.XY(0, 1)
	nn, ne := f.gradient(xNorth, yNorth, 0)
	en, ee := f.gradient(xEast, yEast, 0)

	// Mohr's circle: centre (εnn + εee)/2, and radius from (εnn − εee)/2 and εne.
	centre := mix(0.5, nn, 0.5, ee)
	pure := mix(0.5, nn, -0.5, ee)
	shear := mix(0.5, ne, 0.5, en)
	a, b := floats.Dot(pure, f.d), floats.Dot(shear, f.d)
	size := math.Max(math.Hypot(a, b), math.SmallestNonzeroFloat64)
	radius := mix(a/size, pure, b/size, shear)

	quantities := []Quantity{f.quantity("shear north-east", Strain, shear), f.quantity("greatest shear", Strain, radius)}
	tested := [][]float64{pure, shear}
	if f.open&(stransform.Scale|stransform.PlanScale) == 0 {
		tested = append(tested, centre)
		quantities = append([]Quantity{f.quantity("strain north", Strain, nn), f.quantity("strain east", Strain, ee)}, quantities...)
		quantities = append(quantities,
			f.quantity("dilatation", Strain, mix(1, nn, 1, ee)),
			f.quantity("greatest strain", Strain, mix(1, centre, 1, radius)),
			f.quantity("least strain", Strain, mix(1, centre, -1, radius)))
	} else {
		f.warnf("The scale is free, so only the shear can be found.")
	}

	if a != 0 || b != 0 {
		quantities = append(quantities, Quantity{
			"axis of greatest strain", Bearing, math.Mod(math.Atan2(b, a)/2+math.Pi, math.Pi), f.sigma(mix(-b, pure, a, shear)) / (2 * size * size),
		})
	}

	return f.change(quantities, tested...), nil
}

// field is the displacements d of a group, with their covariance c. A linear
// function of them is a vector f, with value f·d and variance fᵀcf.
type field struct {
	*pairing
	d []float64
	c *linalg.Sym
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

	f.d, f.c = aligned.vector(), aligned.covariance()
	if !(mat.Trace(f.c) > 0) {
		return nil, fmt.Errorf("the points %s are fixed in both epochs", list(f.names(f.all())))
	}

	return f, nil
}

// only returns the pairing cut to some of its points.
func (p *pairing) only(points []int) *pairing {
	rows := rowsOf(p.offsets, points)
	cut := *p
	cut.before.points = pick(p.before.points, points)
	cut.before.q = linalg.Select(p.before.q, rows)
	cut.after.points = pick(p.after.points, points)
	cut.after.q = linalg.Select(p.after.q, rows)
	cut.offsets = stransform.Offsets(cut.before.points)
	return &cut
}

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
	if count < 3 || !(det > 1e-8*(nn+ee)*(nn+ee)) {
		return fmt.Errorf("this needs three or more points that are not on one line, not %s", list(f.names(f.all())))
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
	return &Change{Points: f.names(f.all()), Quantities: quantities, Test: f.test(s.form(values), s.rank), Warnings: f.warnings}
}

// mix returns s·a + t·b.
func mix(s float64, a []float64, t float64, b []float64) []float64 {
	sum := scaled(s, a)
	floats.AddScaled(sum, t, b)
	return sum
}
