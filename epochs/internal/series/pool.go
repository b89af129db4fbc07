package series

// Pool weighs the variance ratios (m0 / m0_apriori)² of many adjustments by their degrees of freedom.
type Pool struct {
	sum float64
	dof int
}

// Add takes in one adjustment.
func (p *Pool) Add(ratio float64, dof int) {
	if dof > 0 {
		p.sum += float64(dof) * ratio
		p.dof += dof
	}
}

// roundingRatio is the ratio below which m0 is rounding, as with made-up observations.
const roundingRatio = 1e-6

// Factor returns what scales the a priori variances, with its degrees of freedom. Zero means that it is taken as known.
func (p *Pool) Factor(apriori bool) (factor float64, dof int) {
	if apriori || p.sum <= roundingRatio*float64(p.dof) {
		return 1, 0
	}
	return p.sum / float64(p.dof), p.dof
}
