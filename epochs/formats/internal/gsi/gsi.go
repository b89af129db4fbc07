// Package gsi reads Leica GSI-8 and GSI-16 files from total stations and digital levels as a survey.
package gsi

import (
	"errors"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs/formats/internal/origin"

	"deformation-monitor/epochs/formats/internal/finding"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/epochs/formats/internal/precision"
)

// Detect reports whether the text is a GSI file.
func Detect(text string) bool {
	const linesAboveData = 20
	number := 0
	for raw := range strings.Lines(text) {
		trimmed := strings.TrimSpace(raw)
		if twoWords.MatchString(trimmed) {
			return true
		}
		if trimmed != "" {
			number++
		}
		if number > linesAboveData {
			break
		}
	}

	return false
}

// Read returns the observations of a file, with faces and sets reduced to
// means, x north and y east. The text has LF line ends, and zone is that of the
// instrument's clock. A file without observations gives its coordinates as observed ones.
func Read(text string, model precision.Model, zone *time.Location) (*epochs.Survey, error) {
	return ReadCycle(text, model, zone, nil)
}

// ReadCycle is Read for a text whose lines were taken from a log. Its time is left to the caller.
func ReadCycle(text string, model precision.Model, zone *time.Location, lines origin.Lines) (*epochs.Survey, error) {
	r := reader{
		lines:     lines,
		precision: model.WithDefaults(),
		zone:      zone,
		survey:    &epochs.Survey{Axes: "ne", M0Apriori: 1},
		places:    map[string]int{},
	}

	if err := r.read(text); err != nil {
		return nil, err
	}
	return r.survey, nil
}

// reader builds the survey of one file.
type reader struct {
	precision precision.Model
	zone      *time.Location
	lines     origin.Lines
	blocks    []block
	// feet and gon tell the units in which the instrument was set to work.
	feet, gon bool

	survey *epochs.Survey
	// places holds each point's index in the survey.
	places map[string]int
}

func (r *reader) read(text string) error {
	if err := r.readBlocks(text); err != nil {
		return err
	}

	if err := r.readObservations(); err != nil {
		return err
	}

	if len(r.survey.Groups) == 0 {
		return errors.New("there is nothing to adjust: no angles or distances (words 21, 22, 31, 32), " +
			"no backsight with its foresight (331, 332) and no coordinates (81 to 83)")
	}

	if len(r.survey.Points) > epochs.MaxPoints {
		return limit.ErrPoints
	}

	if r.lines == nil {
		r.readTime()
	}

	return nil
}

func (r *reader) readObservations() error {
	if r.holdsOnlyCoordinates() {
		return r.readCoordinates()
	}
	if err := r.readTotalStation(); err != nil {
		return err
	}

	return r.readLevel()
}

// assume tells which precision stands in for each kind of observation.
func (r *reader) assume(kinds ...epochs.Kind) {
	var rules []string
	for _, kind := range kinds {
		_, rule := r.precision.Sigma(kind, 1)
		rules = append(rules, rule)
	}
	r.survey.Note(finding.PrecisionAssumed(rules))
}

// anyBlock reports whether some block has one of the words.
func (r *reader) anyBlock(indexes ...int) bool {
	return slices.ContainsFunc(r.blocks, func(b block) bool { return b.has(indexes...) })
}

// addGroup adds observations, and declares their points with the coordinates that they bear on.
func (r *reader) addGroup(group epochs.Group) {
	if len(group.Observations) == 0 {
		return
	}

	r.survey.Groups = append(r.survey.Groups, group)
	for _, o := range group.Observations {
		r.declare(o.From, o)
		if o.To != "" {
			r.declare(o.To, o)
		}
	}
}

func (r *reader) declare(id string, o epochs.Observation) {
	if r.point(id) == nil {
		r.places[id] = len(r.survey.Points)
		r.survey.Points = append(r.survey.Points, epochs.SurveyPoint{ID: id, Line: o.Line})
	}

	p := r.point(id)
	switch o.Kind {
	case epochs.ZenithAngle, epochs.HeightDifference, epochs.CoordinateZ:
		p.Height = epochs.Adjusted
	default:
		p.Plan = epochs.Adjusted
	}
}

// point returns the survey's point of that name, or nil.
func (r *reader) point(id string) *epochs.SurveyPoint {
	if i, ok := r.places[id]; ok {
		return &r.survey.Points[i]
	}
	return nil
}
