package compare

import (
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/series"
	"deformation-monitor/stransform"
)

// Rate is a velocity in m/s or an acceleration in m/s², indexed by axis.
type Rate struct {
	Value      [3]float64
	Covariance stransform.Block
	Test
}

// Cycle is a yearly sine wave.
type Cycle struct {
	// Amplitude is half the swing along each axis, with its mean error Sigma.
	Amplitude, Sigma [3]float64
	// PeakDay is the day of the year on which each coordinate is greatest.
	PeakDay [3]int
	Test
}

// Trend is how a point moves over time.
type Trend struct {
	// Velocity is the mean over the record.
	Velocity Rate
	// Acceleration and LatestVelocity come from a parabola; they are nil with under four readings.
	Acceleration, LatestVelocity *Rate
	// Cycle is nil unless the record is long enough to tell it from the trend.
	Cycle *Cycle
	// Failure is nil unless there is strong evidence that the point's creep is running away.
	Failure  *Failure
	Warnings []string
	// Findings are the Warnings, each with its code and weight.
	Findings epochs.Findings

	model *series.Model
}

// At returns the fitted displacement: the parabola if its acceleration is
// significant, else the line, with the yearly cycle if there is one.
func (t *Trend) At(when time.Time) [3]float64 { return t.model.At(when) }

// FitTrend fits one point's readings, in time order, by generalised least
// squares. It returns nil for readings of only one time, and for readings with
// no errors, as those of a held point. Of opts, only Alpha and Apriori matter.
//
// Readings that do not come from [Track] need a Time, a Shift and its Covariance.
// If the first has neither Shift nor Covariance, it is the baseline, whose error
// all others share; it is taken to be as precise as the best of the later
// epochs. Otherwise the readings are taken as independent.
//
// The errors are taken as independent from one epoch to the next, which suits a few campaigns.
// Package kinematic fits the same readings with the noise, the steps and the loads of a long record.
func FitTrend(readings []Reading, opts Options) *Trend {
	positions, dof, findings := Positions(readings, opts)
	m := series.Fit(positions, series.Options{Alpha: opts.Alpha, DOF: dof, Plain: true})
	if m == nil {
		return nil
	}

	t := &Trend{
		Velocity:       *rateOf(&m.Velocity),
		Acceleration:   rateOf(m.Acceleration),
		LatestVelocity: rateOf(m.LatestVelocity),
		Failure:        forecast(positions),
		Findings:       slices.Concat(m.Findings, findings),
		model:          m,
	}
	t.Warnings = t.Findings.Texts()

	if w := m.Yearly; w != nil {
		t.Cycle = &Cycle{Amplitude: w.Amplitude, Sigma: w.Sigma, PeakDay: w.PeakDays(), Test: Test(w.Test)}
	}

	return t
}

func rateOf(r *series.Rate) *Rate {
	if r == nil {
		return nil
	}
	return &Rate{Value: r.Value, Covariance: r.Covariance, Test: Test(r.Test)}
}

// Positions turns one point's readings, as [FitTrend] takes them, into those of package kinematic.
// Each has the errors of its own epoch alone, scaled by the pooled m0 of all the epochs unless opts
// say Apriori. That scale has dof degrees of freedom; zero means that it is taken as known.
func Positions(readings []Reading, opts Options) (positions []series.Reading, dof int, findings epochs.Findings) {
	whole := complete(withOwnErrors(readings))
	if left := len(readings) - len(whole); left > 0 {
		findings.Add(epochs.Remarkf("readings-left-out",
			"The trend leaves out %d of the %d epochs, in which a part of the point's movement was not measured.", left, len(readings)))
	}

	var pool series.Pool
	for i := range whole {
		pool.Add(whole[i].ratio, whole[i].dof)
	}
	factor, dof := pool.Factor(opts.Apriori)

	positions = make([]series.Reading, len(whole))
	for i := range whole {
		r := &whole[i]
		positions[i] = series.Reading{Time: r.Time, Value: r.Shift, Covariance: scaledBlock(factor, r.own)}
	}

	return positions, dof, findings
}

// withOwnErrors gives the readings that a caller built what Track would have given them.
func withOwnErrors(readings []Reading) []Reading {
	if len(readings) == 0 {
		return nil
	}

	// The baseline's covariance is half that of the most precise displacement.
	var shared stransform.Block
	first := readings[0]
	hasBaseline := first.Shift == [3]float64{} && trace(first.Covariance) == 0
	if hasBaseline {
		shared = scaledBlock(0.5, leastCovariance(readings))
	}

	filled := slices.Clone(readings)
	for i := range filled {
		r := &filled[i]
		if r.tracked {
			continue
		}

		// The covariance is scaled already, and its degrees of freedom are those of two epochs.
		r.ratio = 1
		r.dof = (r.DOF + 1) / 2
		r.Rank = decompose(r.Covariance, deliveredRank, 0).rank

		if i == 0 && hasBaseline {
			r.baseline = true
			r.own = shared
		} else if r.Rank > 0 {
			// Scaling, unlike subtracting, cannot leave a negative variance.
			r.own = scaledBlock(1-trace(shared)/trace(r.Covariance), r.Covariance)
		}
	}

	return filled
}

// leastCovariance returns the covariance of the most precise reading that has one.
func leastCovariance(readings []Reading) (least stransform.Block) {
	for _, r := range readings {
		variance := trace(r.Covariance)
		if variance > 0 && (trace(least) == 0 || variance < trace(least)) {
			least = r.Covariance
		}
	}
	return least
}

// complete leaves out the readings that lack a direction which others have, as
// a levelling does among 3D surveys, or a pair's second point in an epoch with no
// scale. Their zero in that direction would pass for an exact measurement.
func complete(readings []Reading) []Reading {
	var dim stransform.Dim
	rank := 0
	for _, r := range readings {
		dim |= r.Point.Dim
		rank = max(rank, r.Rank)
	}

	return slices.DeleteFunc(slices.Clone(readings), func(r Reading) bool {
		return r.Point.Dim != dim || (r.Rank < rank && !r.baseline)
	})
}
