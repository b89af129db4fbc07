package series

import (
	"math"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// Options steer a fit. The zero value learns the noise and finds the steps.
type Options struct {
	// Alpha is the level of the tests of rates and waves. Zero means 0.05.
	Alpha float64
	// EventAlpha bounds the chance of any false step or change of rate in the record. Zero means 0.01.
	EventAlpha float64
	// DOF are the degrees of freedom of the stated precision. Zero means that it is taken as known.
	DOF int
	// SiteFactor scales the stated variances before the record is heard, as the other points of a site may advise. Zero means 1.
	SiteFactor float64
	// Plain takes the readings as independent, and looks for no steps, changes
	// of rate, wild readings or daily wave. A poor fit only widens the errors.
	Plain bool
	// Steps are the times of known steps, whose sizes are fitted.
	Steps []time.Time
	// Loads may explain a part of the movement.
	Loads []Load
	// FitTo, unless it is zero, leaves the later readings out of the fit.
	FitTo time.Time
}

// Model is how one point moves over time.
type Model struct {
	Summary
	curve *curve
}

// Summary is what a fit found. Unlike a whole Model, it can be encoded.
type Summary struct {
	// Velocity is the mean over the record, without steps, waves and what the loads explain.
	Velocity Rate
	// Overall is Velocity with the steps counted in.
	Overall Rate
	// Acceleration is that of a parabola, and LatestVelocity the rate at the
	// last reading. They are nil if the record is too short for a parabola.
	Acceleration, LatestVelocity *Rate
	// Curved says that the rate changes, so that LatestVelocity is the present rate and Velocity is not.
	Curved bool
	// Yearly and Daily are nil unless the record can tell them from the trend.
	Yearly, Daily *Wave
	// Steps are in metres and RateChanges in m/s, each in time order.
	Steps, RateChanges []Event
	// Wild lists the readings that were left out as single faults, by their index.
	Wild  []int
	Noise Noise
	// Loads has an entry for each of the loads that were offered.
	Loads []LoadEffect
	// Check is nil unless readings after Options.FitTo were predicted.
	Check *Check
	// From and To are the times of the first and the last reading that were fitted.
	From, To time.Time
	Findings epochs.Findings
}

// Test is an F test: Statistic against F(Rank, the noise's DOF).
type Test struct {
	Statistic   float64
	Rank        int
	PValue      float64
	Significant bool
}

// Rate is a vector indexed by axis, such as a velocity in m/s or an acceleration in m/s².
type Rate struct {
	Value      [3]float64
	Covariance stransform.Block
	Test
}

// Event is a step or a change of rate.
type Event struct {
	// Time is that of the first reading after a step, or the time that was declared.
	Time     time.Time
	Declared bool
	Rate
}

// Wave is a sine wave with a period of a year or a day.
type Wave struct {
	// Amplitude is half the swing along each axis, with its mean error Sigma.
	Amplitude, Sigma [3]float64
	// Peak is a time at which each coordinate is greatest. It is zero for an axis with no wave.
	Peak [3]time.Time
	Test
}

// PeakDays returns the day of the year of each Peak, or zero for an axis with no wave.
func (w *Wave) PeakDays() (days [3]int) {
	for axis, peak := range w.Peak {
		if !peak.IsZero() {
			days[axis] = peak.YearDay()
		}
	}
	return days
}

// NoiseKind says where the errors of a model come from.
type NoiseKind string

// The kinds of noise.
const (
	StatedNoise     NoiseKind = "stated"     // the stated precision, which the record bears out
	WhiteNoise      NoiseKind = "white"      // the record's own scatter, independent from one reading to the next
	CorrelatedNoise NoiseKind = "correlated" // the record's own scatter, with its correlation in time
)

// Noise is what the readings show besides the model.
type Noise struct {
	Kind NoiseKind
	// Covariance is that of one reading, and Stated the mean of the stated ones.
	Covariance, Stated stransform.Block
	// Scatter is the residuals' standard deviation over the stated one, with
	// DOF degrees of freedom in each direction. Zero DOF mean a known variance.
	Scatter float64
	DOF     int
	// Serial is the correlation of the residuals from one reading to the next.
	Serial float64
}

// LoadEffect is what one load explains.
type LoadEffect struct {
	Name string
	// Terms name the kinds of response that are in the model: "linear", "curved", "delayed",
	// and "combined" for products with another load. There are none if the load predicts nothing.
	Terms []string
	// Least and Greatest are the load's range over the fitted readings.
	Least, Greatest float64
	// Swing is the range of the movement that those terms explain, indexed by axis.
	Swing [3]float64
}

// Check says how well a model predicted the readings that it was not fitted to.
type Check struct {
	// Outside counts those of the Readings that lie outside their 95 % band.
	Readings, Outside int
	// RMS is the root mean square error, indexed by axis.
	RMS [3]float64
}

// Prediction is what a model expects at one time.
type Prediction struct {
	// Value is the whole model, and Loads the part of it that the loads explain.
	Value, Loads [3]float64
	// Covariance is that of one reading about Value: the noise and the model's own error.
	Covariance stransform.Block
	// Missing says that a load has no value near this time. Its nearest value stands in.
	Missing bool
	// Outside says that a load lies outside the range that was fitted.
	Outside bool
}

// fTest turns a quadratic form of the given rank into a test.
func fTest(form float64, rank, dof int, alpha float64) Test {
	statistic := math.Max(form, 0) / float64(rank)
	pValue := stats.PValue(statistic, rank, dof)
	return Test{Statistic: statistic, Rank: rank, PValue: pValue, Significant: pValue <= alpha}
}
