package adjust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/stats"
)

const (
	// mostSuspects bounds one search; a rejection searches again.
	mostSuspects = 100
	// A search goes on beyond the last certain blunder for one step in every
	// dofPerLookAhead degrees of freedom, within these bounds.
	leastLookAhead  = 3
	mostLookAhead   = 25
	dofPerLookAhead = 10
	// dependent is the share of its variance below which a suspect's blunder cannot be told from the others'.
	dependent = 1e-12
)

// criticalValue is what w² exceeds by chance alpha anywhere among the observations that can be tested.
func (a *adjustment) criticalValue(alpha float64, dof int) float64 {
	tested := 0
	for _, r := range a.redundancy {
		if math.Abs(r) > network.Uncontrolled {
			tested++
		}
	}
	return stats.Critical(alpha/float64(max(tested, 1)), 1, dof)
}

// A snooper takes observations out of a linear solution, one at a time, by
// rank-one updates of g = P·v and of its covariance W = P·C_v·P.
type snooper struct {
	*network.Solution
	observations []network.Observation
	weight       []float64 // the diagonal of P
	g, variance  []float64 // variance is the diagonal of W
	omega        float64
	updates      [][]float64 // W has lost u·uᵀ for each
}

// snoop runs Baarda's test on the worst observation, takes that out, and goes
// on. It looks a few steps beyond the last certain one, since several blunders
// hide each other by inflating m0 (Rosner).
func (a *adjustment) snoop(solution *network.Solution) (suspects []network.Suspect) {
	a.redundancy, a.variance = solution.Reliability(solution.Equations)
	s := &snooper{
		Solution: solution, observations: a.net.Observations, weight: solution.Weights.Diagonal(len(a.variance)),
		g: solution.Weights.Times(solution.Residuals), variance: slices.Clone(a.variance), omega: solution.Omega,
	}

	critical := a.criticalValue(a.alpha, 0)
	dof := solution.DOF()
	strict := a.criticalValue(network.RejectShare*a.alpha, 0)
	lookAhead := min(leastLookAhead+dof/dofPerLookAhead, mostLookAhead)

	// Of the suspects so far, the first "certain" are clearly wrong, and the first "flagged" fail the plain test.
	certain, flagged := 0, 0
	for len(suspects) < min(dof, mostSuspects, certain+lookAhead) {
		worst := s.worst()
		if s.squared(worst) <= critical {
			break
		}

		found := s.takeOut(worst, critical)
		suspects = append(suspects, found)

		// squared is against the stated precision, and ratio against that of the other observations.
		left := dof - len(suspects)
		squared := found.W * found.W
		ratio := squared / s.varianceFactor(found.Kind, left)
		allEarlierFlagged := flagged == len(suspects)-1

		switch {
		case squared > strict && ratio > a.criticalValue(network.RejectShare*a.alpha, network.StatedDOF+left):
			certain = len(suspects)
			flagged = len(suspects)
		case ratio > critical && allEarlierFlagged:
			flagged = len(suspects)
		}
	}

	for k := range certain {
		suspects[k].Certain = true
	}

	return s.keepSignificant(suspects[:flagged], critical)
}

// squared returns w², or zero for an observation that cannot be tested.
func (s *snooper) squared(i int) float64 {
	if s.variance[i] < network.Uncontrolled*s.weight[i] {
		return 0
	}
	return s.g[i] * s.g[i] / s.variance[i]
}

func (s *snooper) worst() (worst int) {
	for i := range s.g {
		if s.squared(i) > s.squared(worst) {
			worst = i
		}
	}
	return worst
}

// column returns W·eᵢ, where W = P − P·A·N⁻·Aᵀ·P before any update.
func (s *snooper) column(i int) []float64 {
	unit := make([]float64, len(s.g))
	unit[i] = 1
	step := s.Solve(s.Transposed(s.Equations, s.Weights.Times(unit)))
	floats.Sub(unit, network.Times(s.Equations, step))
	column := s.Weights.Times(unit)

	for _, u := range s.updates {
		floats.AddScaled(column, -u[i], u)
	}

	return column
}

// takeOut removes observation i from the solution, and returns it as a suspect.
// Its twins are those that were about as suspect, and are cleared by its removal.
func (s *snooper) takeOut(i int, critical float64) network.Suspect {
	found := network.Suspect{Observation: s.observations[i], Index: i, W: s.g[i] / math.Sqrt(s.variance[i])}
	u := s.column(i)
	floats.Scale(1/math.Sqrt(s.variance[i]), u)
	squared := found.W * found.W

	for j := range u {
		before := s.squared(j)
		s.g[j] -= u[j] * found.W
		s.variance[j] -= u[j] * u[j]

		rival := j != i && network.AboutAsLikely(before, squared)
		if rival && s.squared(j) < min(critical, before/2) {
			found.Twins = append(found.Twins, s.observations[j].Label())
		}
	}

	s.variance[i] = 0
	s.omega = max(s.omega-squared, 0)
	s.updates = append(s.updates, u)
	return found
}

// varianceFactor is how much worse than stated the remaining observations are:
// all of them or those of one kind, whichever is more.
func (s *snooper) varianceFactor(kind epochs.Kind, dof int) float64 {
	var sum, redundancy float64
	for i := range s.observations {
		if s.observations[i].Kind == kind {
			sum += s.g[i] * s.g[i] / s.weight[i]
			redundancy += s.variance[i] / s.weight[i]
		}
	}

	ofAll := (network.StatedDOF + s.omega) / float64(network.StatedDOF+dof)
	ofKind := (network.StatedDOF + sum) / (network.StatedDOF + redundancy)
	return max(ofAll, ofKind)
}

// keepSignificant estimates the suspects' blunders together, and lets go of any that only carried the errors of others.
func (s *snooper) keepSignificant(suspects []network.Suspect, critical float64) []network.Suspect {
	// With U the updates at the suspects' rows, their part of W is U·Uᵀ and their part of g is U·w.
	count := len(suspects)
	w := linalg.NewSym(count)
	g := make([]float64, count)
	rows := make([]int, count)
	for k, first := range suspects {
		rows[k] = k
		for step, u := range s.updates[:k+1] {
			g[k] += u[first.Index] * suspects[step].W
			for m := step; m <= k; m++ {
				w.Add(k, m, u[first.Index]*u[suspects[m].Index])
			}
		}
	}

	for len(rows) > 0 {
		inverse := linalg.FactorDense(linalg.Copy(linalg.Select(w, rows)), dependent).Inverse()
		weakest := 0
		for k, bias := range inverse.MulVec(network.Pick(g, rows)) {
			suspects[k].Blunder = -bias
			suspects[k].W = bias / math.Sqrt(max(inverse.At(k, k), math.SmallestNonzeroFloat64))
			if math.Abs(suspects[k].W) < math.Abs(suspects[weakest].W) {
				weakest = k
			}
		}

		if suspects[weakest].W*suspects[weakest].W > critical {
			break
		}

		suspects = slices.Delete(suspects, weakest, weakest+1)
		rows = slices.Delete(rows, weakest, weakest+1)
	}

	return suspects
}
