// Package sinex reads the station positions of a SINEX solution as an epoch in north, east and up.
package sinex

import (
	"errors"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/geocentric"
	"deformation-monitor/stransform"
)

// Detect reports whether the text is a SINEX file.
func Detect(text string) bool {
	const linesAboveHeader = 20
	number := 0
	for raw := range strings.Lines(text) {
		trimmed := strings.TrimSpace(raw)
		if hasPrefixFold(trimmed, headerMark) || hasPrefixFold(trimmed, "+SOLUTION/") || strings.EqualFold(trimmed, "+"+referenceBlock) {
			return true
		}
		if trimmed != "" {
			number++
		}
		if number > linesAboveHeader {
			break
		}
	}

	return false
}

// Read returns the stations of a solution, in a frame near their centroid.
// The text has LF line ends.
//
// A SINEX covariance already holds the solution's variance factor, so Q is that
// covariance, with an a priori m0 of 1 and no degrees of freedom to pool.
func Read(text string) (*epochs.Epoch, error) { return new(reader).read(text) }

// reader holds what has been read of one file.
type reader struct {
	header     line
	blocks     map[string]*block
	parameters []parameter
	spans      map[solutionID]span
	stations   []station
	findings   epochs.Findings
}

func (r *reader) read(text string) (*epochs.Epoch, error) {
	if err := r.splitBlocks(text); err != nil {
		return nil, err
	}
	if err := r.readParameters(); err != nil {
		return nil, err
	}
	if err := r.chooseStations(); err != nil {
		return nil, err
	}

	covariance, err := r.covariance()
	if err != nil {
		return nil, err
	}
	if !hasVariance(covariance) {
		return nil, errors.New("every station's standard deviation is zero, so no movement could be tested")
	}

	epoch := &epochs.Epoch{Description: r.labelled(referenceBlock, "OUTPUT"), Axes: "ne", M0Apriori: 1, Q: covariance}
	epoch.Time, err = r.solutionTime()
	if err != nil {
		return nil, err
	}

	for _, s := range r.stations {
		at := s.position()
		epoch.Points = append(epoch.Points, epochs.Point{ID: s.id().pointName(), X: at[0], Y: at[1], Z: at[2], Dim: stransform.Spatial})
	}

	epoch.Note(r.findings...)
	geocentric.Localise(epoch)
	if err := epoch.Validate(); err != nil {
		return nil, err
	}

	return epoch, nil
}
