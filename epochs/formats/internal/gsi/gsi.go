// Package gsi reads Leica GSI-8 and GSI-16 files from total stations and digital levels as a survey.
package gsi

import (
	"errors"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/epochs/formats/internal/origin"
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
		lines:  lines,
		zone:   zone,
		survey: draft.New(model),
	}

	if err := r.read(text); err != nil {
		return nil, err
	}
	return r.survey.Survey, nil
}

// reader builds the survey of one file.
type reader struct {
	lines  origin.Lines
	zone   *time.Location
	blocks []block
	// feet and gon tell the units in which the instrument was set to work.
	feet, gon bool

	survey *draft.Survey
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

	if len(r.survey.Points) > epochs.MaxSparsePoints {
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

// anyBlock reports whether some block has one of the words.
func (r *reader) anyBlock(indexes ...int) bool {
	return slices.ContainsFunc(r.blocks, func(b block) bool { return b.has(indexes...) })
}
