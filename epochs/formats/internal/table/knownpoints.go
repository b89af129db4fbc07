package table

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/limit"
)

// addPoints gives a survey's points their coordinates and roles. A point takes
// part in plan and in height only as far as the observations reach it there.
func (d *document) addPoints(s *epochs.Survey, own SurveyPoints) error {
	points, err := d.readPoints()
	if err != nil {
		return err
	}

	return d.place(s, points, own)
}

// Place gives a survey's points coordinates that are in its own axes. It reports whether any of them is in the survey.
func Place(s *epochs.Survey, given []epochs.SurveyPoint, own SurveyPoints) bool {
	inSurvey := map[string]bool{}
	for _, p := range s.Points {
		inSurvey[p.ID] = true
	}

	var points []point
	for _, p := range given {
		if inSurvey[p.ID] || (own.ZerosTrimmed && inSurvey[strings.TrimLeft(p.ID, "0")]) {
			points = append(points, point{SurveyPoint: p})
		}
	}

	d := document{facts: facts{axes: s.Axes}}
	return len(points) > 0 && d.place(s, points, own) == nil
}

func (d *document) place(s *epochs.Survey, points []point, own SurveyPoints) error {
	places := map[string]int{}
	givesPlan := slices.ContainsFunc(points, func(p point) bool { return p.HasPlan })
	givesHeight := slices.ContainsFunc(points, func(p point) bool { return p.HasHeight })
	for i := range s.Points {
		p := &s.Points[i]
		places[p.ID] = i
		if own.Provisional {
			clearCoordinates(p, givesPlan, givesHeight)
		}
	}

	// The table's x may lie along the survey's y.
	alongX, _ := s.Axes.XY(d.axes.NorthEast(1, 0))
	axesSwapped := alongX == 0

	var ties epochs.Group
	used := 0
	for _, p := range points {
		p.X, p.Y = s.Axes.XY(d.axes.NorthEast(p.X, p.Y))
		if axesSwapped {
			p.sigma[0], p.sigma[1] = p.sigma[1], p.sigma[0]
		}

		i, known := places[p.ID]
		if !known && own.ZerosTrimmed {
			i, known = places[strings.TrimLeft(p.ID, "0")]
		}

		if known {
			used++
		} else {
			i = len(s.Points)
			s.Points = append(s.Points, unobserved(p, len(s.Groups) == 0))
		}

		setCoordinates(&s.Points[i], p)
		if p.weighted {
			ties.Observations = append(ties.Observations, d.coordinates(s.Points[i], p)...)
		}
	}

	switch {
	case len(s.Points) > epochs.MaxSparsePoints:
		return limit.ErrPoints
	case len(points) > 0 && used == 0 && len(s.Groups) > 0:
		return errors.New("none of the points listed appears in the observations: check the spelling of the names")
	case len(ties.Observations) > 0:
		s.Groups = append(s.Groups, ties)
	}

	return nil
}

// clearCoordinates takes away a point's provisional coordinates, and any role that holds it to them.
func clearCoordinates(p *epochs.SurveyPoint, plan, height bool) {
	if plan && p.HasPlan {
		p.X = 0
		p.Y = 0
		p.HasPlan = false
		p.Plan = min(p.Plan, epochs.Adjusted)
	}
	if height && p.HasHeight {
		p.Z = 0
		p.HasHeight = false
		p.Height = min(p.Height, epochs.Adjusted)
	}
}

// unobserved declares a point that no observation names. It takes no part,
// unless the file holds only points, which are then meant for another file's observations.
func unobserved(p point, onlyPoints bool) epochs.SurveyPoint {
	declared := epochs.SurveyPoint{ID: p.ID, Line: p.Line}
	if onlyPoints && (p.HasPlan || !p.HasHeight) {
		declared.Plan = epochs.Adjusted
	}
	if onlyPoints && p.HasHeight {
		declared.Height = epochs.Adjusted
	}
	return declared
}

// setCoordinates gives a survey's point the coordinates of a row, and its roles as far as the point is observed.
func setCoordinates(target *epochs.SurveyPoint, p point) {
	target.Line = cmp.Or(p.Line, target.Line)
	if max(p.Plan, p.Height) > epochs.Adjusted {
		target.HeldByReader = false
	}

	if p.HasPlan {
		target.X = p.X
		target.Y = p.Y
		target.HasPlan = true
		if target.Plan != epochs.Unused {
			target.Plan = cmp.Or(p.Plan, target.Plan)
		}
	}

	if p.HasHeight {
		target.Z = p.Z
		target.HasHeight = true
		if target.Height != epochs.Unused {
			target.Height = cmp.Or(p.Height, target.Height)
		}
	}
}

// coordinates returns a weighted point's coordinates as observations.
func (d *document) coordinates(declared epochs.SurveyPoint, p point) (observed []epochs.Observation) {
	inPlan := p.HasPlan && declared.Plan != epochs.Unused
	inHeight := p.HasHeight && declared.Height != epochs.Unused
	for axis, wanted := range []bool{inPlan, inPlan, inHeight} {
		if !wanted {
			continue
		}

		o := epochs.Observation{
			Kind: epochs.CoordinateX + epochs.Kind(axis), From: declared.ID, Line: p.Line,
			Value: [3]float64{p.X, p.Y, p.Z}[axis], Sigma: p.sigma[axis],
		}
		if math.IsNaN(o.Sigma) {
			o.Sigma = d.assume(o.Kind, 0)
		}
		observed = append(observed, o)
	}

	return observed
}
