package alerts

import (
	"cmp"
	"errors"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/fault"
	"deformation-monitor/stransform"
)

// differenceWatch is what the epochs have shown of one difference.
type differenceWatch struct {
	// Monitor follows it as the height of a point, and so learns its own noise, with all that its ends share.
	Monitor kinematic.Monitor
	// Unmeasured counts the latest epochs in a row that lacked one of its points.
	Unmeasured int
}

// differenceReading is what one epoch shows of a difference.
type differenceReading struct {
	// failure says why there is no change, unless the reason is that this epoch is the zero: then starts is set.
	failure error
	starts  bool

	change compare.LineChange
	zero   time.Time

	// shift is the change as the displacement of a height, tested at the chance alpha.
	shift  compare.Displacement
	alpha  float64
	record record
	watch  *differenceWatch
}

// readDifferences measures each difference against its zero. Its error is not the epoch's fault.
func (p Policy) readDifferences(in Epochs, opts compare.Options) (map[Difference]*differenceReading, error) {
	readings := map[Difference]*differenceReading{}
	for _, d := range Differences(p.Rules) {
		r := &differenceReading{}
		readings[d] = r

		zero, err := in.zeroOf(d, opts)
		switch {
		case fault.IsPermanent(err):
			r.failure = err
		case err != nil:
			return nil, err
		case zero == nil:
			r.starts = true
		default:
			r.zero = zero.Time
			r.change, r.failure = fault.Compute(func() (compare.LineChange, error) { return d.Line().Compare(zero, in.Epoch, opts) })
		}
	}

	return readings, nil
}

// zeroOf returns the epoch from which a difference is counted, or nil if that is the one being judged.
func (in Epochs) zeroOf(d Difference, opts compare.Options) (*epochs.Epoch, error) {
	for _, id := range []string{d.From, d.To} {
		if _, err := epochs.Find(in.Epoch.Points, id); err != nil {
			return nil, fault.Invalid(err)
		}
	}

	switch {
	case d.InEpoch(in.Baseline, in.Epoch, opts):
		return in.Baseline, nil
	case in.FirstWith == nil:
		return nil, fault.Invalid(errors.New("the baseline does not have both points"))
	}
	return in.FirstWith(d, opts)
}

// followDifferences gives each difference that was measured to its monitor, and tests it.
// All the differences together have the epoch's chance of a false alert once more.
func (w *Watch) followDifferences(in Epochs, e *Evidence) {
	if w.Differences == nil {
		w.Differences = map[Difference]*differenceWatch{}
	}

	for d, r := range e.differences {
		if w.Differences[d] == nil {
			w.Differences[d] = &differenceWatch{}
		}
		r.watch = w.Differences[d]

		if r.failure != nil || r.starts {
			r.watch.Unmeasured++
			continue
		}

		r.watch.Unmeasured = 0
		r.alpha = e.Result.Alpha / float64(len(e.differences))
		r.test(d, in, e.record.learned)
		r.follow(d, in, e.record)
	}
}

func ofHeight(variance float64) stransform.Block { return stransform.Block{2: {2: variance}} }

// test adds to the errors what the difference's own record has shown beyond them, in both epochs.
func (r *differenceReading) test(d Difference, in Epochs, learned bool) {
	variance := r.change.OldVariance + r.change.NewVariance
	if learned {
		variance += 2 * r.watch.Monitor.Excess(true)[d.String()][2][2]
	}

	r.shift = compare.Displacement{
		Point:      epochs.Point{ID: d.String(), Dim: stransform.Height},
		Shift:      [3]float64{2: r.change.Change},
		Covariance: ofHeight(variance),
	}
	r.shift.Test = compare.TestShift(r.shift.Shift, r.shift.Covariance, r.change.DOF, r.alpha)
	if !r.zero.Equal(in.Baseline.Time) {
		r.shift.Since = r.zero
	}
}

func (r *differenceReading) follow(d Difference, in Epochs, site record) {
	report := r.watch.Monitor.Update(kinematic.Observed{
		Time: in.Epoch.Time, Loads: in.Loads, Alpha: r.alpha, Waits: site.waits, Copy: site.copies > 0,
		Shifts: []kinematic.Shift{{
			Point: r.shift.Point, Zero: r.zero, Value: r.shift.Shift,
			Covariance: ofHeight(r.change.NewVariance), ZeroCovariance: ofHeight(r.change.OldVariance),
		}},
	})

	// One difference has seen few wild readings, so what the whole site knows of its ends counts too.
	status := report.Points[0]
	from, to := site.statuses[d.From], site.statuses[d.To]
	status.Jumped = status.Jumped || from.Jumped || to.Jumped
	status.Unheard = status.Unheard && (from.Unheard || to.Unheard)
	status.Believable = status.Believable && (site.believes(d.From) || site.believes(d.To))

	r.record = record{statuses: map[string]kinematic.Status{d.String(): status}, learned: site.learned, waits: report.Waits && site.learned}
}

// velocity is the difference's rate, over the shortest window that decides, as for a point.
func (r *differenceReading) velocity(rule gauge) (m measure, rate *compare.Displacement) {
	for k := 0; ; k++ {
		v := r.watch.Monitor.Velocity(r.shift.Point, 1<<k)
		rate = &compare.Displacement{Point: r.shift.Point, Shift: v.Value, Covariance: v.Covariance}
		rate.Test = compare.TestShift(v.Value, v.Covariance, cmp.Or(v.DOF, r.change.DOF), r.alpha*windowShare(k))

		m = rule.measure(rate, millimetres, rate.Significant)
		m.days = r.watch.Monitor.Last.Sub(v.Since).Hours() / hoursADay
		if v.All || m.decides(rule.VelocityMMPerDay) {
			return m, rate
		}
	}
}
