// Package limit holds the counts past which every reader refuses a file.
package limit

import (
	"fmt"

	"deformation-monitor/epochs"
)

const (
	// Observations is the most in one survey.
	Observations = 500_000
	// Correlated is the most observations that share one covariance matrix.
	Correlated = 6000
)

// ErrObservations says that a file has more than Observations.
var ErrObservations = fmt.Errorf("there are more than %d observations, which is the limit", Observations)

// ErrPoints says that a file has more than epochs.MaxSparsePoints.
var ErrPoints = fmt.Errorf("there are more than %d points, which is the limit", epochs.MaxSparsePoints)

// ErrWholePoints says that a file with a whole cofactor matrix has more than epochs.MaxPoints.
var ErrWholePoints = fmt.Errorf("there are more than %d points, which is the limit for a whole cofactor matrix", epochs.MaxPoints)

// Names counts a file's different points while it is read.
type Names map[string]bool

// Add returns ErrPoints once there are too many. The empty name does not count.
func (n Names) Add(names ...string) error {
	for _, name := range names {
		if name != "" {
			n[name] = true
		}
	}

	if len(n) > epochs.MaxSparsePoints {
		return ErrPoints
	}

	return nil
}
