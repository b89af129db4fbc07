package analysis

import (
	"path/filepath"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
)

// survey reads a source that must hold observations. purpose, such as "checked", ends the error if it does not.
func (s Source) survey(opts formats.Options, purpose string) (*epochs.Survey, error) {
	file, err := s.Parse(opts)
	if err != nil {
		return nil, err
	}
	if file.Survey == nil {
		return nil, fault.Invalidf("%s holds adjusted coordinates; only observations can be %s", s.Name(), purpose)
	}
	return file.Survey, nil
}

// Check sets each misclosure against factor times its mean error. With zero, the factor follows from their number.
func (s Source) Check(reading config.Reading, factor float64) (*report.FieldCheck, error) {
	survey, err := s.survey(reading.Options, "checked")
	if err != nil {
		return nil, err
	}

	return fault.Compute(func() (*report.FieldCheck, error) {
		how := reading.Adjustment()
		found, err := accuracy.Check(survey, accuracy.CheckOptions{Factor: factor, Curvature: how.Curvature, Refraction: how.Refraction})
		if err != nil {
			return nil, err
		}
		return report.NewFieldCheck(filepath.Base(s.Name()), found), nil
	})
}

// Ties adjusts the source with each kind of ties. shrinkage is the share of the errors that ties may leave, such as 0.95.
func (s Source) Ties(opts AdjustOptions, shrinkage float64) (*report.Ties, error) {
	survey, err := s.survey(opts.Reading.Options, "tied in other ways")
	if err != nil {
		return nil, err
	}

	return fault.Compute(func() (*report.Ties, error) {
		study, err := accuracy.StudyTies(survey, opts.adjustment(), shrinkage)
		if err != nil {
			return nil, err
		}
		return report.NewTies(filepath.Base(s.Name()), study, shrinkage), nil
	})
}
