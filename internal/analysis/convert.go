package analysis

import (
	"bytes"
	"iter"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/fault"
)

// Convert returns the source's observations as input for gama-local.
func (s Source) Convert(opts formats.Options) (converted []byte, findings epochs.Findings, err error) {
	file, err := s.Parse(opts)
	if err != nil {
		return nil, nil, err
	}
	if file.Survey == nil {
		return nil, nil, fault.Invalidf("%s holds adjusted coordinates; only observations can be converted", s.Name())
	}

	findings = file.Survey.Noted()
	survey, err := fault.Compute(func() (*epochs.Survey, error) { return completeForGama(file.Survey) })
	if err != nil {
		survey = file.Survey
		findings.Add(epochs.Doubtf("not-adjustable", "No coordinates were added, since the survey cannot be adjusted: %v", err))
	}

	var content bytes.Buffer
	if err := gama.Write(&content, survey); err != nil {
		return nil, findings, fault.Invalidf("%s: %w", s.Name(), err)
	}

	return content.Bytes(), findings, nil
}

// completeForGama adds what monitor finds by itself and gama-local does not: the
// missing coordinates, and all points as the datum of a survey that names none.
func completeForGama(survey *epochs.Survey) (*epochs.Survey, error) {
	result, err := adjust.Adjust(survey, adjust.Options{SkipCofactors: true})
	if err != nil {
		return nil, err
	}

	hasDatum := slices.ContainsFunc(survey.Points, func(p epochs.SurveyPoint) bool { return max(p.Plan, p.Height) > epochs.Adjusted })
	s := withCoordinates(survey, result.Epoch, !hasDatum)

	// With no redundancy, gama-local would scale every error by an m0 of zero.
	s.UseApriori = s.UseApriori || result.Epoch.DOF == 0
	if hasDatum {
		return s, nil
	}

	for p, at := range adjustedPoints(s, result.Epoch) {
		if at.Dim.HasPlan() {
			p.Plan = epochs.Constrained
		}
		if at.Dim.HasHeight() {
			p.Height = epochs.Constrained
		}
	}

	return s, nil
}

// withCoordinates returns the survey with the coordinates that it lacks taken from its epoch, or with replace all of them.
func withCoordinates(survey *epochs.Survey, e *epochs.Epoch, replace bool) *epochs.Survey {
	s := *survey
	s.Points = slices.Clone(survey.Points)
	for p, at := range adjustedPoints(&s, e) {
		if at.Dim.HasPlan() && (replace || !p.HasPlan) {
			p.X = at.X
			p.Y = at.Y
			p.HasPlan = true
		}
		if at.Dim.HasHeight() && (replace || !p.HasHeight) {
			p.Z = at.Z
			p.HasHeight = true
		}
	}

	return &s
}

// adjustedPoints pairs each of a survey's points with the epoch's, which is zero if it was not adjusted.
func adjustedPoints(s *epochs.Survey, e *epochs.Epoch) iter.Seq2[*epochs.SurveyPoint, epochs.Point] {
	found := make(map[string]epochs.Point, len(e.Points))
	for _, p := range e.Points {
		found[p.ID] = p
	}

	return func(yield func(*epochs.SurveyPoint, epochs.Point) bool) {
		for i := range s.Points {
			if !yield(&s.Points[i], found[s.Points[i].ID]) {
				return
			}
		}
	}
}
