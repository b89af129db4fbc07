package series

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// distinctEvent is the share of its own weight that a step or a bend must keep
// beside the other terms. With less, the difference of the two weights is rounding.
const distinctEvent = 1e-8

// eventGains returns by how much the scaled misfit of all directions would fall
// with a step just before each row, and with a bend at each row. It takes O(n) for all rows together.
func (f *fitting) eventGains() (steps, bends []float64) {
	steps = make([]float64, f.rows.count())
	bends = make([]float64, f.rows.count())
	for _, s := range f.along {
		s.addGains(steps, bends, f.rows.seconds)
	}
	return steps, bends
}

// addGains adds (hᵀC⁻¹r)² / (hᵀC⁻¹h − hᵀC⁻¹X·N⁻¹·XᵀC⁻¹h) for each step and bend h.
func (s *solution) addGains(steps, bends, seconds []float64) {
	stepWeights, bendWeights := s.filter.eventWeights(seconds)
	stepsLeft := slices.Clone(stepWeights)
	bendsLeft := slices.Clone(bendWeights)

	// In this basis N is the identity.
	basis := make([][]float64, len(s.columns))
	for j, column := range s.columns {
		basis[j] = slices.Clone(column)
	}
	s.normal.WhitenRows(basis)

	for _, column := range basis {
		withStep, withBend := eventProducts(s.filter.weigh(column), seconds)
		for i := range seconds {
			stepsLeft[i] -= withStep[i] * withStep[i]
			bendsLeft[i] -= withBend[i] * withBend[i]
		}
	}

	withStep, withBend := eventProducts(s.filter.weigh(s.residuals), seconds)
	for i := range seconds {
		if stepsLeft[i] > distinctEvent*stepWeights[i] {
			steps[i] += withStep[i] * withStep[i] / (stepsLeft[i] * s.factor)
		}
		if bendsLeft[i] > distinctEvent*bendWeights[i] {
			bends[i] += withBend[i] * withBend[i] / (bendsLeft[i] * s.factor)
		}
	}
}

// eventProducts returns hᵀu for the step and the bend h at each row.
func eventProducts(u, seconds []float64) (steps, bends []float64) {
	n := len(u)
	steps = make([]float64, n)
	bends = make([]float64, n)
	steps[n-1] = u[n-1]
	for i := n - 2; i >= 0; i-- {
		steps[i] = steps[i+1] + u[i]
		bends[i] = bends[i+1] + (seconds[i+1]-seconds[i])*steps[i+1]
	}
	return steps, bends
}

// eventWeights returns hᵀC⁻¹h for the step and the bend h at each row.
func (w *whitener) eventWeights(seconds []float64) (steps, bends []float64) {
	own, later, laterByTime := w.diagonal(seconds)
	n := len(seconds)
	steps = make([]float64, n)
	bends = make([]float64, n)
	steps[n-1] = own[n-1]

	// mixed is the step at a row, times C⁻¹, times the bend at that row.
	mixed := 0.0
	for i := n - 2; i >= 0; i-- {
		interval := seconds[i+1] - seconds[i]
		steps[i] = steps[i+1] + own[i] + 2*later[i]
		bends[i] = bends[i+1] + 2*interval*mixed + interval*interval*steps[i+1]
		mixed += interval*steps[i+1] + laterByTime[i]
	}

	return steps, bends
}

// bestStep returns the step that fits best, given the gains of eventGains.
// In rows of several readings it is placed at the reading that fits best.
func (f *fitting) bestStep(gains []float64) term {
	s := f.rows.sample
	row := 1 + floats.MaxIdx(gains[1:])
	step := term{kind: stepTerm, at: s.seconds[f.rows.first[row]], found: true}

	from := f.rows.first[row-1]
	to := f.rows.first[row+1]
	if to-from == 2 {
		return step
	}

	rough := f.with(append(slices.Clip(f.terms), step))
	if rough == nil {
		return step
	}

	// Moving the step past a reading adds its size d to that reading's residual r, or takes it away.
	size := rough.combine(rough.only(len(f.terms), 1))
	residuals := rough.residuals(from, to)
	var misfit, least float64
	best := from
	for i := from; i < to-1; i++ {
		for k, along := range rough.along {
			after := residuals[k][i-from]
			if i < f.rows.first[row] {
				after -= size[k]
			}
			misfit += size[k] * (2*after + size[k]) / (along.factor * s.variances[k][i])
		}

		if misfit < least {
			least = misfit
			best = i + 1
		}
	}

	step.at = s.seconds[max(best, 1)]
	return step
}

// bestBend returns the bend that fits best. It needs two rows on either side, or it would be a step.
func (f *fitting) bestBend(gains []float64) (bend term, ok bool) {
	const margin = 2
	if len(gains) <= 2*margin {
		return term{}, false
	}

	row := margin + floats.MaxIdx(gains[margin:len(gains)-margin])
	return term{kind: bendTerm, at: f.rows.seconds[row], length: f.rows.sample.span(), found: true}, true
}
