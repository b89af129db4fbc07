package alerts

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

// lost returns those of a component's coordinates that the point has in the baseline only.
func (j *judge) lost(p epochs.Point, c Component) stransform.Dim {
	return j.measured[p.ID] & c.axes() &^ p.Dim
}

// judgeCoordinates reports a point that lacks coordinates which its rules need.
func (j *judge) judgeCoordinates(p epochs.Point) {
	for _, rule := range j.rules {
		switch lost := j.lost(p, rule.Component); {
		case !rule.Watches(p.ID):
		case lost != 0:
			j.unchecked[p.ID] = true
			j.report(Missing, p.ID, j.silence, 0, "%s was not measured%s, so part of its movement is not known.", p.ID, adverb(Total, lost))
		case p.Dim&rule.Component.axes() == 0 && len(rule.Points) > 0:
			j.report(Missing, p.ID, j.silence, 0, "%s has no %s displacement, so a rule on it cannot be checked.", p.ID, rule.Component)
		}
	}
}

// attendanceOf is for evidence with no record behind it, where every gap is news.
func attendanceOf(result *compare.Result) *attendance {
	a := &attendance{uncompared: result.OnlyNew}
	for _, id := range result.OnlyOld {
		a.absent = append(a.absent, absentee{id: id})
	}
	return a
}

// judgeAbsent reports watched points that were not measured, as soon as any of their rules could have fired.
// A gap that is usual is no news, unless the point is past a limit: its prism may have fallen.
func (j *judge) judgeAbsent() {
	var missing []Finding
	coming := 0
	for _, point := range j.attendance.absent {
		id := point.id
		j.unchecked[id] = true

		wait, watched := j.waitFor(point)
		excused := point.usual && (point.habit || !j.mayHaveFallen(point))
		if watched && excused && !point.habit && point.epochs > cleanPatience {
			coming++
		}
		if watched && j.advance(latchKey("missing", id), !excused, false, wait, 1, 0) {
			missing = append(missing, newFinding(Missing, id, j.silence, "%s was not measured, so nothing is known of its movement.", id))
		}
	}

	j.reportEach(Missing, missing, coming, func(_ Finding, names string) string {
		return names + " were not measured, so nothing is known of their movement."
	})
}

// mayHaveFallen reports whether a point's gap follows a movement past a limit. Where single readings
// are not believed, a short gap means nothing, and nor does one after a movement that has no limit.
func (j *judge) mayHaveFallen(point absentee) bool {
	limited := slices.ContainsFunc(j.rules, func(r gauge) bool {
		return r.Watches(point.id) && r.DisplacementMM+r.VelocityMMPerDay > 0
	})
	ofDifference := j.endOfPassed(point.id)

	passed := ofDifference || j.before.limitPassedAt(point.id)
	return passed && (!j.record.waits || ((limited || ofDifference) && point.epochs > cleanPatience))
}

// waitFor returns for how many epochs a point must be missing before that is reported, and whether it ever is.
// Stations and temporary points come and go, so they count only where a rule names them.
func (j *judge) waitFor(point absentee) (wait int, watched bool) {
	if epochs.Matches(j.Anchors, point.id) {
		return 1, true
	}

	passing := (point.temporary && !j.before.limitPassedAt(point.id)) || slices.Contains(j.stations, point.id)
	wait = math.MaxInt
	for _, rule := range j.rules {
		if rule.names(point.id) || (rule.Watches(point.id) && !passing) {
			wait = min(wait, rule.Confirm)
		}
	}
	for _, rule := range j.pairRules {
		if rule.names(point.id) {
			wait = min(wait, rule.Confirm)
		}
	}

	return wait, wait != math.MaxInt
}

// judgeNew reports watched points that have nothing to be compared with.
func (j *judge) judgeNew() {
	const message = "%s is not in the baseline, and cannot be compared with an earlier epoch, so its movement is not checked. " +
		"Choose a later baseline, give it an alias, or ignore it."
	j.starting = slices.DeleteFunc(slices.Clone(j.Result.OnlyNew), func(id string) bool { return slices.Contains(j.attendance.uncompared, id) })

	for _, id := range j.attendance.uncompared {
		for _, rule := range j.rules {
			switch {
			case j.unchecked[id] || !rule.Watches(id):
			case len(rule.Points) > 0:
				j.report(Missing, id, j.silence, 0, message, id)
			case j.advance(latchKey("new", id), true, false, settledEpochs, 1, 0):
				j.report(Missing, id, Notice, 0, message, id)
			}
		}
	}
}

// judgeIdleRules reports rules that apply to nothing, as after a slip of the pen.
func (j *judge) judgeIdleRules() {
	r := j.Result
	known := slices.Clone(r.OnlyNew)
	for _, point := range j.attendance.absent {
		known = append(known, point.id)
	}

	dims := stransform.Dim(0)
	for i := range r.Points {
		known = append(known, r.Points[i].Point.ID)
		dims |= r.Points[i].Point.Dim
	}

	for _, rule := range j.rules {
		for _, pattern := range rule.Points {
			if !slices.ContainsFunc(known, func(id string) bool { return epochs.Matches([]string{pattern}, id) }) {
				j.report(Missing, pattern, j.silence, 0, "A rule watches %s, but no such point is compared.", pattern)
			}
		}
		if len(rule.Points) == 0 && dims&rule.Component.axes() == 0 {
			j.report(Missing, "", j.silence, 0, "A rule limits %s movement, but no point has any.", rule.Component)
		}
	}
}

// frozenCopies is how many copies in a row no rounding of real readings explains.
const frozenCopies = 5

// judgeFrozen reports an automatic station that keeps delivering the same epoch.
func (j *judge) judgeFrozen() {
	if j.record.automatic && j.record.copies >= frozenCopies {
		j.report(Failed, "", j.silence, 0,
			"The last %d epochs have exactly the same coordinates, so the logger seems frozen, and a movement would not be seen.", j.record.copies+1)
	}
}
