package alerts

import (
	"fmt"
	"math"
	"slices"
	"time"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/prose"
)

const secondsADay = hoursADay * 3600

// judgeCourses reports the watched points that are speeding up, and those that have left the course that seasons and loads give.
func (j *judge) judgeCourses() {
	var surges, departures []Finding
	for i := range j.Result.Points {
		d := &j.Result.Points[i]
		id := d.Point.ID
		status := j.record.statuses[id]
		if !slices.ContainsFunc(j.rules, func(r gauge) bool { return r.Watches(id) }) {
			continue
		}

		if status.Surge != nil {
			surges = append(surges, surgeFinding(id, status.Surge))
		}
		if status.Departure != nil && !j.toldAsMovement(id) {
			departures = append(departures, departureFinding(d, status.Departure))
		}
	}

	inGeneral := func(what string) func(Finding, string) string {
		return func(worst Finding, names string) string { return fmt.Sprintf("%s %s. %s", names, what, worst.Message) }
	}
	j.reportEach(Accelerating, surges, 0, inGeneral("are speeding up"))
	j.reportEach(Unexpected, departures, 0, inGeneral("have left their expected course"))
}

// toldAsMovement reports whether a point's departure opened a movement alert, which then says it all.
func (j *judge) toldAsMovement(id string) bool {
	_, moved := j.position[Subject{Kind: Movement, Point: id}]
	_, toldAlready := j.before[causeKey(Unexpected, id)]
	fresh := moved && !toldAlready && !j.before.limitPassedAt(id)
	return j.advance(latchKey("departure", id), fresh, !moved, 1, 1, 0)
}

// surgeFinding is a warning, and an alarm if it has a date of failure.
func surgeFinding(id string, s *kinematic.Surge) Finding {
	f := newFinding(Accelerating, id, Warning, "%s has been speeding up since %s, from %s to %s mm a day.",
		id, roughly(s.Onset), speedText(s.Before), speedText(s.Latest))
	if s.Failure == nil {
		return f
	}

	bounds := roughly(s.Failure.Earliest) + " at the earliest"
	if !s.Failure.Latest.IsZero() {
		bounds = roughly(s.Failure.Earliest) + " to " + roughly(s.Failure.Latest)
	}

	f.Level = Alarm
	f.Message += fmt.Sprintf(" If that goes on, it fails at about %s (95 %%: %s). This is never evidence that there is time left.",
		roughly(s.Failure.Time), bounds)
	return f
}

// roughly writes an estimated time, whose seconds would be false precision.
func roughly(t time.Time) string { return prose.When(t.Truncate(time.Minute)) }

// speedText writes metres a second as millimetres a day, with two digits or more.
func speedText(speed float64) string {
	speed *= millimetres * secondsADay
	decimals := int(min(max(1-math.Floor(math.Log10(speed)), 0), 3))
	return fmt.Sprintf("%.*f", decimals, speed)
}

func departureFinding(d *compare.Displacement, departure *kinematic.Departure) Finding {
	off := &compare.Displacement{Point: d.Point, Shift: departure.Size, Covariance: departure.Covariance}
	return newFinding(Unexpected, d.Point.ID, Warning, "%s left the course that seasons and loads give it on %s, by %s.",
		d.Point.ID, prose.When(departure.Since), describe(off, Total, newMeasure(off, Total, millimetres, true), adverb(Total, d.Point.Dim)))
}
