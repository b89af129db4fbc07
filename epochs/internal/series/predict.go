package series

import (
	"math"
	"time"

	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// curve is what a model keeps in order to predict.
type curve struct {
	// frame is the sample without its readings.
	frame   *sample
	end     float64
	fit     *fitting
	daily   *daily
	drivers []*driver
	// noise and validated are variances of one reading by direction: among the fitted ones, and of later ones.
	noise, validated [3]float64
}

func newCurve(b *builder) *curve {
	s := b.sample
	c := &curve{
		frame:     &sample{start: s.start, origin: s.origin, directions: s.directions},
		end:       s.end(),
		drivers:   b.drivers,
		validated: b.validated,
	}

	c.fit = b.fit.kept(c.frame)
	if b.daily != nil {
		c.daily = &daily{b.daily.kept(c.frame)}
	}
	return c
}

// kept returns the coefficients and their errors without the readings, so that a model stays small.
func (f *fitting) kept(frame *sample) *fitting {
	small := &fitting{rows: &rows{sample: frame}, opts: &Options{Alpha: f.opts.Alpha}, terms: f.terms}
	for _, s := range f.along {
		small.along = append(small.along, &solution{normal: s.normal, coefficients: s.coefficients, factor: s.factor, dof: s.dof})
	}
	return small
}

func (c *curve) secondsAt(when time.Time) float64 { return when.Sub(c.frame.start).Seconds() }

func (c *curve) weightsAt(seconds float64) []float64 {
	return c.fit.weights(func(t term) float64 { return t.value(seconds) })
}

func (c *curve) position(seconds float64, weights []float64) [3]float64 {
	along := block.AddScaled(c.fit.combine(weights), 1, c.daily.at(seconds))
	return block.AddScaled(c.frame.origin, 1, c.frame.byAxis(along))
}

// At returns the whole model at a time, from the same origin as the readings.
func (m *Model) At(when time.Time) [3]float64 {
	seconds := m.curve.secondsAt(when)
	return m.curve.position(seconds, m.curve.weightsAt(seconds))
}

// Predict returns the whole model at a time, with the error of one reading about it.
func (m *Model) Predict(when time.Time) Prediction {
	c := m.curve
	seconds := c.secondsAt(when)
	weights := c.weightsAt(seconds)
	p := Prediction{Value: c.position(seconds, weights)}

	var variances [3]float64
	for k, s := range c.fit.along {
		variances[k] = c.noise[k] + s.factor*s.cofactor(weights)
		if seconds > c.end {
			variances[k] = max(variances[k], c.validated[k])
		}
	}
	p.Covariance = c.frame.covarianceByAxis(variances)

	for j, t := range c.fit.terms {
		if t.kind != loadTerm {
			weights[j] = 0
		}
	}
	p.Loads = c.frame.byAxis(c.fit.combine(weights))

	for _, d := range c.drivers {
		p.Missing = p.Missing || (d.used && !d.covers(seconds))
		p.Outside = p.Outside || (d.used && d.outside(seconds))
	}

	return p
}

// check holds the readings after a time against their predictions.
func (m *Model) check(readings []Reading, after time.Time) {
	directions := m.curve.frame.directions
	limit := float64(len(directions)) * stats.Critical(defaultAlpha, len(directions), m.Noise.DOF)

	var check Check
	for i := range readings {
		r := &readings[i]
		if !r.Time.After(after) {
			continue
		}

		p := m.Predict(r.Time)
		miss := block.AddScaled(r.Value, -1, p.Value)
		if p.Missing || math.IsNaN(block.Length(miss)) {
			continue
		}

		form := 0.0
		for _, u := range directions {
			form += block.Dot(u, miss) * block.Dot(u, miss) / block.Along(&p.Covariance, u)
		}
		if form > limit {
			check.Outside++
		}

		check.Readings++
		for axis, v := range miss {
			check.RMS[axis] += v * v
		}
	}

	if check.Readings == 0 {
		return
	}

	for axis, squares := range check.RMS {
		check.RMS[axis] = math.Sqrt(squares / float64(check.Readings))
	}
	m.Check = &check
}

// Judge tests a displacement between two readings under the record's noise.
// Its stated covariance is scaled, along each direction, as that noise is to the mean stated one.
func (m *Model) Judge(shift [3]float64, stated stransform.Block) Rate {
	c := m.curve
	var variances [3]float64
	form := 0.0
	for k, u := range c.frame.directions {
		// A stated error that is better than the usual does not make the air any quieter.
		variances[k] = c.noise[k] * max(block.Along(&stated, u)/block.Along(&m.Noise.Stated, u), 2)
		form += block.Dot(u, shift) * block.Dot(u, shift) / variances[k]
	}

	return Rate{
		Value:      shift,
		Covariance: c.frame.covarianceByAxis(variances),
		Test:       fTest(form, len(c.frame.directions), m.Noise.DOF, c.fit.opts.Alpha),
	}
}

// PresentVelocity returns the rate at which the point moves at the end of the record.
func (m *Summary) PresentVelocity() Rate {
	if m.Curved && m.LatestVelocity != nil {
		return *m.LatestVelocity
	}
	return m.Velocity
}

// Arrival is when a limit is reached if the present rate lasts.
type Arrival struct {
	// Passed says that the limit is reached already. The times are then zero.
	Passed bool
	// Time is the best estimate. Earliest and Latest allow for the rate's error
	// with 95 % confidence; Latest is zero if the point may never get there.
	Time, Earliest, Latest time.Time
}

// furthestArrival keeps a date within what a time.Duration holds. No rate lasts a century.
const furthestArrival = 100 * secondsPerYear

// Reaches returns when the displacement from an origin reaches a limit in metres, measured over the chosen axes.
// Waves are left out, and the loads are taken at their mean. It is false if the point has no significant rate.
func (m *Model) Reaches(origin [3]float64, axes [3]bool, limit float64) (Arrival, bool) {
	shift := m.lastingShift(origin)
	velocity := m.PresentVelocity().Value
	for axis, chosen := range axes {
		if !chosen {
			shift[axis] = 0
			velocity[axis] = 0
		}
	}

	if block.Length(shift) >= limit {
		return Arrival{Passed: true}, true
	}

	// The way to go is the positive root of |shift + way·direction| = limit.
	ahead := block.Dot(shift, velocity) / block.Length(velocity)
	return m.covers(math.Sqrt(ahead*ahead+limit*limit-block.Dot(shift, shift))-ahead, velocity)
}

// ReachesToward is Reaches for the part of the displacement in one direction, which is a unit vector.
// It is false if the point moves the other way.
func (m *Model) ReachesToward(origin, direction [3]float64, limit float64) (Arrival, bool) {
	way := limit - block.Dot(m.lastingShift(origin), direction)
	if way <= 0 {
		return Arrival{Passed: true}, true
	}

	speed := max(block.Dot(m.PresentVelocity().Value, direction), 0)
	return m.covers(way, block.AddScaled([3]float64{}, speed, direction))
}

// lastingShift returns the displacement from an origin at the end of the fit, without the waves and the loads.
func (m *Model) lastingShift(origin [3]float64) [3]float64 {
	c := m.curve
	lasting := c.fit.weights(func(t term) float64 {
		if t.isWave() || t.kind == loadTerm {
			return 0
		}
		return t.value(c.end)
	})

	return block.AddScaled(c.frame.byAxis(c.fit.combine(lasting)), 1, block.AddScaled(c.frame.origin, -1, origin))
}

// covers returns when a part of the present velocity has gone a way, if that part is significant.
func (m *Model) covers(way float64, velocity [3]float64) (Arrival, bool) {
	present := m.PresentVelocity()
	speed := block.Length(velocity)
	margin := stats.ConfidenceFactor(defaultAlpha, 1, m.Noise.DOF) * stats.ErrorAlong(present.Covariance, velocity)
	if !present.Significant || speed <= margin {
		return Arrival{}, false
	}

	at := func(speed float64) time.Time {
		if way/speed > furthestArrival {
			return time.Time{}
		}
		return m.To.Add(time.Duration(way / speed * float64(time.Second))).Round(time.Second)
	}

	arrival := Arrival{Time: at(speed), Earliest: at(speed + margin), Latest: at(speed - margin)}
	return arrival, !arrival.Time.IsZero()
}
