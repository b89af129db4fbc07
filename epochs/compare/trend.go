package compare

import (
	"cmp"
	"math"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

const (
	year = 365.25 * 24 * 3600
	// A yearly cycle is fitted from this length of record and number of readings on.
	cycleSpan     = 1.5 * year
	cycleReadings = 8
	// minSeasonSpread is the least standard deviation, in any direction, of the
	// readings' places on the unit circle of the year. An even spread gives 0.71.
	minSeasonSpread = 0.15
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

	start time.Time
	curve *regression
}

// At returns the fitted displacement: the parabola if its acceleration is
// significant, else the line, with the yearly cycle if there is one.
func (t *Trend) At(when time.Time) [3]float64 {
	return t.curve.byAxis(t.curve.combination(t.curve.terms(nil, when.Sub(t.start).Seconds())))
}

// FitTrend fits one point's readings, in time order, by generalised least
// squares. It returns nil for readings of only one time, and for readings with
// no errors, as those of a held point. Of opts, only Alpha and Apriori matter.
//
// Readings that do not come from [Track] need a Time, a Shift and its Covariance.
// If the first has neither Shift nor Covariance, it is the baseline, whose error
// all others share; it is taken to be as precise as the best of the later
// epochs. Otherwise the readings are taken as independent.
func FitTrend(all []Reading, opts Options) *Trend {
	readings := complete(withOwnErrors(all))
	if len(readings) < 2 {
		return nil
	}

	r := newRecord(readings, opts.Apriori)
	alpha := cmp.Or(opts.Alpha, DefaultAlpha)
	span := r.span()
	yearly := r.coversSeasons()
	if r.basis.rank == 0 || span <= 0 {
		return nil
	}

	line := r.fit(polynomial(span, 1, yearly))
	if line == nil {
		return nil
	}

	t := &Trend{start: readings[0].Time, curve: line, Velocity: line.rate([]float64{0, 1 / span}, alpha)}
	if parabola := r.fit(polynomial(span, 2, yearly)); parabola != nil && parabola.redundancy > 0 {
		acceleration := parabola.rate([]float64{0, 0, 2 / (span * span)}, alpha)
		latest := parabola.rate([]float64{0, 1 / span, 1 / span}, alpha)
		t.Acceleration = &acceleration
		t.LatestVelocity = &latest
		if acceleration.Significant {
			t.curve = parabola
		}
	}

	t.Failure = forecast(readings)

	if yearly {
		t.Cycle = t.curve.cycle(t.start, alpha)
	} else if t.Velocity.Significant && span > year/12 {
		t.Findings.Add(epochs.Remarkf("cycle-unresolved",
			"The record cannot yet tell a yearly cycle from a trend; that takes 18 months and eight epochs spread over the seasons."))
	}

	if left := len(all) - len(readings); left > 0 {
		t.Findings.Add(epochs.Remarkf("readings-left-out",
			"The trend leaves out %d of the %d epochs, in which a part of the point's movement was not measured.", left, len(all)))
	}

	if !t.curve.fits() {
		t.Findings.Add(epochs.Doubtf("trend-fits-poorly",
			"The point strays from the fitted curve by more than its measuring errors, as after a step. The trend's errors are widened to match."))
	}

	t.Warnings = t.Findings.Texts()
	return t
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

// polynomial has the powers of t/span − ½, then the yearly cosine and sine.
func polynomial(span float64, degree int, yearly bool) terms {
	return func(to []float64, t float64) []float64 {
		power := 1.0
		for range degree + 1 {
			to = append(to, power)
			power *= t/span - 0.5
		}
		return appendSeason(to, t, yearly)
	}
}

func appendSeason(to []float64, t float64, yearly bool) []float64 {
	if !yearly {
		return to
	}
	sin, cos := math.Sincos(2 * math.Pi * t / year)
	return append(to, cos, sin)
}

// coversSeasons is false for a short record, and for surveys made in the same one or two months each year.
func (r *record) coversSeasons() bool {
	if r.span() < cycleSpan || len(r.times) < cycleReadings {
		return false
	}

	var mean [3]float64
	var moments stransform.Block
	for _, t := range r.times {
		sin, cos := math.Sincos(2 * math.Pi * t / year)
		v := [3]float64{cos, sin}
		share := 1 / float64(len(r.times))
		mean = addScaled(mean, share, v)
		moments[0], moments[1] = addScaled(moments[0], share*cos, v), addScaled(moments[1], share*sin, v)
	}

	moments[0], moments[1] = addScaled(moments[0], -mean[0], mean), addScaled(moments[1], -mean[1], mean)
	return moments.Ellipse(1).Minor > minSeasonSpread
}

func (g *regression) cycle(start time.Time, alpha float64) *Cycle {
	count := len(g.terms(nil, 0))
	part := func(cos, sin float64) Rate {
		return g.rate(append(make([]float64, count-2), cos, sin), alpha)
	}

	cos, sin := part(1, 0).Value, part(0, 1).Value
	c := &Cycle{}
	for axis := range 3 {
		c.Amplitude[axis] = math.Hypot(cos[axis], sin[axis])
		if c.Amplitude[axis] > 0 {
			c.Sigma[axis] = part(cos[axis]/c.Amplitude[axis], sin[axis]/c.Amplitude[axis]).Covariance.Errors(1)[axis]
			peak := math.Atan2(sin[axis], cos[axis]) / (2 * math.Pi) * year
			c.PeakDay[axis] = start.Add(time.Duration(peak * float64(time.Second))).YearDay()
		}
	}

	factor, dof := g.variance()
	without := g.fit(polynomial(g.span(), count-3, false))
	c.Test = newTest((without.misfit-g.misfit)/factor, 2*g.basis.rank, dof, alpha)
	return c
}
