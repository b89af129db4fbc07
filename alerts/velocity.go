package alerts

import (
	"cmp"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

const hoursADay = 24

// clearSigmas is how many mean errors below its limit a velocity needs no longer window.
const clearSigmas = 3

// velocities returns each rule's velocity at each point, over the shortest of
// the last 1, 2, 4… epochs that puts it clearly above or below the limit: a
// jump shows at once, and slow creep is averaged until it stands out. If none
// does, it is that of the longest.
func (j *judge) velocities() (map[ruleAt]measure, error) {
	found := map[ruleAt]measure{}
	undecided := j.velocitiesWanted()

	for k := 0; len(undecided) > 0; k++ {
		window, err := j.Earlier(1 << k)
		if err != nil {
			return nil, err
		}

		level := j.Result.Alpha * windowShare(k) / float64(len(j.Result.Points))
		for n, rule := range j.rules {
			for i := range window.Readings {
				reading := &window.Readings[i]
				at := ruleAt{n, reading.Point.ID}
				if !undecided[at] || j.lost(reading.Point, rule.Component) != 0 {
					continue
				}

				found[at] = window.velocity(reading, rule, level)
				if found[at].decides(rule.VelocityMMPerDay) {
					delete(undecided, at)
				}
			}
		}

		if window.Longest {
			break
		}
	}

	return found, nil
}

// windowShare is the k-th window's share of alpha: 1/2, 1/6, 1/12…, which add up to one.
func windowShare(k int) float64 { return 1 / float64((k+1)*(k+2)) }

// decides reports whether a velocity is clearly above or below a limit.
func (m measure) decides(limit float64) bool {
	return (m.significant && m.value > limit) || m.value+clearSigmas*m.sigma < limit
}

func (j *judge) velocitiesWanted() map[ruleAt]bool {
	wanted := map[ruleAt]bool{}
	for n, rule := range j.rules {
		for i := range j.Result.Points {
			p := j.Result.Points[i].Point
			if rule.VelocityMMPerDay > 0 && rule.Watches(p.ID) && p.Dim&rule.Component.axes() != 0 {
				wanted[ruleAt{n, p.ID}] = true
			}
		}
	}
	return wanted
}

func (w Window) velocity(reading *compare.Reading, rule gauge, level float64) measure {
	m := rule.measure(&reading.Displacement, millimetres/w.Days, reading.PValue <= level)
	m.how = rule.adverb(&reading.Displacement)

	m.days = w.Days
	if !reading.Since.IsZero() {
		m.days = reading.Time.Sub(reading.Since).Hours() / hoursADay
	}

	return m
}

// ruleAt is a rule, by its index, at one point.
type ruleAt struct {
	rule  int
	point string
}

func (j *judge) judgeVelocity(d *compare.Displacement, rule gauge, m measure) {
	id := d.Point.ID
	limit := rule.VelocityMMPerDay
	m.doubtful = j.record.mayBeWild(id, false)
	if j.exceeds("velocity", rule, limit, id, m, m.significant) {
		j.report(Movement, id, rule.Level, 0, "%s is moving %s%s over the last %s; the limit is %g mm a day. Since the baseline: %s.",
			id, m.rate(), m.how, m.span(), limit, coordinates(d))
	}
}

// window fits a line through each point's latest reading and at least so many before it.
// It gives the velocities as the displacements of one day.
func (w *Watch) window(e *Evidence, now time.Time, back int) Window {
	result := e.Result
	window := Window{Days: 1, Longest: true}
	var dofs []int
	for i := range result.Points {
		point := result.Points[i].Point
		if !e.record.statuses[point.ID].Followed {
			continue
		}

		v := w.Monitor.Velocity(point, back)
		velocity := compare.Displacement{Point: point, Since: v.Since, Shift: v.Value, Covariance: v.Covariance}
		window.Readings = append(window.Readings, compare.Reading{Time: now, Displacement: velocity})
		window.Longest = window.Longest && v.All
		dofs = append(dofs, cmp.Or(v.DOF, result.DOF))
	}

	holdStable(window.Readings, result.Datum)
	for i := range window.Readings {
		d := &window.Readings[i].Displacement
		d.Test = compare.TestShift(d.Shift, d.Covariance, dofs[i], result.Alpha)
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
