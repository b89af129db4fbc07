package adjust

import (
	"maps"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/stats"
)

// powerQuantile is the normal quantile of a power of 80 %.
const powerQuantile = 0.8416212335729143

func (a *adjustment) residuals() []Residual {
	s := a.solution
	weighted := s.Weights.Times(s.Residuals)
	weights := s.Weights.Diagonal(len(s.Residuals))
	reach := math.Sqrt(a.criticalValue(a.alpha, 0)) + powerQuantile
	residuals := make([]Residual, len(s.Residuals))

	for i := range residuals {
		o, e := &a.net.Observations[i], &s.Equations[i]
		residuals[i] = Residual{
			Observation: o.Observation, Group: o.Group, Index: o.Row,
			Adjusted: e.Computed + e.Misclosure + s.Residuals[i], Detectable: math.Inf(1),
			Residual: s.Residuals[i],
		}

		if r := &residuals[i]; a.variance[i] >= network.Uncontrolled*weights[i] {
			sigma := math.Sqrt(a.variance[i])
			r.Redundancy = a.redundancy[i]
			r.Standardised = weighted[i] / sigma
			r.Detectable = reach / sigma
		}

		residuals[i].VarianceRatio = 1 - residuals[i].Redundancy
		for _, shift := range a.tieErrors {
			residuals[i].VarianceRatio += math.Pow(e.Dot(shift)/o.Sigma, 2)
		}
	}

	for _, s := range a.flagged {
		residuals[s.Index].Flagged = true
	}

	return residuals
}

func (a *adjustment) quality() *epochs.Quality {
	s := a.solution
	return &epochs.Quality{
		Observations: len(s.Equations), Unknowns: s.Unknowns, Defect: s.Defect,
		ModelTest: network.TestModel(s.Omega, s.DOF(), 1-a.alpha), Factors: a.varianceFactors(),
		Rejected: network.Outliers(a.rejected), Flagged: network.Outliers(a.flagged), LeftOut: a.net.Omissions,
	}
}

// varianceFactors divides each kind's share of vᵀPv by its share of the degrees of freedom.
func (a *adjustment) varianceFactors() (factors []epochs.VarianceFactor) {
	s := a.solution
	sums := map[epochs.Kind]epochs.VarianceFactor{}
	for i, weighted := range s.Weights.Times(s.Residuals) {
		kind := a.net.Observations[i].Kind
		sum := sums[kind]
		sum.Count++
		sum.Redundancy += a.redundancy[i]
		sum.Factor += weighted * s.Residuals[i]
		sums[kind] = sum
	}

	for _, kind := range slices.Sorted(maps.Keys(sums)) {
		if sum := sums[kind]; sum.Redundancy > 0.01 {
			sum.Kind = kind.String()
			sum.Factor = max(sum.Factor, 0) / sum.Redundancy
			factors = append(factors, sum)
		}
	}

	return factors
}

func (a *adjustment) qualityFindings(q *epochs.Quality) (findings epochs.Findings) {
	// One sound survey in twenty fails each test, and a warning is repeated with every
	// result. So the narrow failures stay among the quality figures alone.
	const large, chance = 1.5, 1e-4
	strict := a.criticalValue(network.RejectShare*a.alpha, 0)
	findings = network.SuspectFindings(a.rejected, slices.DeleteFunc(slices.Clone(a.flagged), func(s network.Suspect) bool { return s.W*s.W <= strict }))
	if t := q.ModelTest; t != nil && t.Ratio > large && t.Ratio*t.Ratio > stats.Critical(chance, a.solution.DOF(), 0) {
		findings.Add(epochs.Doubtf("m0-too-large", "m0 is %.1f times its a priori value: "+
			"the observations are less precise than stated, or hold blunders, or disagree with the ties.", t.Ratio))
	}
	return findings
}
