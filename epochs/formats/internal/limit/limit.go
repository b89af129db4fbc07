// Package limit holds the counts past which every reader refuses a file.
package limit

import "fmt"

const (
	// Observations is the most in one survey.
	Observations = 500_000
	// Correlated is the most observations that share one covariance matrix.
	Correlated = 6000
)

// ErrObservations says that a file has more than Observations.
var ErrObservations = fmt.Errorf("there are more than %d observations, which is the limit", Observations)
