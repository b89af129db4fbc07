package adjust

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/prose"
)

// A dispute is a certain blunder that may lie in any of several observations, as
// when two readings of a prism disagree. Rejecting one of them would be a guess.

const (
	// dominantShare is the share of vᵀPv at which one blunder doubles m0: 1/√(1 − 0.75) = 2.
	dominantShare = 0.75
	// mostBias is how many of its stated mean errors a blunder that is kept may move a coordinate.
	mostBias = 5
	// beyondNoise is the w that a sound survey never reaches, so that chance costs no point.
	beyondNoise = 10
)

// settleDispute deals with the first dispute that does harm, and reports whether there was one.
// It drops the observations if that costs little, and else gives them errors as large as the blunder.
func (a *adjustment) settleDispute(from *network.Network) bool {
	if a.solution == nil {
		return false
	}

	for _, s := range a.flagged {
		if !s.Certain || len(s.Twins) == 0 || isAmong(a.widened, &s.Observation) {
			continue
		}

		misleading := a.bias(s) > mostBias
		grave := a.dominates(s) || (misleading && a.strength(s) > beyondNoise)
		if grave && !isAmong(a.spared, &s.Observation) {
			rest := from.Clone()
			affordable := dropWithTwins(rest, s)
			if affordable {
				a.net = rest
				a.rejected = append(a.rejected, s)
				return true
			}
		}

		if misleading {
			a.net = a.withWiderErrors(from, s)
			a.widened = append(a.widened, s)
			return true
		}
	}

	return false
}

// dominates reports whether a blunder would about double m0, and so hide movements all over the network.
func (a *adjustment) dominates(s network.Suspect) bool {
	return s.W*s.W > dominantShare*a.solution.Omega
}

// candidates returns the indices of the observations in which a suspect's blunder may lie.
func (a *adjustment) candidates(s network.Suspect) (indices []int) {
	for i := range a.net.Observations {
		if o := &a.net.Observations[i]; s.Is(o) || slices.Contains(s.Twins, o.Label()) {
			indices = append(indices, i)
		}
	}
	return indices
}

// strength returns a suspect's |w|. That found together with other suspects is too small
// if they only carry a part of its blunder, so its own counts if that is larger.
func (a *adjustment) strength(s network.Suspect) float64 {
	r := max(a.redundancy[s.Index], network.Uncontrolled)
	own := a.solution.Residuals[s.Index] / (s.Sigma * math.Sqrt(r))
	return max(math.Abs(s.W), math.Abs(own))
}

// bias returns the most that a blunder, if kept, moves any coordinate, in mean errors as they
// would be stated. It is Baarda's external reliability, |w|·√((1 − r)/r), over m0.
func (a *adjustment) bias(s network.Suspect) float64 {
	r := 1.0
	for _, i := range a.candidates(s) {
		r = min(r, max(a.redundancy[i], network.Uncontrolled))
	}

	m0 := math.Sqrt(max(1, a.solution.Omega/float64(a.solution.DOF())))
	return a.strength(s) * math.Sqrt((1-r)/r) / m0
}

// withWiderErrors adds to the error of each candidate the blunder that it would have to hold, |w|·σ/√r.
func (a *adjustment) withWiderErrors(from *network.Network, s network.Suspect) *network.Network {
	net := from.Clone()
	w := a.strength(s)
	for _, i := range a.candidates(s) {
		o := &net.Observations[i]
		blunder := w * o.Sigma / math.Sqrt(max(a.redundancy[i], network.Uncontrolled))
		o.Sigma = math.Hypot(o.Sigma, blunder)
	}
	return net
}

// flagWidened lists the widened suspects among the flagged ones: with their new errors they pass the test.
func (a *adjustment) flagWidened() {
	for _, s := range a.widened {
		s.Index = slices.IndexFunc(a.net.Observations, func(o network.Observation) bool { return s.Is(&o) })
		if s.Index >= 0 && !isAmong(a.flagged, &s.Observation) {
			a.flagged = append(a.flagged, s)
		}
	}

	if len(a.widened) > 0 {
		a.findings.Add(epochs.Doubtf("blunder-not-located",
			"The blunder in or near %s cannot be located, so the errors of the points that depend on it are widened to cover it.",
			prose.List(labels(a.widened))))
	}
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
