package formats

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/epochs/formats/internal/precision"
)

// reduceFaces reduces the groups that hold both faces of some target, in a format
// whose reader returns each reading as it stands. Correlated groups are left alone.
func reduceFaces(s *epochs.Survey) {
	lacksSigma := func(o epochs.Observation) bool { return o.Sigma == 0 }

	var setups []*faces.Setup
	var groups []*epochs.Group
	for i, g := range s.Groups {
		if g.Covariance != nil || slices.ContainsFunc(g.Observations, lacksSigma) {
			continue
		}

		rows := make([]faces.Row, len(g.Observations))
		for k, o := range g.Observations {
			rows[k] = faces.NewRow(g.Observations[k:k+1], false)
			rows[k].Stated = []epochs.Kind{o.Kind}
		}

		if u, rest := faces.Gather(rows); u != nil {
			s.Groups[i].Observations = rest
			setups = append(setups, u)
			groups = append(groups, &s.Groups[i])
		}
	}

	reduction := faces.Reduce(setups, precision.Model{}.WithDefaults())
	for i, u := range setups {
		groups[i].Observations = append(u.Group.Observations, groups[i].Observations...)
	}

	reduction.Complete(s, true)
}
