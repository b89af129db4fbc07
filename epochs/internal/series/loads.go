package series

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// driver is a load on the time scale of a sample.
type driver struct {
	name            string
	seconds, values []float64
	// interval is the usual time between values.
	interval float64
	// least and greatest are the range over the fitted readings.
	least, greatest float64
	// used says that the model has a term of it.
	used bool
}

// loadReach is how far a load's value is carried, in its usual intervals: over a weekend, for daily values.
const loadReach = 2

func newDriver(load Load, start time.Time) *driver {
	d := &driver{name: load.Name}
	for i, when := range load.Times[:min(len(load.Times), len(load.Values))] {
		seconds := when.Sub(start).Seconds()
		ascends := len(d.seconds) == 0 || seconds > d.seconds[len(d.seconds)-1]
		if ascends && !math.IsNaN(load.Values[i]) && !math.IsInf(load.Values[i], 0) {
			d.seconds = append(d.seconds, seconds)
			d.values = append(d.values, load.Values[i])
		}
	}

	d.interval = medianStep(d.seconds)
	return d
}

// covers reports whether the load has a value near a time.
func (d *driver) covers(seconds float64) bool {
	i, _ := slices.BinarySearch(d.seconds, seconds-loadReach*d.interval)
	return i < len(d.seconds) && d.seconds[i] <= seconds+loadReach*d.interval
}

func (d *driver) outside(seconds float64) bool {
	value := d.interpolate(d.values, seconds)
	return value < d.least || value > d.greatest
}

// interpolate reads values, one for each of the load's times, along straight lines. Beyond the ends it holds the nearest.
func (d *driver) interpolate(values []float64, seconds float64) float64 {
	i, exact := slices.BinarySearch(d.seconds, seconds)
	switch {
	case exact || i == 0:
		return values[i]
	case i == len(values):
		return values[i-1]
	}

	share := (seconds - d.seconds[i-1]) / (d.seconds[i] - d.seconds[i-1])
	return values[i-1] + share*(values[i]-values[i-1])
}

// smoothed returns the load as a body feels it that follows with the given
// delay: dy/dt = (x − y)/delay. It is scaled so that the fitted range is −1 to 1.
func (d *driver) smoothed(delay float64) []float64 {
	values := slices.Clone(d.values)
	floats.AddConst(-(d.least+d.greatest)/2, values)
	floats.Scale(2/(d.greatest-d.least), values)
	if delay == 0 {
		return values
	}

	for i, left := range decayOver(d.seconds, delay) {
		if i > 0 {
			values[i] += left * (values[i-1] - values[i])
		}
	}
	return values
}

// takeLoads keeps the loads that can be used, and leaves out the readings at which one of them is missing.
func (b *builder) takeLoads() {
	for _, load := range b.opts.Loads {
		d := newDriver(load, b.sample.start)
		var missing []int
		var values []float64
		for i, seconds := range b.sample.seconds {
			if d.covers(seconds) {
				values = append(values, d.interpolate(d.values, seconds))
			} else {
				missing = append(missing, i)
			}
		}

		// A load must not cost the model most of its readings.
		if len(values) < max(len(missing), leastForLoads) {
			b.model.Findings.Add(epochs.Doubtf("load-not-used",
				"The load %s is not used: it has values at %d of the %d epochs, and needs them at half of the epochs and at least %d.",
				d.name, len(values), len(b.sample.seconds), leastForLoads))
			continue
		}

		d.least = floats.Min(values)
		d.greatest = floats.Max(values)
		b.sample = b.sample.without(missing)
		b.drivers = append(b.drivers, d)
	}
}

func (b *builder) describeLoads() {
	for _, load := range b.opts.Loads {
		effect := LoadEffect{Name: load.Name}
		i := slices.IndexFunc(b.drivers, func(d *driver) bool { return d.name == load.Name })
		if i >= 0 {
			effect = b.effectOf(b.drivers[i])
		}
		b.model.Loads = append(b.model.Loads, effect)
	}
}

// effectOf counts a product of two loads towards both.
func (b *builder) effectOf(d *driver) LoadEffect {
	effect := LoadEffect{Name: d.name, Least: d.least, Greatest: d.greatest}
	var explained [3][]float64
	for axis := range explained {
		explained[axis] = make([]float64, b.fit.rows.count())
	}

	for j, t := range b.fit.terms {
		if t.kind != loadTerm || !t.response.uses(d) {
			continue
		}

		d.used = true
		if !slices.Contains(effect.Terms, t.response.family) {
			effect.Terms = append(effect.Terms, t.response.family)
		}
		for axis, size := range b.sample.byAxis(b.fit.combine(b.fit.only(j, 1))) {
			floats.AddScaled(explained[axis], size, b.fit.rows.column(t))
		}
	}

	for axis, values := range explained {
		effect.Swing[axis] = floats.Max(values) - floats.Min(values)
	}
	return effect
}

// checkLoads tells of the readings, fitted or predicted, at which a load is missing or outside its fitted range.
func (b *builder) checkLoads(readings []Reading) {
	for _, d := range b.drivers {
		var missing, outside []time.Time
		for i := range readings {
			when := readings[i].Time
			seconds := when.Sub(b.sample.start).Seconds()
			switch {
			case !d.covers(seconds):
				missing = append(missing, when)
			case d.used && d.outside(seconds):
				outside = append(outside, when)
			}
		}

		if len(missing) > 0 {
			b.model.Findings.Add(epochs.Doubtf("load-missing",
				"The load %s has no value at %s, which the model neither fits nor predicts.", d.name, epochsBetween(missing)))
		}
		if len(outside) > 0 {
			b.model.Findings.Add(epochs.Doubtf("load-outside-range",
				"The load %s lies outside its fitted range, %.6g to %.6g, at %s. The prediction is less sure there than its band says.",
				d.name, d.least, d.greatest, epochsBetween(outside)))
		}
	}
}

func epochsBetween(times []time.Time) string {
	if len(times) == 1 {
		return "the epoch of " + prose.When(times[0])
	}
	return fmt.Sprintf("%d epochs from %s to %s", len(times), prose.When(times[0]), prose.When(times[len(times)-1]))
}
