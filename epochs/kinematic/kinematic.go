// Package kinematic judges a whole record of epochs: velocities, steps, changes of rate, waves of
// the day and the year, the response to loads, and the noise that the record itself shows.
//
// Start with [Fit] for one point. Its [Model] predicts later readings with their band, and says
// when a limit will be reached. [Forecast] looks for creep that is running away.
//
// For all points of a site, [FitNetwork] finds the stable ones from the whole record, and
// [Network.InDatum] then gives every velocity for any fixed points without reading the epochs again.
//
// Lengths are metres and rates are per second. Vectors are indexed by axis.
package kinematic

import "deformation-monitor/epochs/internal/series"

// The inputs of a fit.
type (
	// Reading is a Time, a Value from any origin, and the stated Covariance of that reading alone.
	// [compare.Positions] makes readings from those of [compare.Track].
	Reading = series.Reading
	// Load is a Name with Times and Values, such as a reservoir's level.
	Load = series.Load
	// Options hold the Alpha of the tests, the known Steps, the Loads, and the time FitTo after which
	// readings are only predicted. Plain takes the errors as independent and searches for nothing.
	Options = series.Options
)

// The results of a fit.
type (
	// Model is a [Summary] with the methods At, Predict, Judge and Reaches.
	Model = series.Model
	// Summary has the Velocity, Steps, RateChanges, Yearly and Daily waves, Loads, Noise and Findings of one point.
	Summary = series.Summary
	// Rate is a Value with its Covariance and [Test].
	Rate = series.Rate
	// Test is an F test, with its PValue and the verdict Significant.
	Test = series.Test
	// Event is a step or a change of rate: a Time and a [Rate].
	Event = series.Event
	// Wave is the Amplitude of a sine wave, with its Sigma and the time of its Peak.
	Wave = series.Wave
	// Noise gives the Kind of noise that was used, its Covariance, and its Scatter against the stated precision.
	Noise = series.Noise
	// NoiseKind says where the errors of a model come from.
	NoiseKind = series.NoiseKind
	// LoadEffect gives the Terms of one load that are in a model, and the Swing that they explain.
	LoadEffect = series.LoadEffect
	// Check counts the predicted Readings and those Outside their band, and gives their RMS error.
	Check = series.Check
	// Prediction is the Value that a model expects, with the Covariance of one reading about it.
	Prediction = series.Prediction
	// Arrival is the Time at which a limit is reached, between Earliest and Latest.
	Arrival = series.Arrival
	// Surge is creep that has been speeding up since its Onset, and may have a [Failure].
	Surge = series.Surge
	// Failure is the Time at which the inverse of the speed would reach zero, between Earliest and Latest.
	Failure = series.Failure
)

// The kinds of noise.
const (
	StatedNoise     = series.StatedNoise     // the stated precision, which the record bears out
	WhiteNoise      = series.WhiteNoise      // the record's own scatter, independent in time
	CorrelatedNoise = series.CorrelatedNoise // the record's own scatter, with its correlation in time
)

// Fit models one point's readings, which are in time order. Its cost grows in proportion to their number.
// It returns nil for readings of only one time, and for readings with no errors, as those of a held point.
func Fit(readings []Reading, opts Options) *Model { return series.Fit(readings, opts) }

// Forecast says whether a point is speeding up at the end of its readings, and returns nil if it is not.
// A date of failure can raise concern, but never shows that there is time left.
func Forecast(readings []Reading, loads []Load) *Surge { return series.Forecast(readings, loads) }
