// Package draft builds the survey of an instrument's file, which declares no points and states no precision.
package draft

import (
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
)

// A Survey is one that is being built, with x north and y east.
type Survey struct {
	*epochs.Survey
	// Precision is the instrument's, with no field left at zero.
	Precision precision.Model
	// places holds each point's index in Points.
	places map[string]int
}

// New returns an empty survey.
func New(model precision.Model) *Survey {
	return &Survey{Survey: &epochs.Survey{Axes: "ne", M0Apriori: 1}, Precision: model.WithDefaults(), places: map[string]int{}}
}

// Assume tells which precision stands in for each kind of observation.
func (s *Survey) Assume(kinds ...epochs.Kind) {
	var rules []string
	for _, kind := range kinds {
		_, rule := s.Precision.Sigma(kind, 1)
		rules = append(rules, rule)
	}
	s.Note(finding.PrecisionAssumed(rules))
}

// AddGroup adds observations, and declares their points with the coordinates that they bear on.
func (s *Survey) AddGroup(group epochs.Group) {
	if len(group.Observations) == 0 {
		return
	}

	s.Groups = append(s.Groups, group)
	for _, o := range group.Observations {
		s.declare(o.From, o)
		if o.To != "" {
			s.declare(o.To, o)
		}
	}
}

func (s *Survey) declare(id string, o epochs.Observation) {
	if s.Point(id) == nil {
		s.places[id] = len(s.Points)
		s.Points = append(s.Points, epochs.SurveyPoint{ID: id, Line: o.Line})
	}

	p := s.Point(id)
	switch o.Kind {
	case epochs.ZenithAngle, epochs.HeightDifference, epochs.CoordinateZ:
		p.Height = epochs.Adjusted
	default:
		p.Plan = epochs.Adjusted
	}
}

// Point returns the point of that name, or nil.
func (s *Survey) Point(id string) *epochs.SurveyPoint {
	if i, ok := s.places[id]; ok {
		return &s.Points[i]
	}
	return nil
}

// Place gives a point those of its approximate coordinates that it still lacks.
func (s *Survey) Place(id string, given Position) {
	p := s.Point(id)
	if p == nil {
		return
	}

	if given.HasPlan() && !p.HasPlan {
		p.X = given[0]
		p.Y = given[1]
		p.HasPlan = true
	}

	if measure.Known(given[2]) && !p.HasHeight {
		p.Z = given[2]
		p.HasHeight = true
	}
}

// Hold fixes a station.
func (s *Survey) Hold(station string, at Position) {
	s.Place(station, at)
	p := s.Point(station)
	if p == nil || !p.HasPlan {
		return
	}

	p.Plan = epochs.Fixed
	if p.HasHeight && p.Height != epochs.Unused {
		p.Height = epochs.Fixed
	}
}

// Orient takes a group's directions as azimuths.
func Orient(g epochs.Group) {
	for i, o := range g.Observations {
		if o.Kind == epochs.Direction {
			g.Observations[i].Kind = epochs.Azimuth
		}
	}
}

// AddCoordinates takes a position as observed.
func (s *Survey) AddCoordinates(id string, given Position, line int) {
	var group epochs.Group
	for axis, v := range given {
		if measure.Known(v) {
			group.Observations = append(group.Observations,
				epochs.Observation{Kind: epochs.CoordinateX + epochs.Kind(axis), From: id, Value: v, Sigma: s.Precision.Coordinate, Line: line})
		}
	}

	s.AddGroup(group)
	s.Place(id, given)
}

// NoteUncorrelated tells of a file that has only coordinates.
func (s *Survey) NoteUncorrelated() {
	s.Note(epochs.Remarkf("uncorrelated",
		"The file gives coordinates without the observations behind them, so the points are treated as uncorrelated."))
	s.Assume(epochs.CoordinateX)
}
