package stransform

import (
	"errors"
	"fmt"
	"math"

	"deformation-monitor/internal/prose"
)

// coincident is the distance, in metres, below which two points give no direction.
const coincident = 1e-3

// Set returns the transformation to the datum with the least sum of squared
// corrections over the fixed points, given by index. With every point it is
// the inner datum, whose Q has the least trace.
func Set(points []Point, free Motions, fixed []int) (*Transform, error) {
	t, err := newTransform(points, free, fixed)
	if err != nil {
		return nil, err
	}

	t.held = make([]heldCoordinate, 0, 3*len(fixed))
	for _, i := range fixed {
		g := t.g(i)
		for k := range int(points[i].Dim) {
			axis := points[i].Dim.Axis(k)
			t.held = append(t.held, heldCoordinate{point: i, axis: axis, index: t.offsets[i] + k, b: g[axis]})
		}
	}

	switch {
	case len(fixed) == 1:
		t.words = points[fixed[0]].ID
	case t.free == 0:
		t.words = "the mean of " + t.fixedNames()
	default:
		t.words = "the least sum of squares over " + t.fixedNames()
	}

	if err := t.solve(); err != nil {
		return nil, err
	}

	return t, nil
}

// Pair returns the transformation to the datum of points p and r, given by
// index. It holds no more than the open motions allow:
//
//	shifts            the mean of p and r
//	shifts, rz        p, and the bearing to r
//	shifts, scale     p, and the distance to r
//	shifts, rz, scale p, and the plan position of r
//
// Two points cannot hold the tilt; use Set with three or more.
func Pair(points []Point, free Motions, p, r int) (*Transform, error) {
	t, err := newTransform(points, free, []int{p, r})
	if err != nil {
		return nil, err
	}

	if err := t.checkPair(points[p], points[r]); err != nil {
		return nil, err
	}

	if t.free == 0 {
		return Set(points, free, []int{p, r})
	}

	atP, atR := t.pairConditions(points[p], points[r])
	for n, b := range [][3]row{atP, atR} {
		i := t.fixed[n]
		for k := range int(points[i].Dim) {
			axis := points[i].Dim.Axis(k)
			t.held = append(t.held, heldCoordinate{point: i, axis: axis, index: t.offsets[i] + k, b: b[axis]})
		}
	}

	t.words = pairWords(points[p], points[r], t.free)
	if err := t.solve(); err != nil {
		return nil, err
	}

	return t, nil
}

func newTransform(points []Point, free Motions, fixed []int) (*Transform, error) {
	if len(fixed) == 0 {
		return nil, errors.New("a datum needs at least one fixed point")
	}

	seen := make(map[int]bool, len(fixed))
	for _, i := range fixed {
		if i < 0 || i >= len(points) {
			return nil, fmt.Errorf("there is no point with index %d among %d", i, len(points))
		}
		if seen[i] {
			return nil, fmt.Errorf("point %s is named twice: the fixed points must differ", points[i].ID)
		}
		seen[i] = true
	}

	list, free, err := generators(points, free)
	if err != nil {
		return nil, err
	}

	t := &Transform{
		points: points, offsets: Offsets(points), free: free, generators: list,
		fixed: fixed, centre: centroid(points, fixed),
	}

	for _, i := range fixed {
		v := relative(points[i], t.centre)
		t.radius += v[0]*v[0] + v[1]*v[1] + v[2]*v[2]
	}

	t.radius = math.Sqrt(t.radius / float64(len(fixed)))
	t.radius = max(t.radius, coincident/2)
	return t, nil
}

func (t *Transform) fixedCoincide() bool { return t.radius <= coincident/2 }

func (t *Transform) checkPair(p, r Point) error {
	if t.free&Tilt != 0 {
		return fmt.Errorf("two points cannot hold the tilt: the network could still turn about the line %s–%s; fix three or more", p.ID, r.ID)
	}

	heightsOnly := t.generators[0] != shiftX
	if t.free == 0 || heightsOnly {
		return nil
	}

	for _, point := range []Point{p, r} {
		if !point.Dim.HasPlan() {
			return fmt.Errorf("point %s has only a height, but this fixed pair needs x and y", point.ID)
		}
	}

	if t.free&(RotationZ|PlanScale) != 0 && !t.fixedCoincide() && math.Hypot(r.X-p.X, r.Y-p.Y) < coincident {
		return fmt.Errorf("points %s and %s coincide in plan, so they give no bearing", p.ID, r.ID)
	}

	return nil
}

// pairConditions returns the rows of B at p and at r, indexed by axis.
func (t *Transform) pairConditions(p, r Point) (atP, atR [3]row) {
	line := relative(Point{X: r.X, Y: r.Y, Z: r.Z, Dim: p.Dim & r.Dim}, p.XYZ())
	for k, g := range t.generators {
		// A shift is held at p. Any other motion is held by keeping r − p unchanged along this vector.
		var along [3]float64
		switch {
		case g == shiftZ && !p.Dim.HasHeight():
			atR[2][k] = 1
			continue
		case g <= shiftZ:
			atP[g][k] = 1
			continue
		case g == stretch && t.free&PlanScale != 0:
			along = [3]float64{0, 0, line[2]}
		case g == stretch && t.free&RotationZ != 0:
			along = [3]float64{line[0], line[1], 0}
		default:
			along[0], along[1], along[2] = g.at(line[0], line[1], line[2])
		}

		length := max(math.Sqrt(along[0]*along[0]+along[1]*along[1]+along[2]*along[2]), coincident)
		for axis, v := range along {
			atP[axis][k] = -v / length
			atR[axis][k] = v / length
		}
	}

	return atP, atR
}

func pairWords(p, r Point, free Motions) string {
	scaled := free&(Scale|PlanScale) != 0
	words := p.ID + ", and the distance to " + r.ID
	switch {
	case free == RotationZ|Scale|PlanScale, free == RotationZ|Scale && r.Dim == Plane, p.Dim == Height:
		return p.ID + " and " + r.ID
	case free == Scale|PlanScale:
		words += " and its height"
	case free&RotationZ != 0 && scaled:
		words = p.ID + ", and the plan position of " + r.ID
	case free&RotationZ != 0:
		words = p.ID + ", and the bearing to " + r.ID
	}

	if !p.Dim.HasHeight() && r.Dim.HasHeight() {
		words += " and its height"
	}

	return words
}

func (t *Transform) fixedNames() string {
	const mostNamed = 12
	if len(t.fixed) == len(t.points) && len(t.fixed) > 2 {
		return fmt.Sprintf("all %d points", len(t.fixed))
	}
	if len(t.fixed) > mostNamed {
		return fmt.Sprintf("%d points", len(t.fixed))
	}

	names := make([]string, len(t.fixed))
	for n, i := range t.fixed {
		names[n] = t.points[i].ID
	}

	return prose.List(names)
}

// weakDatumError says why the fixed points cannot hold the open motions.
func (t *Transform) weakDatumError() error {
	var has Dim
	for _, i := range t.fixed {
		has |= t.points[i].Dim
	}

	for _, p := range t.points {
		missing := p.Dim &^ has
		if missing.HasHeight() {
			return fmt.Errorf("fixing %s holds no height, but %s has one: fix a point with a height too", t.fixedNames(), p.ID)
		}
		if missing.HasPlan() {
			return fmt.Errorf("fixing %s holds no plan position, but %s has one: fix points with x and y too", t.fixedNames(), p.ID)
		}
	}

	cause := "they coincide or lie on one line"
	if len(t.fixed) == 1 {
		cause = "one point is too few"
	} else if t.fixedCoincide() {
		cause = "they coincide"
	}

	return fmt.Errorf("fixing %s cannot hold the open motions (%s): %s", t.fixedNames(), t.free, cause)
}
