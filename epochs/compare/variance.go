package compare

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/stats"
)

// varianceRatio returns (m0 / m0_apriori)².
func varianceRatio(e *epochs.Epoch) float64 { return e.M0 * e.M0 / (e.M0Apriori * e.M0Apriori) }

// errorFree is the variance ratio below which m0 is rounding, as with made-up observations.
const errorFree = 1e-6

// poolVariances weighs the two variance ratios by their degrees of freedom.
func (p *pairing) poolVariances(before, after *epochs.Epoch) {
	p.factor = 1
	dof := before.DOF + after.DOF
	if p.Apriori || dof == 0 {
		return
	}

	k0 := varianceRatio(before)
	k1 := varianceRatio(after)
	pooled := (float64(before.DOF)*k0 + float64(after.DOF)*k1) / float64(dof)
	if pooled < errorFree {
		p.remarkf("m0-near-zero", "Both adjustments have an m0 of about zero, so the a priori precision is used.")
		return
	}

	p.factor = pooled
	p.dof = dof

	// The test is two-sided.
	differs := func(tail float64) bool { return 2*min(tail, 1-tail) < p.Alpha }
	if before.DOF == 0 || after.DOF == 0 {
		if differs(stats.PValue(pooled, dof, 0)) {
			p.remarkf("variance-borrowed",
				"One epoch has no degrees of freedom, so its errors are scaled like the other's, to %.2f times those stated. "+
					"Use the a priori variance if they hold as they are.", math.Sqrt(pooled))
		}
	} else if differs(stats.PValue(k0/k1, before.DOF, after.DOF)) {
		p.doubtf("precision-differs",
			"The epochs differ in precision: m0 is %.2f times its a priori value in the old and %.2f in the new. "+
				"The errors pool the two, so look for a blunder or wrong weights in the worse one.", math.Sqrt(k0), math.Sqrt(k1))
	}
}
