package stransform

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// Similarity is the finite transformation x' = To + Linear·(x − From).
type Similarity struct {
	From, To [3]float64
	Linear   [3][3]float64
}

// Identity returns the similarity that changes nothing.
func Identity() Similarity {
	return Similarity{Linear: [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}
}

// Points returns the transformed points.
func (s Similarity) Points(points []Point) []Point {
	result := make([]Point, len(points))
	for i, p := range points {
		source := p
		if p.Located {
			source.Dim = Spatial
		}

		v := apply(s.Linear, relative(source, s.From))
		if source.Dim.HasPlan() {
			p.X, p.Y = s.To[0]+v[0], s.To[1]+v[1]
		}
		if p.Dim.HasHeight() {
			p.Z = s.To[2] + v[2]
		}

		result[i] = p
	}

	return result
}

// Cofactors returns the cofactors of the transformed points. The result is a
// view: each element is worked out from q when it is read.
func (s Similarity) Cofactors(points []Point, q mat.Symmetric) mat.Symmetric {
	if s.Linear == Identity().Linear {
		return q
	}

	view := &turned{q: q, rows: make([]turnedRow, 0, q.SymmetricDim())}
	for _, p := range points {
		first := len(view.rows)
		for k := range int(p.Dim) {
			r := turnedRow{}
			for l := range int(p.Dim) {
				if weight := s.Linear[p.Dim.Axis(k)][p.Dim.Axis(l)]; weight != 0 {
					r.source[r.terms] = first + l
					r.weight[r.terms] = weight
					r.terms++
				}
			}

			view.rows = append(view.rows, r)
		}
	}

	return view
}

// turned is L·Q·Lᵀ for a block-diagonal L.
type turned struct {
	q    mat.Symmetric
	rows []turnedRow
}

type turnedRow struct {
	terms  int
	source [3]int
	weight [3]float64
}

func (t *turned) Dims() (r, c int)  { return len(t.rows), len(t.rows) }
func (t *turned) SymmetricDim() int { return len(t.rows) }
func (t *turned) T() mat.Matrix     { return t }

func (t *turned) At(i, j int) (sum float64) {
	a, b := &t.rows[i], &t.rows[j]
	for k := range a.terms {
		for l := range b.terms {
			sum += a.weight[k] * b.weight[l] * t.q.At(a.source[k], b.source[l])
		}
	}
	return sum
}

const (
	// mostFitSteps is far more than Newton's method needs for figures that are alike.
	mostFitSteps = 50
	// fitTolerance is the error, in metres, that Fit may leave.
	fitTolerance = 1e-12
)

// Fit returns the similarity that brings the same points, given in another
// system, onto this network so that the datum's conditions hold between the
// two. It uses only the open motions, however large. For a plane pair with
// free scale this is the four-parameter transformation on p and r.
func (t *Transform) Fit(points []Point) (Similarity, error) {
	if err := t.checkSame(points); err != nil {
		return Similarity{}, err
	}

	s := Similarity{From: centroid(points, t.fixed), To: t.centre}
	s.Linear = t.roughRotation(points, s.From)

	// Newton's method on Bᵀ(x' − x) = 0 needs only the fixed points.
	fixed := *t
	source := make([]Point, len(t.fixed))
	fixed.held = slices.Clone(t.held)
	fixed.fixed = make([]int, len(t.fixed))
	place := make(map[int]int, len(t.fixed))

	for n, i := range t.fixed {
		source[n] = points[i]
		place[i] = n
		fixed.fixed[n] = n
	}

	for n := range fixed.held {
		fixed.held[n].point = place[t.held[n].point]
	}

	for range mostFitSteps {
		fixed.points = s.Points(source)
		if err := fixed.solve(); err != nil {
			return Similarity{}, err
		}

		var step row
		for n, c := range fixed.held {
			target := t.points[t.held[n].point].XYZ()[c.axis]
			reached := fixed.points[c.point].XYZ()[c.axis]
			step.addScaled(target-reached, &c.h)
		}

		t.advance(&s, &step)
		// The step just taken leaves an error of its square over the radius.
		if step.dot(&step) < fitTolerance*t.radius {
			return s, nil
		}
	}

	return Similarity{}, errors.New("the fixed points form quite different figures in the two systems")
}

// advance follows s by the finite motion whose first-order effect is G·step.
func (t *Transform) advance(s *Similarity, step *row) {
	var shift, turn [3]float64
	scale := [3]float64{1, 1, 1}
	for k, g := range t.generators {
		v := step[k] / t.radius
		switch g {
		case shiftX, shiftY, shiftZ:
			shift[g] = step[k]
		case turnX:
			turn[0] = v
		case turnY:
			turn[1] = v
		case turnZ:
			turn[2] = v
		case stretch:
			scale = [3]float64{scale[0] + v, scale[1] + v, scale[2] + v}
		case stretchPlan:
			scale = [3]float64{scale[0] + v, scale[1] + v, scale[2]}
		}
	}

	m := rotation(turn)
	for i := range m {
		m[i] = [3]float64{scale[i] * m[i][0], scale[i] * m[i][1], scale[i] * m[i][2]}
	}

	offset := apply(m, [3]float64{s.To[0] - t.centre[0], s.To[1] - t.centre[1], s.To[2] - t.centre[2]})
	for i := range offset {
		s.To[i] = t.centre[i] + offset[i] + shift[i]
	}

	s.Linear = product(m, s.Linear)
}

// roughRotation is the least-squares rotation over the fixed points, from
// which Newton's method converges whatever the angle between the systems.
func (t *Transform) roughRotation(points []Point, from [3]float64) [3][3]float64 {
	var cross [3][3]float64
	for _, i := range t.fixed {
		target := relative(t.points[i], t.centre)
		source := relative(points[i], from)
		for a := range 3 {
			for b := range 3 {
				cross[a][b] += target[a] * source[b]
			}
		}
	}

	switch {
	case t.free&Tilt != 0 && t.free&RotationZ != 0:
		return nearestRotation(cross)
	case t.free&RotationZ != 0:
		return rotation([3]float64{2: math.Atan2(cross[1][0]-cross[0][1], cross[0][0]+cross[1][1])})
	}

	return Identity().Linear
}

// nearestRotation is U·diag(1, 1, det(U·Vᵀ))·Vᵀ for m = U·Σ·Vᵀ (Kabsch).
func nearestRotation(m [3][3]float64) (r [3][3]float64) {
	var svd mat.SVD
	ok := svd.Factorize(mat.NewDense(3, 3, slices.Concat(m[0][:], m[1][:], m[2][:])), mat.SVDFull)
	if !ok {
		return Identity().Linear
	}

	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	sign := math.Copysign(1, mat.Det(&u)*mat.Det(&v))

	for i := range 3 {
		for j := range 3 {
			r[i][j] = u.At(i, 0)*v.At(j, 0) + u.At(i, 1)*v.At(j, 1) + sign*u.At(i, 2)*v.At(j, 2)
		}
	}

	return r
}

// rotation turns about the vector v by its length.
func rotation(v [3]float64) (m [3][3]float64) {
	if v[0] == 0 && v[1] == 0 {
		// Written out, so that heights stay exactly apart from plan positions.
		sin, cos := math.Sincos(v[2])
		return [3][3]float64{{cos, -sin, 0}, {sin, cos, 0}, {0, 0, 1}}
	}

	axis := r3.Vec{X: v[0], Y: v[1], Z: v[2]}
	turn := r3.NewRotation(r3.Norm(axis), axis).Mat()
	for i := range 3 {
		for j := range 3 {
			m[i][j] = turn.At(i, j)
		}
	}

	return m
}

func apply(m [3][3]float64, v [3]float64) (result [3]float64) {
	for i, r := range m {
		result[i] = r[0]*v[0] + r[1]*v[1] + r[2]*v[2]
	}
	return result
}

func product(a, b [3][3]float64) (result [3][3]float64) {
	for i := range 3 {
		for j := range 3 {
			result[i][j] = a[i][0]*b[0][j] + a[i][1]*b[1][j] + a[i][2]*b[2][j]
		}
	}
	return result
}
