// Package stransform moves coordinates and their cofactors from one datum to
// another without adjusting the network again.
//
// The observations of a free network leave some motions of the whole figure
// open, and a datum is a choice of what to hold against them. With G the open
// motions and Bᵀx = 0 the conditions of the new datum,
//
//	S = I − G (BᵀG)⁻¹ Bᵀ        Q' = S Q Sᵀ
//
// whatever datum Q was in. S is applied as a low-rank update and never formed.
// A matrix is ordered by point, and within a point as x, y, z.
//
// Start with [Pair], which fixes two points, or [Set], which keeps the
// corrections of any set of points least. Each takes the open [Motions] and
// returns a [Transform]. Its Blocks method gives every point's cofactors in the
// new datum, Full gives the whole matrix, and Vector transforms displacements.
// Fit brings coordinates from another system onto the fixed points.
package stransform

// Dim says which coordinates a point has. Its value is their number.
type Dim uint8

// The kinds of point. One network may mix them.
const (
	Height  Dim = 1 // z
	Plane   Dim = 2 // x, y
	Spatial Dim = 3 // x, y, z
)

// HasPlan reports whether x and y are among the coordinates.
func (d Dim) HasPlan() bool { return d&Plane != 0 }

// HasHeight reports whether z is among the coordinates.
func (d Dim) HasHeight() bool { return d&Height != 0 }

// Axis returns the axis (0 for x, 1 for y, 2 for z) of a point's k-th coordinate.
func (d Dim) Axis(k int) int {
	if d == Height {
		return 2
	}
	return k
}

// Point is a named position, in metres.
type Point struct {
	ID      string
	X, Y, Z float64
	Dim     Dim
	// Located says that X and Y place a Height point on a map. They have no cofactors.
	Located bool
}

// XYZ returns the coordinates, indexed by axis.
func (p Point) XYZ() [3]float64 { return [3]float64{p.X, p.Y, p.Z} }

// Offsets returns each point's first row in a cofactor matrix, and after them
// the order of that matrix.
func Offsets(points []Point) []int {
	offsets := make([]int, len(points)+1)
	for i, p := range points {
		offsets[i+1] = offsets[i] + int(p.Dim)
	}
	return offsets
}

// centroid averages each axis over those of the chosen points that have it.
func centroid(points []Point, chosen []int) (centre [3]float64) {
	var count [3]float64
	for _, i := range chosen {
		p := points[i]
		for k := range int(p.Dim) {
			axis := p.Dim.Axis(k)
			centre[axis] += p.XYZ()[axis]
			count[axis]++
		}
	}

	for axis, n := range count {
		centre[axis] /= max(n, 1)
	}

	return centre
}

// relative returns p − centre, with zero for a coordinate that p lacks.
func relative(p Point, centre [3]float64) (v [3]float64) {
	if p.Dim.HasPlan() {
		v[0], v[1] = p.X-centre[0], p.Y-centre[1]
	}
	if p.Dim.HasHeight() {
		v[2] = p.Z - centre[2]
	}
	return v
}
