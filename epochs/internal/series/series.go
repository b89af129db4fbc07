// Package series models one point's movement over time.
package series

import (
	"time"

	"deformation-monitor/stransform"
)

// Reading is where a point was at one time. Readings go in time order.
type Reading struct {
	Time time.Time
	// Value is the position in metres from any origin, indexed by axis. An axis that is not measured has zero.
	Value [3]float64
	// Covariance is the stated precision of this reading alone, in m², without
	// the error of the origin. It is zero along what is not measured, or is held by the datum.
	Covariance stransform.Block
}

// Load is something that a structure responds to, such as a reservoir's level or the air's temperature.
type Load struct {
	Name string
	// Times ascend, and need not be those of the readings. Values has one for each, in any unit.
	Times  []time.Time
	Values []float64
}
