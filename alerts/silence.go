package alerts

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

const (
	// datumRecovery is how many epochs a datum point must look stable again.
	datumRecovery = 3
	// newPointStays is in how many epochs running a new point must be, to be more than a free station.
	newPointStays = 3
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

// judgeAbsent reports watched points that were not measured, as soon as any of their rules could have fired.
func (j *judge) judgeAbsent() {
	for _, id := range j.Result.OnlyOld {
		j.unchecked[id] = true
		var waits []int
		for _, rule := range j.rules {
			if rule.Watches(id) {
				waits = append(waits, rule.Confirm)
			}
		}

		if epochs.Matches(j.Anchors, id) {
			waits = append(waits, 1)
		}
		if len(waits) > 0 && j.advance("missing\n"+id, true, false, slices.Min(waits), 1, 0) {
			j.report(Missing, id, j.silence, 0, "%s was not measured, so nothing is known of its movement.", id)
		}
	}
}

// judgeNew reports watched points that have nothing to be compared with.
func (j *judge) judgeNew() {
	const message = "%s is not in the baseline, so its movement is not checked. Choose a later baseline, give it an alias, or ignore it."
	for _, id := range j.Result.OnlyNew {
		for _, rule := range j.rules {
			switch {
			case j.unchecked[id] || !rule.Watches(id):
			case len(rule.Points) > 0:
				j.report(Missing, id, j.silence, 0, message, id)
			case j.advance("new\n"+id, true, false, newPointStays, 1, 0):
				j.report(Missing, id, Notice, 0, message, id)
			}
		}
	}
}

// judgeIdleRules reports rules that apply to nothing, as after a slip of the pen.
func (j *judge) judgeIdleRules() {
	r := j.Result
	known := slices.Concat(r.OnlyOld, r.OnlyNew)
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

func (j *judge) judgeDatum() {
	datum := j.Result.Datum
	stability := j.Result.Analysis.Stability
	if j.DatumFailure != "" {
		j.distorted = true
		j.report(Datum, "", j.silence, 0, "The site's datum cannot be used (%s), so the points that look stable carry it.", j.DatumFailure)
	}

	shapeless := !stability.Found && len(stability.Stable) > 0 && datum.Kind != compare.Given
	if j.advance("datum\n", shapeless, !shapeless, 1, datumRecovery, 0) {
		j.distorted = j.distorted || datum.Kind != compare.Fixed
		j.report(Datum, "", j.silence, 0, "No group of reference points kept its shape, so no displacement can be trusted.")
	}

	for i := range j.Result.Points {
		d := &j.Result.Points[i]
		id := d.Point.ID
		if !epochs.Matches(j.Anchors, id) {
			continue
		}

		moved := slices.Contains(stability.Displaced, id)
		switch {
		case !j.advance("datum\n"+id, moved, stability.Found && !moved, 1, datumRecovery, 0):
		case datum.Kind == compare.Fixed && slices.Contains(datum.Fixed, id):
			j.distorted = true
			j.report(Datum, id, j.silence, 0, "Fixed point %s has moved against the stable points, which distorts every displacement. Fix other points.", id)
		default:
			j.report(Datum, id, j.silence, 0, "Reference point %s has moved (%s), and cannot carry the datum.", id, coordinates(d))
		}
	}
}
