package compare

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/stats"
)

// varianceRatio returns (m0 / m0_apriori)².
func varianceRatio(e *epochs.Epoch) float64 { return e.M0 * e.M0 / (e.M0Apriori * e.M0Apriori) }

// errorFree is the variance ratio below which m0 is rounding, as with made-up observations.
const errorFree = 1e-6

// VarianceRecord sums up the variance ratios (m0 / m0_apriori)² of a site's epochs.
type VarianceRecord struct {
	// Sum is Σ fᵢ·kᵢ, and DOF is Σ fᵢ.
	Sum float64 `json:"sum"`
	DOF int     `json:"dof"`
}

const (
	// statedDOF is what the stated precision is worth as evidence: it is then right within a factor of about 1.5.
	statedDOF = 10
	// poorDayAlpha is the level at which two epochs count as less precise than the record.
	poorDayAlpha = 0.01
	// wildRatio bounds one epoch's variance against the record's, so that a blunder does not blunt years of tests.
	wildRatio = 9
)

// Add takes an epoch into the record.
func (r *VarianceRecord) Add(e *epochs.Epoch) {
	if e.DOF > 0 {
		r.Sum += float64(e.DOF) * min(varianceRatio(e), wildRatio*r.ratio())
		r.DOF += e.DOF
	}
}

// ratio returns k = (ν₀ + Σ fᵢ·kᵢ) / (ν₀ + Σ fᵢ), with ν₀ = statedDOF.
func (r *VarianceRecord) ratio() float64 { return (statedDOF + r.Sum) / float64(statedDOF+r.DOF) }

// addRecord pools the two epochs' variance factor with the record and the stated precision.
// If no adjustment ever had a degree of freedom, the stated precision is all there is.
func (p *pairing) addRecord() {
	if p.Record == nil || p.Apriori || p.dof+p.Record.DOF == 0 {
		return
	}

	// A long record must not hide a poor day, so it then counts no more than the stated precision does.
	weight := statedDOF + p.Record.DOF
	if p.dof > 0 && stats.PValue(p.factor/p.Record.ratio(), p.dof, weight) < poorDayAlpha {
		weight = statedDOF
	}

	p.factor = (float64(weight)*p.Record.ratio() + float64(p.dof)*p.factor) / float64(weight+p.dof)
	p.dof += weight
}

// blindingFactor is how many times larger a movement must be, for want of degrees of freedom, to earn a warning.
const blindingFactor = 2

// warnAboutFewDegrees says when m0 is so uncertain that the tests can hardly find anything.
func (p *pairing) warnAboutFewDegrees(points []Displacement) {
	if p.dof == 0 || p.Record != nil {
		return
	}

	rank := int(points[0].Point.Dim)
	level := p.Alpha / float64(len(points))
	factor := math.Sqrt(stats.Critical(level, rank, p.dof) / stats.Critical(level, rank, 0))
	if factor > blindingFactor {
		p.doubtf("few-degrees-of-freedom",
			"The two adjustments have only %s of freedom, so m0 is poorly known and the tests are nearly blind: a movement must be "+
				"%.0f times larger to be significant. If the stated precision can be trusted, use the variance \"apriori\".",
			prose.Count(p.dof, "degree"), factor)
	}
}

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
