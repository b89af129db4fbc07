package adjust

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/epochs/internal/network"
)

// reject removes the suspects that are clearly wrong, or else settles a dispute, and
// reports whether it changed anything. It goes on from the relaxed network, if there is one.
func (a *adjustment) reject(relaxed *network.Network) bool {
	from := cmp.Or(relaxed, a.net)
	culprits := slices.DeleteFunc(slices.Clone(a.flagged), func(s network.Suspect) bool {
		return !s.Removable() || isAmong(a.spared, &s.Observation)
	})
	if len(culprits) == 0 {
		return a.settleDispute(from)
	}

	a.net = from.Clone()
	a.net.Remove(func(o *network.Observation) bool { return isAmong(culprits, o) })
	a.rejected = append(a.rejected, culprits...)
	return true
}

func isAmong(suspects []network.Suspect, o *network.Observation) bool {
	return slices.ContainsFunc(suspects, func(s network.Suspect) bool { return s.Is(o) })
}

func labels(suspects []network.Suspect) (list []string) {
	for _, s := range suspects {
		list = append(list, s.Label())
	}
	return list
}

// varianceOf returns the a priori variance of an observation's value, as the solution gives it.
func (a *adjustment) varianceOf(equation network.Equation) float64 {
	f := make([]float64, a.net.Parameters())
	equation.AddTo(f, 1)
	return a.solution.Variance(f)
}

// readmit measures the rejected observations against the solution without them,
// and takes back any that fit it. It reports whether there were some.
func (a *adjustment) readmit() bool {
	s := a.solution
	before := len(a.rejected)
	factor := max(1, (network.StatedDOF+s.Omega)/float64(network.StatedDOF+s.DOF()))
	limit := factor * a.criticalValue(a.alpha, 0)
	kept := a.rejected[:0]

	for _, suspect := range a.rejected {
		if len(suspect.Twins) > 0 || !a.net.Usable(&suspect.Observation) {
			kept = append(kept, suspect)
			continue
		}

		equation := a.net.Linearise(&suspect.Observation)
		suspect.Blunder = equation.Misclosure
		suspect.W = -suspect.Blunder / math.Sqrt(suspect.Sigma*suspect.Sigma+a.varianceOf(equation))
		if suspect.W*suspect.W > limit {
			kept = append(kept, suspect)
		} else {
			a.net.Observations = append(a.net.Observations, suspect.Observation)
		}
	}

	a.rejected = kept
	slices.SortFunc(a.net.Observations, func(a, b network.Observation) int { return cmp.Or(a.Group-b.Group, a.Row-b.Row) })
	return len(kept) < before
}
