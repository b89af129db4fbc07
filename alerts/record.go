package alerts

import (
	"fmt"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
)

// farPast is how many times its limit a displacement must be, to be told of without waiting for a second reading.
const farPast = 2

// plainSigmas is how many mean errors no tail of real noise reaches, but by a wild reading.
const plainSigmas = 10

// record is what the site's earlier epochs say of this one. The zero value knows nothing, and leaves each test as it is.
type record struct {
	statuses map[string]kinematic.Status
	// learned says that movement is judged by the record's noise, and waits that single readings cannot be believed.
	learned, waits bool
	// copies counts the latest epochs that only repeated the one before, and automatic says that epochs come as often as from a logger.
	copies    int
	automatic bool
}

// follow gives the epoch to the site's monitor.
func (p Policy) follow(watch *Watch, in Epochs, evidence *Evidence) record {
	observed := kinematic.Observed{Time: in.Epoch.Time, Loads: in.Loads, Alpha: evidence.Result.Alpha}
	for i := range evidence.Result.Points {
		d := &evidence.Result.Points[i]
		if evidence.isFreeStation(d) {
			continue
		}

		shift := kinematic.Shift{Point: d.Point, Zero: d.Since, Value: d.Shift, Covariance: d.Own}
		if d.Since.IsZero() {
			shift.Zero = in.Baseline.Time
		}
		for a := range 3 {
			for b := range 3 {
				shift.ZeroCovariance[a][b] = d.Covariance[a][b] - d.Own[a][b]
			}
		}
		observed.Shifts = append(observed.Shifts, shift)
	}

	report := watch.Monitor.Update(observed)
	r := record{statuses: map[string]kinematic.Status{}, learned: !p.StatedNoise, waits: report.Waits && !p.StatedNoise}
	r.copies = report.Copies
	r.automatic = in.Epoch.Time.Sub(watch.Last) <= frequentEpochs
	for i, shift := range observed.Shifts {
		r.statuses[shift.Point.ID] = report.Points[i]
	}
	return r
}

// believes reports whether this epoch's test of a point stands by itself.
func (r record) believes(point string) bool {
	status := r.statuses[point]
	return !r.learned || !status.Followed || status.Believable
}

// bearsOut reports whether a point that has moved in this epoch's test has really done so.
func (r record) bearsOut(point string) bool { return r.believes(point) || r.statuses[point].Moved }

// patience returns in how many epochs in a row a fault of the whole site must show.
func (r record) patience() int {
	if r.waits {
		return datumRecovery
	}
	return 1
}

// mayBeWild reports whether a point's reading needs a second. One far past a limit does only if the site has had wilder ones.
func (r record) mayBeWild(point string, far bool) bool {
	status := r.statuses[point]
	obvious := status.Believable || (far && status.Unheard)
	return r.waits && status.Jumped && !obvious
}

// movedWithAll reports whether a point's movement is small and shared by all, as when the instrument or the air has changed.
func (r record) movedWithAll(point string) bool {
	return r.waits && r.statuses[point].Together && !r.believes(point) && !r.statuses[point].Explained
}

// measure returns what a rule makes of a displacement, and a function that puts it into words.
//
// A limit is held against this epoch's displacement, as the tables show it. With no limit the
// question is whether the point has moved at all, which the mean of several epochs answers better.
func (r record) measure(d *compare.Displacement, rule gauge) (measure, func() string) {
	id := d.Point.ID
	status := r.statuses[id]
	own := rule.measure(d, millimetres, d.Significant)
	words := func() string { return rule.describe(d, own) }
	if !r.learned {
		return own, words
	}

	mean := &compare.Displacement{Point: d.Point, Since: d.Since, Shift: status.Shift, Covariance: status.Covariance}
	lasting := rule.measure(mean, millimetres, status.Moved)

	m := own
	switch {
	case rule.DisplacementMM > 0:
		far := own.value >= farPast*rule.DisplacementMM
		m.significant = lasting.significant || (own.significant && (!r.waits || far || status.Believable || own.value > plainSigmas*own.sigma))
		m.doubtful = r.mayBeWild(id, far)
	case status.Explained:
		m = measure{quiet: true}
	case own.significant && r.believes(id):
	case lasting.significant:
		lasting.significant = !r.movedWithAll(id)
		return lasting, func() string { return rule.describe(mean, lasting) + inTheMean(status.Readings) }
	default:
		m.significant = false
	}

	return m, words
}

func inTheMean(readings int) string {
	if readings < 2 {
		return ""
	}
	return fmt.Sprintf(" in the mean of %d epochs", readings)
}

// staysPast reports whether a point that is past a rule's limit in this epoch is worth an alert without being
// significant. Where the next reading comes soon, the latest few must be past it too, and by more than usual noise.
func (r record) staysPast(d *compare.Displacement, rule gauge) bool {
	if !r.waits || r.believes(d.Point.ID) {
		return true
	}

	status := r.statuses[d.Point.ID]
	recent := &compare.Displacement{Point: d.Point, Shift: status.Recent}
	return status.Stirs && rule.measure(recent, millimetres, false).value > rule.DisplacementMM
}
