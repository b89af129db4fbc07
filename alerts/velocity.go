package alerts

import "deformation-monitor/epochs/compare"

// velocities returns each rule's velocity at each point, over the shortest of
// the last 1, 2, 4… epochs that puts it clearly above or below the limit: a
// jump shows at once, and slow creep is averaged until it stands out. If none
// does, it is that of the longest.
func (j *judge) velocities() (map[ruleAt]measure, error) {
	found := map[ruleAt]measure{}
	undecided := map[ruleAt]bool{}
	for n, rule := range j.rules {
		for i := range j.Result.Points {
			if p := j.Result.Points[i].Point; rule.VelocityMMPerDay > 0 && rule.Watches(p.ID) && p.Dim&rule.Component.axes() != 0 {
				undecided[ruleAt{n, p.ID}] = true
			}
		}
	}

	for k := 0; len(undecided) > 0; k++ {
		window, err := j.Earlier(1 << k)
		if err != nil {
			return nil, err
		}

		// The windows share alpha as 1/2, 1/6, 1/12…, which add up to one.
		level := j.Result.Alpha / float64(len(j.Result.Points)*(k+1)*(k+2))
		for n, rule := range j.rules {
			for i := range window.Readings {
				d := &window.Readings[i].Displacement
				if !undecided[ruleAt{n, d.Point.ID}] || j.lost(d.Point, rule.Component) != 0 {
					continue
				}

				m := newMeasure(d, rule.Component, 1000/window.Days, d.PValue <= level)
				m.days = window.Days
				found[ruleAt{n, d.Point.ID}] = m
				if (m.significant && m.value > rule.VelocityMMPerDay) || m.value+3*m.sigma < rule.VelocityMMPerDay {
					delete(undecided, ruleAt{n, d.Point.ID})
				}
			}
		}

		if window.Longest {
			break
		}
	}

	return found, nil
}

// ruleAt is a rule, by its index, at one point.
type ruleAt struct {
	rule  int
	point string
}

func (j *judge) judgeVelocity(d *compare.Displacement, rule Rule, m measure) {
	id := d.Point.ID
	limit := rule.VelocityMMPerDay
	if j.exceeds("velocity", rule, limit, id, m, m.significant) {
		j.report(Movement, id, rule.Level, 0, "%s is moving %s%s over the last %s; the limit is %g mm a day. Since the baseline: %s.",
			id, m.rate(), adverb(rule.Component, d.Point.Dim), m.span(), limit, coordinates(d))
	}
}
