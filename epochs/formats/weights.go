package formats

import (
	"deformation-monitor/epochs/formats/internal/finding"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/precision"
)

// fillSigmas gives the precision that the user has set to observations that
// have none. gama-local input gets no defaults: there, a gap is a mistake.
func fillSigmas(s *epochs.Survey, model precision.Model) {
	var rules []string
	for _, g := range s.Groups {
		for i := range g.Observations {
			o := &g.Observations[i]
			if o.Sigma != 0 || g.Covariance != nil {
				continue
			}

			length := o.Value
			if o.Kind == epochs.HeightDifference {
				length = 0 // The value is not the length of the line.
			}

			if sigma, rule := model.Sigma(o.Kind, length); sigma != 0 {
				o.Sigma = sigma
				rules = append(rules, rule)
			}
		}
	}

	if len(rules) > 0 {
		s.Note(finding.PrecisionAssumed(rules))
	}
}
