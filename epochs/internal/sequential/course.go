package sequential

import (
	"math"
	"slices"
	"time"

	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/stransform"
)

const (
	// A model is trusted when it has seen every season, and has twice as many readings as terms.
	// Without loads it needs half a year more, to tell the seasons from the drift.
	readyDays, readyDaysWithoutLoads = daysAYear, 1.5 * daysAYear

	// A departure is the mean of the latest three residuals, of which two must show it, against the eight before.
	departingReadings, earlierReadings = 3, 8

	// A model's errors are large beside those of measuring, and a departure of a few of them is what an engineer
	// must look at. So a site is allowed a false one in falseDepartureDays, and in no fewer than a hundred epochs.
	falseDepartureDays = 3 * daysAYear
	mostDepartureAlpha = 0.01

	// settlingDays is for how long a departure stands at the least, unless the point comes back.
	settlingDays = 3 * memoryDays
)

// Departure is a point's lasting distance from where seasons and loads should have put it.
type Departure struct {
	// Since is when it was found. Shift is the mean that was tested, with its Covariance.
	Since      time.Time
	Shift      [3]float64
	Covariance stransform.Block
	// Size is the mean of the readings that show it. Shift may hold one from before it began.
	Size [3]float64
}

// course holds a point against its model.
type course struct {
	Model model
	// Residuals are the model's latest errors in predicting, the oldest first.
	Residuals [][3]float64
	// Slow sums up the noise of the mean of the latest residuals, and Sudden that of the part which the earlier ones did not foretell.
	Slow, Sudden octave
	// Lagged and Squared are the sums of a regression of the latest mean on the earlier.
	Lagged, Squared float64

	// Departure is nil unless one was found, and Told says that it has lasted long enough to be reported.
	Departure *Departure
	Told      bool
	// Explained says that the model is trusted, and accounts for the point's shift since its zero.
	Explained bool
}

// occasion is what a reading is judged under.
type occasion struct {
	time time.Time
	// noise is that of measuring, which no model beats.
	noise stransform.Block
	// movement and departure are the levels of one point's tests.
	movement, departure float64
	hasLoads            bool
	// patient says that a departure must outlast the weather.
	patient bool
}

// miss is how far a model is off, with the variance of that in those of its octave.
type miss struct {
	off      [3]float64
	variance float64
	octave   *octave
	floor    stransform.Block
}

func (e miss) unit() stransform.Block {
	return atLeast(block.Scaled(1/max(e.octave.Count, 1), e.octave.Sum), e.floor)
}

func (e miss) covariance() stransform.Block { return block.Scaled(e.variance, e.unit()) }

func (e miss) pValue() float64 {
	return metricOf(e.covariance()).pValue(e.off, min(1+int(e.octave.Count/2), mostDOF))
}

func (e miss) learn() {
	sample := block.AddScaled([3]float64{}, 1/math.Sqrt(e.variance), e.off)
	if e.octave.Count < earlierReadings {
		block.AddOuter(&e.octave.Sum, 1, sample)
		e.octave.Count++
		return
	}
	e.octave.learn(sample, e.unit(), noiseMemory)
}

func meanOf(vectors [][3]float64) (mean [3]float64) {
	for _, v := range vectors {
		mean = block.AddScaled(mean, 1/float64(len(vectors)), v)
	}
	return mean
}

// follow holds a reading against the model, and then learns from it.
func (c *course) follow(l lesson, o occasion) {
	m := &c.Model
	if len(l.Terms) != len(m.Right) {
		*c = course{}
	}

	due := m.Count == 0 || l.Day-m.Last.Day >= lessonDays
	if m.Count > len(l.Terms) {
		c.examine(l, o, due)
	}
	if due {
		m.learn(l)
	}
}

func (c *course) examine(l lesson, o occasion, learning bool) {
	s := c.Model.solve()
	c.Residuals = append(c.Residuals, s.leaves(l))
	c.Residuals = slices.Delete(c.Residuals, 0, max(0, len(c.Residuals)-departingReadings-earlierReadings))

	split := max(0, len(c.Residuals)-departingReadings)
	earlier, latest := meanOf(c.Residuals[:split]), meanOf(c.Residuals[split:])
	foretold := block.AddScaled([3]float64{}, c.persistence(), earlier)

	slow := miss{off: latest, variance: 1 + s.cofactor(l.Terms), octave: &c.Slow, floor: block.Scaled(1.0/departingReadings, o.noise)}
	sudden := miss{off: minus(latest, foretold), variance: slow.variance, octave: &c.Sudden, floor: slow.floor}

	if c.isReady(l, o) {
		c.watch(slow, sudden, o)
		c.Told = c.Departure != nil && (c.Told || c.hasLasted(slow, o))
		c.Explained = !c.Told && c.explains(s, l, slow, o.movement)
	}

	if learning && c.Departure == nil {
		slow.learn()
		sudden.learn()
		c.Lagged += block.Dot(latest, earlier) / (slow.variance * slow.variance)
		c.Squared += block.Dot(earlier, earlier) / (slow.variance * slow.variance)
	}
}

// persistence returns how much of the earlier residuals stays in the latest.
func (c *course) persistence() float64 {
	if c.Squared == 0 {
		return 0
	}
	return min(max(c.Lagged/c.Squared, 0), 1)
}

func (c *course) isReady(l lesson, o occasion) bool {
	needed := readyDaysWithoutLoads
	if o.hasLoads {
		needed = readyDays
	}
	return l.Day-c.Model.First >= needed && c.Model.Count >= 2*len(l.Terms)
}

// watch looks for a departure, sudden or slow, and follows it until the point is back or the model has taken it in.
func (c *course) watch(slow, sudden miss, o occasion) {
	if d := c.Departure; d != nil {
		returned := metricOf(d.Covariance).share(slow.off, d.Shift) < 1-lastingShare
		settled := slow.pValue() > calm && (returned || daysBetween(d.Since, o.time) > settlingDays)
		if settled || (returned && !c.Told) {
			c.Departure = nil
		}
		return
	}

	for _, e := range []miss{sudden, slow} {
		// One reading may be wild.
		showing := c.showing(e, minus(slow.off, e.off))
		if len(showing) >= 2 && e.pValue() <= o.departure/2 {
			c.Departure = &Departure{Since: o.time, Shift: e.off, Covariance: e.covariance(), Size: meanOf(showing)}
			return
		}
	}
}

// hasLasted reports whether a departure is more than a spell of weather, such as snow on an antenna.
func (c *course) hasLasted(slow miss, o occasion) bool {
	d := c.Departure
	errors := metricOf(d.Covariance)
	stays := errors.share(slow.off, d.Shift) >= lastingShare && daysBetween(d.Since, o.time) >= measuringDays
	return !o.patient || stays || errors.form(d.Shift) > plainForm
}

// showing returns those of the latest residuals that show a miss, counted from what was foretold.
func (c *course) showing(e miss, foretold [3]float64) (misses [][3]float64) {
	errors := metricOf(e.covariance())
	for _, residual := range c.Residuals[max(0, len(c.Residuals)-departingReadings):] {
		if off := minus(residual, foretold); errors.share(off, e.off) >= lastingShare {
			misses = append(misses, off)
		}
	}
	return misses
}

// explains reports whether the drift since the first lesson and the residual together
// are within the model's errors, and are the lesser part of the point's shift.
func (c *course) explains(s solved, l lesson, slow miss, level float64) bool {
	drift := make([]float64, len(l.Terms))
	drift[driftTerm] = (l.Day - c.Model.First) / daysAYear

	slow.off = block.AddScaled(slow.off, drift[driftTerm], s.coefficients[driftTerm])
	slow.variance += s.cofactor(drift)
	unexplained := block.AddScaled(s.leaves(l), drift[driftTerm], s.coefficients[driftTerm])
	return slow.pValue() > level && block.Length(unexplained) < block.Length(l.Shift)/2
}
