package alerts

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

const (
	// datumRecovery is how many epochs a point must look stable again before it is trusted again.
	datumRecovery = 3
	// certainSetUp is the shift, in metres, from which a station was surely set up elsewhere. Below it,
	// and with no trusted point, all its targets may have moved together instead.
	certainSetUp = 1.0
	// commonSigmas is how far a common motion must stand out where a rule sets no limit on it.
	// All points share the errors of the link to their system, and those are seldom stated.
	commonSigmas = 10
)

// judgeDatum reports what is wrong with the points that carry the datum.
func (j *judge) judgeDatum() {
	datum := j.Result.Datum
	stability := j.Result.Analysis.Stability
	if j.DatumFailure != "" {
		j.distorted = true
		j.report(Datum, "", j.silence, 0, "The site's datum cannot be used (%s), so the points that look stable carry it.", j.DatumFailure)
	}

	shapeless := !stability.Found && len(stability.Stable) > 0 && datum.Kind != compare.Given
	if j.advance(latchKey("datum", ""), shapeless, !shapeless, j.record.patience(), datumRecovery, 0) {
		j.distorted = j.distorted || datum.Kind != compare.Fixed
		j.report(Datum, "", j.silence, 0, "No group of reference points kept its shape, so no displacement can be trusted.")
	}

	for i := range j.Result.Points {
		if d := &j.Result.Points[i]; epochs.Matches(j.Anchors, d.Point.ID) {
			j.judgeAnchor(d)
		}
	}
}

func (j *judge) judgeAnchor(d *compare.Displacement) {
	id := d.Point.ID
	datum := j.Result.Datum
	stability := j.Result.Analysis.Stability

	moved := slices.Contains(stability.Displaced, id)
	if !j.advance(latchKey("datum", id), moved && j.record.bearsOut(id), stability.Found && !moved, 1, datumRecovery, 0) {
		return
	}

	fixed := datum.Kind == compare.Fixed && slices.Contains(datum.Fixed, id)
	j.distorted = j.distorted || fixed

	switch {
	case fixed && j.Result.Analysis.Overrules(datum.Fixed):
		j.report(Datum, id, j.silence, 0, "Fixed point %s has moved against the stable points, which distorts every displacement. Fix other points.", id)
	case fixed:
		j.report(Datum, id, j.silence, 0, "Fixed point %s has moved against most other points, or they have all moved. Check it on site.", id)
	case len(stability.Alternatives) > 0:
		j.report(Datum, id, j.silence, 0, "Reference point %s has moved (%s), unless %s have. The survey cannot tell which.",
			id, coordinates(d), prose.List(stability.Stable))
	default:
		j.report(Datum, id, j.silence, 0, "Reference point %s has moved (%s), and cannot carry the datum.", id, coordinates(d))
	}
}

// judgeOtherDatums reports the limits that are passed only in another plausible datum.
// No alert ends on a point that has moved in any of them.
func (j *judge) judgeOtherDatums() {
	for _, other := range j.alternatives {
		for i := range other.Points {
			for _, rule := range j.rules {
				j.judgeIn(other.Datum, &other.Points[i], rule)
			}
		}
	}
}

func (j *judge) judgeIn(datum compare.DatumUsed, d *compare.Displacement, rule gauge) {
	id := d.Point.ID
	limit := rule.DisplacementMM
	m := rule.measure(d, millimetres, d.Significant)
	if !rule.Watches(id) || !m.significant || m.value < release*limit {
		return
	}

	j.unchecked[id] = true
	m.doubtful = j.record.waits && !j.record.believes(id) && m.value < farPast*limit

	// With no limit, every point has moved in one datum or the other.
	if limit > 0 && j.exceeds("other datum", rule, limit, id, m, true) {
		j.report(Unconfirmed, id, rule.Level, 0, "%s has moved %s if %s stood still, which the survey cannot rule out; the limit is %g mm.",
			id, rule.describe(d, m), prose.List(datum.Fixed), limit)
	}
}

// sameMovement is the share by which a movement may differ from the last epoch's, and still be the same.
const sameMovement = 0.25

// judgeFormerDatum keeps an alert from ending because the datum has moved onto the slide. The sign of that
// is that the point's movement is still there against the points that have left the datum.
func (j *judge) judgeFormerDatum() {
	for _, former := range j.former {
		for i := range former.Points {
			d := &former.Points[i]
			for _, rule := range j.rules {
				was := j.before[limitKey("displacement", rule, rule.DisplacementMM, d.Point.ID)]
				m := rule.measure(d, millimetres, d.Significant)

				stillThere := j.datumJumped || math.Abs(m.value-was.Value) < sameMovement*was.Value
				if was.On && stillThere && m.significant && m.value > release*rule.DisplacementMM {
					j.unchecked[d.Point.ID] = true
					j.heldByFormerDatum = true
				}
			}
		}
	}
}

// isFreeStation reports whether a point's shift is only that of an instrument that was set up elsewhere.
func (e *Evidence) isFreeStation(d *compare.Displacement) bool {
	if !d.NewSetUp || e.pillars[d.Point.ID] {
		return false
	}
	return e.trustsDatum() || newMeasure(d, Total, 1, false).value > certainSetUp
}

// trustsDatum reports whether anything but geometry says what stood still.
func (e *Evidence) trustsDatum() bool {
	return e.Result.Datum.Kind == compare.Given || e.Result.Datum.Basis.Trusted()
}

// judgeUnwatched reports a point that no rule watches, if it may be the only one that stood still.
// That can be so for an instrument's station, and with no trusted datum for any point.
func (j *judge) judgeUnwatched(d *compare.Displacement) {
	id := d.Point.ID
	watched := slices.ContainsFunc(j.rules, func(r gauge) bool { return r.Watches(id) }) || epochs.Matches(j.Anchors, id)
	suspect := slices.Contains(j.stations, id) || j.Result.Datum.Basis == compare.ByGeometry || j.Result.Datum.Basis == compare.ByRecord
	if watched || !suspect {
		return
	}

	for _, rule := range j.rules {
		// If all the others have moved one way, this one seems to have moved the other.
		rule.Sign = ""

		m, words := j.record.measure(d, rule)
		if !rule.lacksAxis() && j.exceeds("unwatched", rule, rule.DisplacementMM, id, m, m.significant) {
			j.report(Datum, id, j.silence, 0, "%s has moved %s against the points that carry the datum, or they have all moved together.", id, words())
		}
	}
}

// judgeCommonMotion reports a motion of all points that the datum took out, if no trusted point says that it is none.
func (j *judge) judgeCommonMotion() {
	common := j.Result.Common
	if common == nil || j.trustsDatum() {
		return
	}

	whole := &compare.Displacement{Point: epochs.Point{Dim: stransform.Spatial}, Shift: common.Largest}
	for _, rule := range j.rules {
		m := newMeasure(whole, rule.Component, millimetres, false)
		m.sigma = millimetres * common.Sigma

		limit := cmp.Or(rule.DisplacementMM, commonSigmas*m.sigma)
		confirm := rule.Confirm
		if m.value < farPast*limit {
			confirm = max(confirm, j.record.patience())
		}

		key := limitKey("common", rule, rule.DisplacementMM, "")
		if j.advance(key, common.Significant && m.value > limit, m.value < release*limit, confirm, confirm, m.value) {
			j.report(Datum, "", rule.Level, 0,
				"All points have moved together, by up to %.1f mm, in the coordinates as delivered. No point is named as safe, so this may be real.", m.value)
		}
	}
}
