// Package sequential watches a site's points one epoch at a time, and uses no later epoch.
//
// A [Monitor] learns each point's noise at several time scales, from second differences, so that
// movement is not taken for noise. It follows each point twice: in the site's datum, and against
// its neighbours, where the errors that all points share drop out. It also holds each point
// against a model of seasons and loads, and asks whether a moving point is speeding up.
package sequential

import (
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// Monitor is what a site's epochs have shown so far. The zero value has seen none. Its size grows only
// as the logarithm of their number. It can be kept with encoding/gob, for the same version of this package.
type Monitor struct {
	Points map[key]*point
	Loads  []felt
	// First and Last are the times of the first zero and of the last of the Epochs.
	First, Last time.Time
	Epochs      int
	// Interval is the usual time between two epochs, in days.
	Interval float64
	// Untidiness counts the wild readings and the rough epochs, and forgets them in time.
	Untidiness float64
	// Wildest is the largest wild reading so far, in metres.
	Wildest float64
	// Roughness is how many times the usual variance the latest epoch had, not counting copies.
	Roughness float64
	// Copies counts the latest epochs in a row that only repeated the one before.
	Copies int

	// hasNoise says that the tracks' noise is worked out from all that they have learned.
	hasNoise bool
}

// key tells apart the records of one point, so that a levelling between 3D surveys has its own.
type key struct {
	ID  string
	Dim stransform.Dim
}

func keyOf(p epochs.Point) key { return key{p.ID, p.Dim} }

// Epoch is what a Monitor is given each time.
type Epoch struct {
	Time   time.Time
	Shifts []Shift
	// Loads must be the same ones each time. Only the values from LoadsNeededFrom up to Time are read.
	Loads []epochs.Load
	// Alpha is the chance that a quiet epoch shows any movement. See [Monitor.Budget].
	Alpha float64
	// Waits and Copy pass on the [Report] of a whole site to a monitor of too few points to find the same by itself.
	Waits, Copy bool
}

// Shift is one point's displacement from its zero, in the site's datum.
type Shift struct {
	// Point is where it was at the time Zero.
	Point epochs.Point
	Zero  time.Time
	Value [3]float64
	// Covariance is the stated precision of this reading alone, and ZeroCovariance that of the zero.
	Covariance, ZeroCovariance stransform.Block
}

const (
	daysAYear = 365.25
	// frequentDays is the longest usual interval at which a site can wait an epoch to be sure: a day, give or take.
	frequentDays = 1.5
	// wildReach is the largest wild reading, in metres, that is reckoned with. Automatic stations show up to 20 mm.
	wildReach = 0.025
	// A site is untidy from its second wild reading or rough epoch, since one may be a point that moved and came back.
	// They are forgotten over tidyingEpochs.
	untidy        = 1.5
	tidyingEpochs = 1000
	// An epoch is rough when a third of its points are this many times more surprising than
	// expected. It counts for at most roughest, five times the errors, since they may all have moved.
	rough, roughest = 3, 25
	// trialEpochs are those in which a site has had no time to show wild readings, and is judged by its tail.
	trialEpochs = 6
	// automaticDays is the longest usual interval of an automatic station.
	automaticDays = 0.5
)

// Budget returns the next epoch's share of a chance of a false alarm. Epochs that come more often than daily
// share one day's. The first ones get more, so that a new site is as sensitive as two epochs alone.
func (m *Monitor) Budget(alpha float64) float64 {
	return alpha * min(1, max(m.Interval, 1/float64(m.Epochs+1)))
}

func daysBetween(from, to time.Time) float64 { return to.Sub(from).Hours() / 24 }

// Update takes in an epoch, which must be later than the last, and says what the record shows of each of its shifts.
func (m *Monitor) Update(e Epoch) Report {
	if m.Points == nil {
		m.Points = map[key]*point{}
	}

	u := &update{Monitor: m, Epoch: e}
	u.admit()
	if len(u.readings) == 0 {
		return Report{Points: make([]Status, len(e.Shifts))}
	}

	if e.Copy || u.repeatsLast() {
		u.passOverCopy()
		return u.report()
	}

	m.Copies = 0
	u.countEpoch()
	m.workOutNoise()
	u.takeOutCommon()
	u.weigh()
	u.take()
	return u.report()
}

// update is the work on one epoch.
type update struct {
	*Monitor
	Epoch
	readings []reading
}

// reading is a shift that continues a point's record.
type reading struct {
	*point
	shift *Shift
	index int
	day   float64
	// local is the shift less what all points share.
	local [3]float64
}

// admit leaves out the shifts that are no later than their points' records.
func (u *update) admit() {
	for i := range u.Shifts {
		s := &u.Shifts[i]
		p := u.Points[keyOf(s.Point)]
		if p == nil || !p.Zero.Equal(s.Zero) {
			p = newPoint(s)
			u.hasNoise = false
		}

		day := daysBetween(s.Zero, u.Time)
		if day > p.Datum.Held.T {
			u.Points[keyOf(s.Point)] = p
			u.readings = append(u.readings, reading{point: p, shift: s, index: i, day: day})
		}
	}
}

func (u *update) countEpoch() {
	if u.Epochs == 0 {
		u.First = u.readings[0].Zero
		u.Last = u.First
	}

	// A long gap, as after a power cut, must not turn an automatic station into a site of campaigns.
	interval := daysBetween(u.Last, u.Time)
	if u.Epochs > 1 {
		interval = min(interval, 2*u.Interval+1.0/24)
	}

	u.Epochs++
	u.Interval += (interval - u.Interval) / float64(min(u.Epochs, priorWorth))
	u.Last = u.Time
	u.Untidiness *= 1 - 1.0/tidyingEpochs
}

// workOutNoise gives every track its noise, from the earlier epochs.
func (m *Monitor) workOutNoise() {
	if m.hasNoise {
		return
	}

	var datum, local []*track
	for _, p := range m.Points {
		p.Datum.stated = p.stated()
		p.Local.stated = p.stated()
		datum = append(datum, &p.Datum)
		local = append(local, &p.Local)
	}

	shrinkAll(datum)
	shrinkAll(local)
	m.hasNoise = true
}

func (u *update) takeOutCommon() {
	// No point may weigh much more than the usual one, or the fit would follow it and hide its noise.
	var traces []float64
	for _, r := range u.readings {
		traces = append(traces, block.Trace(r.Local.noise[0]))
	}
	least := quantile(traces, 0.5) / 10

	var witnesses []witness
	for _, r := range u.readings {
		if t := &r.Local; t.Found.Count == 0 {
			shift := minus(minus(r.shift.Value, t.Wave.at(r.day)), t.Zero.X)
			errors := metricOf(blend(1, t.ofMean(1, 1), least, onAxes(r.Dim)))
			witnesses = append(witnesses, witness{place: r.shift.Point.XYZ(), shift: shift, metric: errors})
		}
	}

	common := fitCommon(witnesses)
	for i := range u.readings {
		r := &u.readings[i]
		measured := onAxes(r.Dim)
		r.local = minus(r.shift.Value, block.Times(&measured, common.at(r.shift.Point.XYZ())))
	}
}

// weigh finds how much noisier the epoch is than the record: in fog, or before anything is learned.
// Most points stand still, so they show it. A campaign cannot wait for the next, and is taken as it is.
func (u *update) weigh() {
	u.Roughness = 1
	if !u.frequent() || len(u.readings) < crowd {
		return
	}

	var local, inDatum []surprise
	var variances []float64
	for _, r := range u.readings {
		s := r.Local.surprise(r.day, r.local)
		local = append(local, s)
		variances = append(variances, s.form/float64(s.rank))
		inDatum = append(inDatum, r.Datum.surprise(r.day, r.shift.Value))
	}

	// When many points move, they are far off and the rest are not. Noise fills the range between.
	noisy := hasLongTail(local) && hasLongTail(inDatum)
	if variance := quantile(variances, 2.0/3); variance > rough && (noisy || u.Untidy()) {
		u.Roughness = min(variance, roughest)
		u.Untidiness++
	}
	if noisy && u.onTrial() {
		u.Untidiness += 2
	}
}

// hasLongTail reports whether too many points are somewhat off for their errors to hold, and more than are far off.
func hasLongTail(surprises []surprise) bool {
	const tail = 0.01

	somewhat, far := 0, 0
	for _, s := range surprises {
		switch {
		case s.form > plainForm:
			far++
		case s.form > float64(s.rank)*stats.Critical(tail, s.rank, 0):
			somewhat++
		}
	}

	// Normal noise gives that many in about one epoch of a hundred.
	return somewhat >= 2+len(surprises)/30 && somewhat > far
}

func (u *update) take() {
	u.hasNoise = false
	for _, r := range u.readings {
		weight := r.weightOf(r.shift.Covariance) / u.Roughness
		r.noteStated(r.shift.Covariance)

		// A point that its neighbours have followed looks wild against them, but not in the datum.
		wild := min(r.Datum.take(r.day, r.shift.Value, weight), r.Local.take(r.day, r.local, weight))
		if wild > 0 {
			u.Untidiness++
			u.Wildest = max(u.Wildest, min(wild, wildReach))
		}
	}

	// Where readings are often wild, so may the baseline's be.
	for _, r := range u.readings {
		if u.waits() && r.Local.doubtsBaseline() {
			r.Datum.forgetBaseline()
			r.Local.forgetBaseline()
		}
	}

	for _, r := range u.readings {
		r.Local.History = r.Local.History.recent(3 << (octaves - 1))
	}
}

func (m *Monitor) frequent() bool { return m.Interval <= frequentDays }

// Untidy reports whether the site is measured often, and has shown that its single readings cannot be believed.
func (m *Monitor) Untidy() bool { return m.frequent() && m.Untidiness >= untidy }

// onTrial reports whether the site is a new automatic station, whose stated precision seldom holds.
func (u *update) onTrial() bool {
	return u.Epochs <= trialEpochs && u.Interval <= automaticDays && len(u.readings) >= crowd
}

// waits reports whether a small movement needs a second reading.
func (u *update) waits() bool { return u.Waits || u.Untidy() || u.Roughness > 1 }
