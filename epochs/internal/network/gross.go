package network

import "math"

// grossShare is the misfit, as a share of the sight, beyond which a blunder
// bends the geometry too much for linear statistics.
const grossShare = 2e-3

// grossSigmas is the misfit, in standard deviations, that no noise explains.
const grossSigmas = 20

// Strain returns a misfit of an observation as a share of its sight.
func (n *Network) Strain(o *Observation, misfit float64) float64 {
	if o.Kind.Angular() {
		return math.Abs(misfit)
	}
	return math.Abs(misfit) / max(n.Span(o), 1)
}

// Gross reports whether a misfit is far beyond both noise and linearity.
func (n *Network) Gross(o *Observation, misfit float64) bool {
	return math.Abs(misfit) > grossSigmas*o.Sigma && n.Strain(o, misfit) > grossShare
}

// Strained reports whether any residual is gross.
func (s *Solution) Strained() bool {
	for i, v := range s.Residuals {
		if s.network.Gross(&s.network.Observations[i], v) {
			return true
		}
	}
	return false
}

// Relax moves the network to where most observations fit, however wrong a few
// are, by reweighting with Cauchy's function on a shrinking scale. It returns
// the misfit, in a measure that gross errors barely raise.
func (s *System) Relax() (misfit float64) {
	const (
		// The scale is a strain. It ends well below a gross one.
		firstScale = 0.1
		lastScale  = grossShare / 20
		shrink     = 0.7
		// mostDamping keeps the weights close enough together to be factorised.
		mostDamping = 1e7
	)

	n := s.network
	n.Orient()
	weights := make(Weights, len(n.Observations))
	for i := range weights {
		weights[i] = Block{Members: []int{i}, Weight: []float64{0}}
	}

	for scale := firstScale; scale > lastScale; scale *= shrink {
		equations := n.Equations()
		for i := range equations {
			o := &n.Observations[i]
			unit := n.Strain(o, 1)
			strain := n.Strain(o, equations[i].Misclosure)
			weights[i].Weight[0] = unit * unit / (1 + min(strain*strain/(scale*scale), mostDamping))
		}

		solution, err := s.stepWith(equations, weights)
		if err != nil {
			break
		}

		n.Move(solution.step, n.safeShare(solution.step))
	}

	for i, e := range n.Equations() {
		misfit += math.Log1p(n.Strain(&n.Observations[i], e.Misclosure) / grossShare)
	}

	return misfit
}
