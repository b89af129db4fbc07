package stransform

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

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
