package kinematic

import "deformation-monitor/epochs/internal/sequential"

// Watching a site one epoch at a time.
type (
	// Monitor is what a site's epochs have shown so far; the zero value has seen none. Update takes in the next, Budget shares
	// out false alarms by time, Excess gives the noise beyond the stated precision, and Velocity a point's latest rate. Its size grows only as
	// the logarithm of the number of epochs. Keep it with encoding/gob: its fields are no part of the interface.
	Monitor = sequential.Monitor
	// Observed is one epoch: its Time, its Shifts, the Loads, and the Alpha that bounds false alarms.
	Observed = sequential.Epoch
	// Shift is the Value of one Point's displacement since the time Zero, with the stated Covariance and ZeroCovariance.
	Shift = sequential.Shift
	// Report has a [Status] for each shift, and says whether the site Waits for a second reading to believe the first.
	Report = sequential.Report
	// Status says whether a point has Moved, by what Shift, and whether it shows a [Departure] or a [Surge].
	Status = sequential.Status
	// Departure is a lasting distance of some Size from the course that seasons and loads give, Since some time.
	Departure = sequential.Departure
)
