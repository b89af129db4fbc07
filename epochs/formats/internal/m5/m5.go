// Package m5 reads the M5 files of Trimble and Zeiss digital levels and total stations as a survey.
//
// A line is a record: an address, a text of 27 characters that names a point or
// says what follows, and up to three values, each with its type and its unit.
package m5

import (
	"errors"
	"regexp"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/epochs/formats/internal/precision"
)

var firstRecord = regexp.MustCompile(`(?mi)^[ \t"]*For[ _]M5 ?\|`)

// Detect reports whether the start of a text is that of an M5 file.
func Detect(text string) bool {
	const searched = 2048 // bytes, for a few lines of title
	return firstRecord.MatchString(text[:min(len(text), searched)])
}

// Read returns the observations of a file, with x north and y east. The text has LF line
// ends. A file without observations gives its coordinates as observed ones.
func Read(text string, model precision.Model) (*epochs.Survey, error) {
	s := draft.New(model)
	records, err := readRecords(text, s.Survey)
	if err != nil {
		return nil, err
	}

	switch {
	case slices.ContainsFunc(records, record.isStaffReading):
		err = readLevel(records, s)
	default:
		err = readTotalStation(records, s)
	}

	switch {
	case err != nil:
		return nil, err
	case len(s.Groups) == 0:
		return nil, errors.New("there is nothing to adjust: no backsight with its foresight (Rb, Rf), no sights (SD, Hz, V1) and no coordinates (Y, X, Z)")
	case len(s.Points) > epochs.MaxSparsePoints:
		return nil, limit.ErrPoints
	}

	return s.Survey, nil
}
