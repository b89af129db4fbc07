package accuracy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/prose"
)

// Merge returns one survey with the points and observations of both, for
// adjusting them jointly. Where both declare a point, the first decides.
func Merge(first, more *epochs.Survey) (*epochs.Survey, error) {
	if err := checkAxes(first.Axes, more); err != nil {
		return nil, inSource(more, err)
	}

	merged := *first
	if !holds(first, turns) {
		merged.Anticlockwise = more.Anticlockwise
	}
	if merged.Anticlockwise != more.Anticlockwise && holds(more, turns) {
		return nil, inSource(more, errors.New("its angles run the other way from those that it is added to"))
	}

	var overruled epochs.Findings
	merged.Points, overruled = mergePoints(first.Points, more.Points)
	merged.Groups = slices.Concat(first.Groups, more.Groups)
	merged.Note(slices.Concat(more.Noted(), overruled)...)
	if first.Source != "" && more.Source != "" {
		merged.Source += " with " + more.Source
	}

	return &merged, nil
}

func inSource(survey *epochs.Survey, err error) error {
	if err != nil && survey.Source != "" {
		return fmt.Errorf("%s: %w", survey.Source, err)
	}
	return err
}

func holds(survey *epochs.Survey, wanted func(epochs.Observation) bool) bool {
	return slices.ContainsFunc(survey.Groups, func(g epochs.Group) bool { return slices.ContainsFunc(g.Observations, wanted) })
}

func turns(o epochs.Observation) bool        { return o.Kind.Angular() && o.Kind != epochs.ZenithAngle }
func alongAxes(o epochs.Observation) bool    { return o.Kind >= epochs.VectorX }
func isCoordinate(o epochs.Observation) bool { return o.Kind >= epochs.CoordinateX }

// checkAxes refuses further observations whose x and y mean something else.
func checkAxes(axes epochs.Axes, more *epochs.Survey) error {
	matters := holds(more, alongAxes) || slices.ContainsFunc(more.Points, func(p epochs.SurveyPoint) bool { return p.HasPlan })
	if matters && axes.String() != more.Axes.String() {
		return fmt.Errorf("it has %s, but what it is added to has %s", more.Axes.Words(), axes.Words())
	}
	return nil
}

// mergePoints adds the points, and the positions and heights, that take no part
// in the first list. It warns where the second list fixes a point in vain.
func mergePoints(first, more []epochs.SurveyPoint) (merged []epochs.SurveyPoint, findings epochs.Findings) {
	merged = slices.Clone(first)
	index := make(map[string]int, len(first))
	for i, p := range first {
		index[p.ID] = i
	}

	var overruled []string
	foreign := inAnotherSystem(first, more, index)
	for _, p := range more {
		p.HasPlan = p.HasPlan && (!foreign || p.Plan == epochs.Fixed)
		i, known := index[p.ID]
		if !known {
			merged = append(merged, p)
			continue
		}

		old := &merged[i]
		if old.Plan == epochs.Unused {
			old.Plan = p.Plan
			if p.HasPlan {
				old.X = p.X
				old.Y = p.Y
				old.HasPlan = true
			}
		}

		if old.Height == epochs.Unused {
			old.Height = p.Height
			if p.HasHeight {
				old.Z = p.Z
				old.HasHeight = true
			}
		}

		const same = 1e-5
		if p.Plan == epochs.Fixed && (old.Plan != p.Plan || p.HasPlan && apart(*old, p) > same) ||
			p.Height == epochs.Fixed && (old.Height != p.Height || p.HasHeight && math.Abs(old.Z-p.Z) > same) {
			overruled = append(overruled, p.ID)
		}
	}
	if len(overruled) > 0 {
		findings.Add(epochs.Doubtf("fixed-point-overruled",
			"The added file fixes %s, but the coordinates that are there already are used instead.", prose.List(overruled)))
	}

	return merged, findings
}

func apart(a, b epochs.SurveyPoint) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

// inAnotherSystem reports whether most common points lie elsewhere in the second
// list, as in an instrument's own system. Its approximate positions would then mislead.
func inAnotherSystem(first, more []epochs.SurveyPoint, index map[string]int) bool {
	const far = 10 // metres
	votes := 0
	for _, p := range more {
		if i, known := index[p.ID]; known && p.HasPlan && first[i].HasPlan {
			votes--
			if apart(first[i], p) > far {
				votes += 2
			}
		}
	}

	return votes > 0
}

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
		return max(p.Plan, p.Height) == epochs.Fixed && slices.ContainsFunc(known, func(k epochs.Point) bool { return k.ID == p.ID })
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
	measured := net.Reached(func(o *network.Observation) bool { return !o.Absolute() })
	for p := first; p < len(net.Points); p++ {
		for _, aspect := range network.Aspects {
			switch point := &net.Points[p]; {
			case !point.Tie[aspect]:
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
		return o.Absolute() && (opts.Ties == adjust.TiesFree || opts.Ties == adjust.TiesFixed && o.Points[0] >= first)
	})

	return net, nil
}
