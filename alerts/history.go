package alerts

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

// history is all of a point's readings, summed up in runs that are the longer the older they are.
// A straight line through any number of the latest runs is exactly that through their readings.
type history struct {
	// Zero is when the first reading was made. Runs has the oldest first.
	Zero time.Time
	Runs []run
}

// run holds the weighted sums of some consecutive readings. Times are days from the history's zero.
type run struct {
	Count int
	Start float64
	// Weight is Σw. T and X are the means, and TT and TX are Σw(t − T)² and Σw(t − T)(x − X).
	Weight, T, TT float64
	X, TX         [3]float64
}

// join returns the sums of two runs together, of which r is the older.
func (r run) join(next run) run {
	weight := r.Weight + next.Weight
	share := next.Weight / weight
	dt := next.T - r.T

	joint := run{Count: r.Count + next.Count, Start: r.Start, Weight: weight, T: r.T + share*dt}
	joint.TT = r.TT + next.TT + r.Weight*share*dt*dt
	for axis := range 3 {
		dx := next.X[axis] - r.X[axis]
		joint.X[axis] = r.X[axis] + share*dx
		joint.TX[axis] = r.TX[axis] + next.TX[axis] + r.Weight*share*dt*dx
	}

	return joint
}

const (
	// runsOfASize keeps the ends of the windows close to where they are wanted.
	runsOfASize = 3
	// leastVariance, in m², gives a point that is held a finite weight.
	leastVariance = 1e-14
	hoursADay     = 24
)

// add appends a reading whose coordinates' variances add up to variance.
func (h *history) add(when time.Time, shift [3]float64, variance float64) {
	day := when.Sub(h.Zero).Hours() / hoursADay
	h.Runs = append(h.Runs, run{Count: 1, Start: day, Weight: 1 / max(variance, leastVariance), T: day, X: shift})

	// Like a carry in counting: of too many runs of one size, the two oldest are joined.
	for i := len(h.Runs) - 1 - runsOfASize; i >= 0 && h.Runs[i].Count == h.Runs[i+runsOfASize].Count; i -= runsOfASize {
		h.Runs = slices.Replace(h.Runs, i, i+2, h.Runs[i].join(h.Runs[i+1]))
	}
}

// latest returns the sums of at least so many of the latest readings, and whether that is all of them.
func (h *history) latest(count int) (sum run, all bool) {
	i := len(h.Runs) - 1
	for sum = h.Runs[i]; i > 0 && sum.Count < count; i-- {
		sum = h.Runs[i-1].join(sum)
	}
	return sum, i == 0
}

func variance(b stransform.Block) float64 { return b[0][0] + b[1][1] + b[2][2] }

// addReadings adds an epoch's displacements to the points' histories.
func (w *Watch) addReadings(in Epochs, result *compare.Result) {
	if w.Histories == nil {
		w.Histories = map[string]*history{}
	}

	for i := range result.Points {
		d := &result.Points[i]
		zero := d.Since
		if zero.IsZero() {
			zero = in.Baseline.Time
		}

		h := w.Histories[d.Point.ID]
		if h == nil || !h.Zero.Equal(zero) {
			h = &history{Zero: zero}
			h.add(zero, [3]float64{}, variance(d.Covariance)-variance(d.Own))
			w.Histories[d.Point.ID] = h
		}

		h.add(in.Epoch.Time, d.Shift, variance(d.Own))
	}
}

// window fits a line through each point's latest reading and at least so many before it.
// It gives the velocities as the displacements of one day.
func (w *Watch) window(result *compare.Result, now time.Time, back int) Window {
	window := Window{Days: 1, Longest: true, Readings: make([]compare.Reading, len(result.Points))}
	for i := range result.Points {
		d := &result.Points[i]
		h := w.Histories[d.Point.ID]
		sum, all := h.latest(back + 1)
		window.Longest = window.Longest && all

		// Every reading is taken to have the same shape of error ellipsoid as the latest.
		velocity := compare.Displacement{Point: d.Point, Since: h.Zero.Add(time.Duration(sum.Start * hoursADay * float64(time.Hour)))}
		for axis := range 3 {
			velocity.Shift[axis] = sum.TX[axis] / sum.TT
			floats.ScaleTo(velocity.Covariance[axis][:], 1/(sum.TT*max(variance(d.Covariance), leastVariance)), d.Covariance[axis][:])
		}

		window.Readings[i] = compare.Reading{Time: now, Displacement: velocity}
	}

	holdStable(window.Readings, result.Datum)
	for i := range window.Readings {
		d := &window.Readings[i].Displacement
		d.Test = compare.TestShift(d.Shift, d.Covariance, result.DOF, result.Alpha)
	}

	return window
}

// holdStable puts the velocities into the datum of today's stable points. Earlier readings may
// have rested on others, but that differs only by a motion of the whole, as for displacements.
func holdStable(velocities []compare.Reading, datum compare.DatumUsed) {
	if datum.Kind != compare.Auto {
		return
	}

	var points []epochs.Point
	var stable []int
	var field []float64
	isStable := setOf(datum.Fixed)
	for i := range velocities {
		v := &velocities[i]
		points = append(points, v.Point)
		if isStable[v.Point.ID] {
			stable = append(stable, i)
		}
		for k := range int(v.Point.Dim) {
			field = append(field, v.Shift[v.Point.Dim.Axis(k)])
		}
	}

	transform, err := stransform.Set(points, datum.Free, stable)
	if err != nil {
		return // A late point may lack a coordinate that the motions need. The velocities are nearly right as they are.
	}

	field = transform.Vector(field)
	for i := range velocities {
		v := &velocities[i]
		for k := range int(v.Point.Dim) {
			v.Shift[v.Point.Dim.Axis(k)] = field[k]
		}
		field = field[v.Point.Dim:]
	}
}
