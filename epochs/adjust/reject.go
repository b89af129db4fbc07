package adjust

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
)

// reject removes the suspects that are clearly wrong, and reports whether there
// were any. It goes on from the relaxed network, if there is one.
func (a *adjustment) reject(relaxed *network.Network) bool {
	rest := cmp.Or(relaxed, a.net).Clone()
	culprits := slices.DeleteFunc(slices.Clone(a.flagged), func(s network.Suspect) bool { return !s.Removable() })
	if len(culprits) == 0 {
		if !a.dominated() {
			return false
		}

		affordable := dropWithTwins(rest, a.flagged[0])
		if !affordable {
			return false
		}

		culprits = a.flagged[:1]
	}

	rest.Remove(func(o *network.Observation) bool {
		return slices.ContainsFunc(culprits, func(s network.Suspect) bool { return s.Is(o) })
	})

	a.net = rest
	a.rejected = append(a.rejected, culprits...)
	return true
}

// dominantShare is the share of vᵀPv at which one blunder doubles m0: 1/√(1 − 0.75) = 2.
const dominantShare = 0.75

// dominated reports whether the first suspect is a certain blunder that would
// about double m0, and so hide movements all over the network.
func (a *adjustment) dominated() bool {
	if len(a.flagged) == 0 || !a.flagged[0].Certain || a.solution == nil {
		return false
	}
	return math.Abs(a.flagged[0].W) > math.Sqrt(dominantShare*a.solution.Omega)
}

// dropWithTwins removes a blunder that cannot be located, with all the
// observations that it may be in. It reports whether that costs one point at
// most and leaves the rest checked, as when two stations disagree about a target.
func dropWithTwins(net *network.Network, s network.Suspect) bool {
	before, _ := net.Coordinates()
	defect := len(net.Open())

	isTwin := func(o *network.Observation) bool { return slices.Contains(s.Twins, o.Label()) }
	net.Remove(s.Is)
	net.Omit(isTwin, "the error found in "+s.Label()+" may lie here instead")
	net.Prune()

	system, err := net.MakeRigid()
	if err != nil || system.Defect != defect || len(net.Observations) <= system.Unknowns-defect {
		return false
	}

	after, _ := net.Coordinates()
	dims := map[string]int{}
	for _, p := range after {
		dims[p.ID] = int(p.Dim)
	}

	lost := slices.DeleteFunc(before, func(p epochs.Point) bool { return dims[p.ID] == int(p.Dim) })
	return len(lost) <= 1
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
		f := make([]float64, a.net.Parameters())
		equation.AddTo(f, 1)

		suspect.Blunder = equation.Misclosure
		suspect.W = -suspect.Blunder / math.Sqrt(suspect.Sigma*suspect.Sigma+s.Variance(f))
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
