package adjust

import (
	"maps"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/stats"
)

const (
	// powerQuantile is the normal quantile of a power of 80 %.
	powerQuantile = 0.8416212335729143
	// leastRedundancy is what a kind of observation needs for its variance factor to mean anything.
	leastRedundancy = 0.01
)

// One sound survey in twenty fails the model test, and a finding is repeated with
// every result. So m0 is a doubt only if it is both this many times its a priori
// value and this unlikely. Narrow failures stay among the quality figures.
const (
	doubtfulM0Ratio  = 1.5
	doubtfulM0Chance = 1e-4
)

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

		r := &residuals[i]
		if a.variance[i] >= network.Uncontrolled*weights[i] {
			sigma := math.Sqrt(a.variance[i])
			r.Redundancy = a.redundancy[i]
			r.Standardised = weighted[i] / sigma
			r.Detectable = reach / sigma
		}

		r.VarianceRatio = 1 - r.Redundancy
		for _, shift := range a.tieErrors {
			r.VarianceRatio += math.Pow(e.Dot(shift)/o.Sigma, 2)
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
		if sum := sums[kind]; sum.Redundancy > leastRedundancy {
			sum.Kind = kind.String()
			sum.Factor = max(sum.Factor, 0) / sum.Redundancy
			factors = append(factors, sum)
		}
	}

	return factors
}

// qualityFindings reports the outliers and an m0 that is far too large. A suspect
// that only just fails its test is left to the quality figures.
func (a *adjustment) qualityFindings(q *epochs.Quality) epochs.Findings {
	strict := a.criticalValue(network.RejectShare*a.alpha, 0)
	marginal := func(s network.Suspect) bool { return s.W*s.W <= strict }
	findings := network.SuspectFindings(a.rejected, slices.DeleteFunc(slices.Clone(a.flagged), marginal))

	t := q.ModelTest
	if t != nil && t.Ratio > doubtfulM0Ratio && t.Ratio*t.Ratio > stats.Critical(doubtfulM0Chance, a.solution.DOF(), 0) {
		findings.Add(epochs.Doubtf("m0-too-large", "m0 is %.1f times its a priori value: "+
			"the observations are less precise than stated, or hold blunders, or disagree with the ties.", t.Ratio))
	}

	return findings
}
