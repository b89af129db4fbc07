package compare

import (
	"time"

	"deformation-monitor/epochs/internal/series"
)

// Failure is the inverse-velocity estimate of when an accelerating point gives
// way: the time at which 1/v, falling in a straight line, would reach zero.
//
// It holds only for creep that keeps accelerating in that way. A change of load
// or a sudden brittle failure makes it meaningless, so it can raise concern but
// never shows that there is time left.
type Failure struct {
	// Time is the estimate, which leans early, and Earliest and Latest bound it
	// with 95 % confidence. Latest is zero if the readings set no bound.
	Time, Earliest, Latest time.Time
	// Since is the onset of the acceleration, and Readings counts those from then on.
	Since    time.Time
	Readings int
}

// forecast returns nil unless the evidence is strong enough for a date.
func forecast(positions []series.Reading) *Failure {
	surge := series.Forecast(positions, nil)
	if surge == nil || surge.Failure == nil {
		return nil
	}

	f := surge.Failure
	return &Failure{Time: f.Time, Earliest: f.Earliest, Latest: f.Latest, Since: surge.Onset, Readings: surge.Readings}
}
