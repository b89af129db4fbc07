package compare

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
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
	n := floats.Dot(north, f.d)
	e := floats.Dot(east, f.d)
	slope := math.Hypot(n, e)

	quantities := []Quantity{f.quantity("rise to the north", Slope, north), f.quantity("rise to the east", Slope, east)}
	if slope > 0 {
		downhill := math.Atan2(e, n) + math.Pi
		sigma := f.sigma(mix(-e, north, n, east)) / (slope * slope)
		quantities = append(quantities,
			f.quantity("tilt", Slope, mix(n/slope, north, e/slope, east)),
			Quantity{"sinks towards", Bearing, downhill, sigma})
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

	a := floats.Dot(pure, f.d)
	b := floats.Dot(shear, f.d)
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
		f.remarkf("shear-only", "The scale is free, so only the shear can be found.")
	}

	if a != 0 || b != 0 {
		axis := math.Mod(math.Atan2(b, a)/2+math.Pi, math.Pi)
		sigma := f.sigma(mix(-b, pure, a, shear)) / (2 * size * size)
		quantities = append(quantities, Quantity{"axis of greatest strain", Bearing, axis, sigma})
	}

	return f.change(quantities, tested...), nil
}
