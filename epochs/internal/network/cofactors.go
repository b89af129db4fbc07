package network

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/internal/linalg"
)

// Covariance returns that of the chosen parameters in the solution's datum, in the sparse form.
// Each of the shifts is what one more independent error does to all parameters.
func (s *Solution) Covariance(parameters []int, shifts [][]float64) *linalg.Parts {
	normal := s.matrix.Blank()
	s.addNormals(normal, s.Equations, s.Weights)
	lower, numbers := normal.Lower(s.pointColumns())

	p := &linalg.Parts{Normal: lower, Coordinates: &linalg.Rows{}, Errors: &linalg.Rows{}}
	for _, k := range parameters {
		if s.Adjusts(k) {
			p.Coordinates.Append(linalg.Entry{Column: numbers[s.column[k]], Value: 1})
		} else {
			p.Coordinates.Append()
		}
	}

	for k, g := range s.Datum.g {
		p.Motions = append(p.Motions, withoutNoise(Pick(g, parameters)))
		p.Conditions = append(p.Conditions, withoutNoise(Pick(s.Datum.b[k], parameters)))
	}

	for _, shift := range shifts {
		p.Errors.AppendDense(Pick(shift, parameters))
	}

	return p
}

// withoutNoise zeroes what is only rounding beside the largest element, since noise cannot be compressed.
func withoutNoise(v []float64) []float64 {
	limit := 1e-14 * floats.Norm(v, math.Inf(1))
	for i := range v {
		if math.Abs(v[i]) < limit {
			v[i] = 0
		}
	}
	return v
}
