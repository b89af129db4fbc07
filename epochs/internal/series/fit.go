package series

import (
	"cmp"
	"math"
	"slices"
	"time"

	"deformation-monitor/epochs/internal/block"
)

const (
	defaultAlpha      = 0.05
	defaultEventAlpha = 0.01
)

// Fit models one point's readings, which are in time order. Readings that are not finite are left out.
// It returns nil for readings of only one time, and for readings with no errors, as those of a held point.
func Fit(readings []Reading, opts Options) *Model {
	opts.Alpha = cmp.Or(opts.Alpha, defaultAlpha)
	opts.SiteFactor = cmp.Or(opts.SiteFactor, 1)
	opts.EventAlpha = cmp.Or(opts.EventAlpha, defaultEventAlpha)

	b := &builder{opts: &opts, model: &Model{}}
	if !b.take(readings) || !b.fitBase() {
		return nil
	}

	if !opts.Plain {
		b.dropWild(b.fit.wildReadings())
		b.search()
	}

	b.describe()
	b.checkLoads(readings)
	if !opts.FitTo.IsZero() {
		b.model.check(readings, opts.FitTo)
	}

	return b.model
}

// builder holds the stages of one fit.
type builder struct {
	opts  *Options
	model *Model
	// sample is the readings in use, with the daily wave still in them.
	sample  *sample
	drivers []*driver
	daily   *daily
	fit     *fitting
	// validated is the mean square error, by direction, with which the loads' terms predicted later readings.
	validated [3]float64
	// wildest is the largest departure among the wild readings.
	wildest float64
}

// take chooses the readings to fit, and reports whether they are enough.
func (b *builder) take(readings []Reading) bool {
	var index []int
	for i := range readings {
		r := &readings[i]
		size := block.Length(r.Value) + block.Trace(r.Covariance)
		late := !b.opts.FitTo.IsZero() && r.Time.After(b.opts.FitTo)
		if !late && !math.IsNaN(size) && !math.IsInf(size, 0) {
			index = append(index, i)
		}
	}

	if len(index) < 2 {
		return false
	}

	slices.SortStableFunc(index, func(i, j int) int { return readings[i].Time.Compare(readings[j].Time) })
	b.sample = newSample(readings, index, b.opts)
	if len(b.sample.directions) == 0 {
		return false
	}

	b.takeLoads()
	return b.sample.span() > 0
}

// fitBase fits what needs no search, under white noise: the line, the waves, the declared steps and the loads.
func (b *builder) fitBase() bool {
	b.daily = nil
	if !b.opts.Plain {
		wave := newDaily(b.sample, b.opts.Alpha)
		if wave != nil && wave.needs(term.isWave) {
			b.daily = wave
		}
	}

	most := mostRows
	switch {
	case b.opts.Plain:
		most = len(b.sample.seconds)
	case len(b.drivers) > 0:
		most = mostRowsWithLoads
	}

	r := newRows(b.daily.takenFrom(b.sample), most)
	fit := newFitting(r, b.opts, []term{{kind: constantTerm}, b.sample.power(lineTerm)}, [3]colour{})
	if fit == nil {
		return false
	}

	b.fit = fit
	for _, when := range slices.SortedFunc(slices.Values(b.opts.Steps), time.Time.Compare) {
		b.add(term{kind: stepTerm, at: when.Sub(b.sample.start).Seconds()})
	}

	if len(b.drivers) > 0 {
		b.chooseLoadTerms()
		return true
	}

	for wave := range slices.Chunk(b.sample.waves(secondsPerYear, !b.opts.Plain), 2) {
		b.add(wave...)
	}
	return true
}

// add takes terms into the fit, unless the readings cannot tell them from those that it has.
func (b *builder) add(terms ...term) {
	next := b.fit.with(slices.Concat(b.fit.terms, terms))
	if next != nil {
		b.fit = next
	}
}

// dropWild fits the base again without the readings at the given places.
func (b *builder) dropWild(places []int) {
	if len(places) == 0 {
		return
	}

	before := *b
	b.sample = b.sample.without(places)
	if !b.fitBase() {
		*b = before
		return
	}

	for _, place := range places {
		b.model.Wild = append(b.model.Wild, before.sample.index[place])
		b.wildest = max(b.wildest, before.fit.jumpAt(place))
	}
	slices.Sort(b.model.Wild)
}

// search finds the events and learns the noise.
func (b *builder) search() {
	b.fit = b.fit.withEvents()

	places := slices.Concat(b.wildEnds(), b.fit.outAndBack())
	if len(places) > 0 {
		slices.Sort(places)
		b.dropWild(slices.Compact(places))
		b.fit = b.fit.withEvents()
	}

	// A step that was not known may have misled the choice of the loads' terms.
	if len(b.drivers) > 0 && b.fit.events() > 0 {
		b.chooseLoadTerms()
		b.fit = b.fit.withEvents()
	}

	b.fit = b.fit.withLastStepAsBend()
}
