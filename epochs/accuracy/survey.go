package accuracy

import (
	"fmt"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
)

func inSource(survey *epochs.Survey, err error) error {
	if err != nil && survey.Source != "" {
		return fmt.Errorf("%s: %w", survey.Source, err)
	}
	return err
}

func hasObservation(survey *epochs.Survey, wanted func(epochs.Observation) bool) bool {
	return slices.ContainsFunc(survey.Groups, func(g epochs.Group) bool { return slices.ContainsFunc(g.Observations, wanted) })
}

func isHorizontalAngle(o epochs.Observation) bool {
	return o.Kind.Angular() && o.Kind != epochs.ZenithAngle
}
func alongAxes(o epochs.Observation) bool    { return o.Kind >= epochs.VectorX }
func isCoordinate(o epochs.Observation) bool { return o.Kind >= epochs.CoordinateX }

// restrict returns the survey with only the observations that are kept, by their group and row.
func restrict(survey *epochs.Survey, kept func(group, row int) bool) *epochs.Survey {
	restricted := *survey
	restricted.Groups = make([]epochs.Group, len(survey.Groups))
	for g, group := range survey.Groups {
		var rows []int
		for i, o := range group.Observations {
			if kept(g, i) {
				rows = append(rows, i)
				restricted.Groups[g].Observations = append(restricted.Groups[g].Observations, o)
			}
		}

		if group.Covariance != nil {
			restricted.Groups[g].Covariance = linalg.Select(group.Covariance, rows)
		}
	}

	return &restricted
}

// observedPoints returns those of a survey's points that an observation names.
func observedPoints(survey *epochs.Survey) []epochs.SurveyPoint {
	named := map[string]bool{}
	for _, group := range survey.Groups {
		for _, o := range group.Observations {
			named[o.From] = true
			named[o.To] = true
			named[o.Back] = true
		}
	}

	return slices.DeleteFunc(slices.Clone(survey.Points), func(p epochs.SurveyPoint) bool { return !named[p.ID] })
}

// withTieErrors observes the fixed points that the survey measures to and that
// are not known already, if the options give such points errors.
func withTieErrors(survey *epochs.Survey, opts adjust.Options, known []epochs.Point) *epochs.Survey {
	if opts.Ties != adjust.TiesWeighted && opts.Ties != adjust.TiesPropagated {
		return survey
	}

	ties, extended := *survey, *survey
	ties.Points = slices.DeleteFunc(observedPoints(survey), func(p epochs.SurveyPoint) bool {
		fixed := p.Plan == epochs.Fixed || p.Height == epochs.Fixed
		return fixed && slices.ContainsFunc(known, func(k epochs.Point) bool { return k.ID == p.ID })
	})

	extended.Groups = network.WithTieSigma(&ties, opts.TieSigma).Groups
	return &extended
}

// tiedNetwork builds a survey's network, and gives the tie points from index
// first on the roles that opts.Ties asks for. Propagated ties come out as weighted ones.
func tiedNetwork(survey *epochs.Survey, opts adjust.Options, first int) (*network.Network, error) {
	net, err := network.New(survey)
	if err != nil {
		return nil, err
	}

	net.Bend = network.Bend(opts.Curvature, opts.Refraction)
	net.MarkTies()
	if opts.Ties == adjust.TiesGiven {
		return net, nil
	}

	observed := net.Reached((*network.Observation).Absolute)
	measured := net.Reached((*network.Observation).Relative)
	for p := first; p < len(net.Points); p++ {
		for _, aspect := range network.Aspects {
			point := &net.Points[p]
			if !point.Tie[aspect] {
				continue
			}

			switch {
			case opts.Ties == adjust.TiesFixed:
				point.Role[aspect] = epochs.Fixed
			case opts.Ties == adjust.TiesFree && !measured[p][aspect]:
				point.Role[aspect] = epochs.Unused
			case opts.Ties == adjust.TiesFree || observed[p][aspect]:
				point.Role[aspect] = epochs.Adjusted
			}
		}
	}

	net.Remove(func(o *network.Observation) bool {
		madeFixed := opts.Ties == adjust.TiesFixed && o.Points[0] >= first
		return o.Absolute() && (opts.Ties == adjust.TiesFree || madeFixed)
	})

	return net, nil
}
