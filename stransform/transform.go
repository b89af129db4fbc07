package stransform

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// maxMotions bounds the columns of G: three shifts, three turns and two scales.
const maxMotions = 8

// row is one row of G, of B or of a product with as many columns. Unused columns are zero.
type row [maxMotions]float64

// dot and addScaled are written out, since they are most of the work and Go does not unroll loops.
func (r *row) dot(s *row) float64 {
	return (r[0]*s[0] + r[1]*s[1] + r[2]*s[2] + r[3]*s[3]) + (r[4]*s[4] + r[5]*s[5] + r[6]*s[6] + r[7]*s[7])
}

func (r *row) addScaled(f float64, s *row) {
	r[0], r[1], r[2], r[3] = r[0]+f*s[0], r[1]+f*s[1], r[2]+f*s[2], r[3]+f*s[3]
	r[4], r[5], r[6], r[7] = r[4]+f*s[4], r[5]+f*s[5], r[6]+f*s[6], r[7]+f*s[7]
}

// Transform is the S-transformation of one network into one datum: S = I − G·H
// with H = (BᵀG)⁻¹Bᵀ. Make one with Pair or Set. It is safe for concurrent use.
type Transform struct {
	points     []Point
	offsets    []int
	free       Motions
	generators []generator
	// G is taken about the fixed points' centre and in units of their spread,
	// which keeps BᵀG well conditioned in any national grid.
	centre [3]float64
	radius float64

	fixed []int
	held  []heldCoordinate
	words string
}

// heldCoordinate is a non-zero row of B with its column of H.
type heldCoordinate struct {
	point, axis, index int
	b, h               row
}

// Free returns the motions that the datum takes up.
func (t *Transform) Free() Motions { return t.free }

// Defect returns the number of those motions, shifts included.
func (t *Transform) Defect() int { return len(t.generators) }

// Held says in words what the datum holds.
func (t *Transform) Held() string { return t.words }

// At returns the transformation with the same conditions for the same points
// at other coordinates, such as those of a later epoch.
func (t *Transform) At(points []Point) (*Transform, error) {
	if err := t.checkSame(points); err != nil {
		return nil, err
	}

	moved := *t
	moved.points = points
	moved.held = slices.Clone(t.held)
	return &moved, moved.solve()
}

func (t *Transform) checkSame(points []Point) error {
	if len(points) != len(t.points) {
		return errors.New("the two lists of points differ in length")
	}

	for i, p := range points {
		if p.Dim != t.points[i].Dim {
			return errors.New("point " + p.ID + " has other coordinates in the two lists")
		}
	}

	return nil
}

// g returns the rows of G for one point, indexed by axis.
func (t *Transform) g(point int) (rows [3]row) {
	v := relative(t.points[point], t.centre)
	scale := 1 / t.radius
	for k, generator := range t.generators {
		rows[0][k], rows[1][k], rows[2][k] = generator.at(v[0]*scale, v[1]*scale, v[2]*scale)
	}
	return rows
}

// worstCondition is where BᵀG counts as singular: three points 100 m apart
// reach it within a millimetre of one line.
const worstCondition = 1e10

// solve finds H from B and G.
func (t *Transform) solve() error {
	if t.free != 0 && t.fixedCoincide() {
		return t.weakDatumError()
	}

	// A point's held coordinates follow each other, and share its rows of G.
	var sum [maxMotions]row
	var g [3]row
	for n := range t.held {
		c := &t.held[n]
		if n == 0 || c.point != t.held[n-1].point {
			g = t.g(c.point)
		}
		for i := range t.generators {
			sum[i].addScaled(c.b[i], &g[c.axis])
		}
	}

	d := len(t.generators)
	bg := mat.NewDense(d, d, nil)
	for i := range d {
		bg.SetRow(i, sum[i][:d])
	}

	var inverse mat.Dense
	err := inverse.Inverse(bg)
	if err != nil || !(mat.Norm(bg, 1)*mat.Norm(&inverse, 1) < worstCondition) {
		return t.weakDatumError()
	}

	var columns [maxMotions]row
	for j := range d {
		mat.Col(columns[j][:d], j, &inverse)
	}
	for n := range t.held {
		t.held[n].h = t.times(&t.held[n].b, &columns)
	}

	return nil
}

// Vector returns S·d for small changes d of the coordinates.
// Like gonum, it panics if d has the wrong length.
func (t *Transform) Vector(d []float64) []float64 {
	t.mustHaveOrder(len(d))
	var motion row
	for _, c := range t.held {
		motion.addScaled(d[c.index], &c.h)
	}

	result := make([]float64, len(d))
	for i, p := range t.points {
		g := t.g(i)
		for k := range int(p.Dim) {
			index := t.offsets[i] + k
			result[index] = d[index] - g[p.Dim.Axis(k)].dot(&motion)
		}
	}

	return result
}

// Motions returns G, one column for each open motion, scaled to about unit length at the fixed points.
func (t *Transform) Motions() *mat.Dense {
	result := mat.NewDense(t.offsets[len(t.points)], len(t.generators), nil)
	for i, p := range t.points {
		g := t.g(i)
		for k := range int(p.Dim) {
			result.SetRow(t.offsets[i]+k, g[p.Dim.Axis(k)][:len(t.generators)])
		}
	}
	return result
}

// Retained returns the diagonal blocks of S: how a point's own movement shows
// in its displacement. That is all of it, unless the point carries the datum.
func (t *Transform) Retained() []Block {
	blocks := make([]Block, len(t.points))
	for i, p := range t.points {
		for k := range int(p.Dim) {
			blocks[i][p.Dim.Axis(k)][p.Dim.Axis(k)] = 1
		}
	}

	for _, c := range t.held {
		g := t.g(c.point)
		dim := t.points[c.point].Dim
		for k := range int(dim) {
			blocks[c.point][dim.Axis(k)][c.axis] -= g[dim.Axis(k)].dot(&c.h)
		}
	}

	return blocks
}

// Leverage returns the most that any coordinate changes when the fixed points
// are 1 mm out, in mm. It is about 1 inside them, and large for a short baseline.
func (t *Transform) Leverage() float64 {
	var hh [maxMotions]row
	for _, c := range t.held {
		for i := range t.generators {
			hh[i].addScaled(c.h[i], &c.h)
		}
	}

	largest := 0.0
	for i, p := range t.points {
		g := t.g(i)
		for k := range int(p.Dim) {
			gk := &g[p.Dim.Axis(k)]
			ghh := t.times(gk, &hh)
			largest = max(largest, ghh.dot(gk))
		}
	}

	return math.Sqrt(largest)
}

// times returns the row r·m.
func (t *Transform) times(r *row, m *[maxMotions]row) (product row) {
	for i := range t.generators {
		if r[i] != 0 {
			product.addScaled(r[i], &m[i])
		}
	}
	return product
}

func (t *Transform) mustHaveOrder(n int) {
	if n != t.offsets[len(t.points)] {
		panic(mat.ErrShape)
	}
}
