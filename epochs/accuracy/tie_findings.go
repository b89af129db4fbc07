package accuracy

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/stats"
)

// note records findings in both Findings and Warnings.
func (s *TieStudy) note(findings ...epochs.Finding) {
	for _, f := range findings {
		if !slices.Contains(s.Findings, f) {
			s.Findings = append(s.Findings, f)
			s.Warnings = append(s.Warnings, f.Text)
		}
	}
}

// noteDisagreement tests the fixed ties against the free network, and reports a shrinkage below the share a.
func (s *TieStudy) noteDisagreement(a float64) {
	free := &s.Variants[0]
	fixed := &s.Variants[1]
	variance := free.Epoch.M0Apriori * free.Epoch.M0Apriori
	dof := 0
	if free.FoundShrinkage > 0 {
		variance = free.Epoch.M0 * free.Epoch.M0
		dof = free.Epoch.DOF
	}

	if fixed.Conditions > 0 {
		s.Disagreement = stats.PValue(fixed.Sums.DeltaDelta/float64(fixed.Conditions)/variance, fixed.Conditions, dof)
	}

	if s.Disagreement < disagreementLevel {
		s.note(epochs.Doubtf("ties-disagree", "Taken as exact, the ties disagree with the observations by more than chance allows: "+
			"fixing them bends the network, and takes m0 from %.3g to %.3g.", math.Sqrt(variance), fixed.Epoch.M0))
	}

	if fixed.FoundShrinkage > 0 && fixed.FoundShrinkage < a {
		s.note(epochs.Doubtf("ties-shrink-errors", "Fixed ties shrink the stated errors of the adjusted observations to %.0f %% of the free ones, "+
			"although nothing was measured better.", 100*fixed.FoundShrinkage))
	}
}

// noteUnderstatedErrors names the new point whose error the fixed ties understate most, if by more than a tenth.
func (s *TieStudy) noteUnderstatedErrors() {
	fixed := &s.Variants[len(s.Variants)-3]
	propagated := &s.Variants[len(s.Variants)-1]
	var stated, supported float64
	worst := ""
	least := 1 / understatement
	m0 := fixed.Epoch.UnitError()

	for i, p := range fixed.Epoch.Points {
		a := m0 * math.Sqrt(trace(fixed.Blocks[i]))
		b := m0 * math.Sqrt(trace(propagated.Blocks[i]))
		if a > 0 && a < least*b && b > leastShownError {
			worst = p.ID
			least = a / b
			stated = a
			supported = b
		}
	}

	if worst != "" {
		s.note(epochs.Doubtf("ties-understate-errors", "With fixed ties the stated accuracy is better than the ties can support: "+
			"point %s shows %.2f mm, but has %.2f mm once their errors are carried into it.", worst, 1000*stated, 1000*supported))
	}
}
