package adjust

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
)

// propagate finds how the errors of the ties move the solution (Skórczyński).
// With B the ties' columns of the equations, a change dc in them moves the
// other parameters by −N⁻¹AᵀPB·dc. The columns of L in Cc = L·Lᵀ are independent such changes.
func (a *adjustment) propagate() error {
	if a.catalogue == nil {
		return nil
	}

	var members, parameters []int
	for i, o := range a.catalogue.Observations {
		k := 3*o.Points[0] + o.Axes()[0]
		if a.net.Role(k) == epochs.Fixed && !slices.Contains(parameters, k) {
			members = append(members, i)
			parameters = append(parameters, k)
		}
	}

	// The covariance from a free network is singular, up to rounding.
	const rounding = 1e-9
	factor := linalg.FactorDense(a.catalogue.CovarianceOf(members), rounding)
	if factor.Negative >= 0 {
		return errors.New("the covariance matrix of the ties is not positive semi-definite at " + a.catalogue.Observations[members[factor.Negative]].Label())
	}

	s := a.solution
	for j := range members {
		unit := make([]float64, len(members))
		shift := make([]float64, a.net.Parameters())
		unit[j] = 1
		for i, v := range factor.Colour(unit) {
			shift[parameters[i]] = v
		}

		weighted := s.Weights.Times(network.Times(s.Equations, shift)) // P·B·dc
		floats.Sub(shift, s.Solve(s.Transposed(s.Equations, weighted)))
		s.Datum.Apply(shift)
		a.tieErrors = append(a.tieErrors, shift)
	}

	return nil
}
