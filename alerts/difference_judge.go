package alerts

import (
	"fmt"
	"slices"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
)

// judgeDifferences applies the rules on the differences between two points.
func (j *judge) judgeDifferences() {
	for _, rule := range j.pairRules {
		for _, d := range rule.Differences() {
			j.datumFree[d.String()] = true

			r := j.differences[d]
			switch {
			case r == nil:
				j.cannotCheck(d, "the evidence lacks the epochs that it is measured in")
			case r.starts:
				j.starting = append(j.starting, d.String())
			case r.failure != nil:
				j.judgeUnmeasured(d, r)
			default:
				j.judgeDifference(d, r, gauge{Rule: rule})
			}
		}
	}
}

func (j *judge) cannotCheck(d Difference, cause any) {
	j.unchecked[d.String()] = true
	j.report(Missing, d.String(), j.silence, 0, "The %s cannot be checked: %v.", d.Words(), cause)
}

// judgeUnmeasured leaves the gap of a point to that point's own alert. It reports any
// other cause, and points that keep missing each other although neither is away for long.
func (j *judge) judgeUnmeasured(d Difference, r *differenceReading) {
	j.unchecked[d.String()] = true

	gap := 0
	for _, point := range j.attendance.absent {
		if point.id == d.From || point.id == d.To {
			gap = max(gap, point.epochs)
		}
	}

	patience := turnPatience
	if j.record.waits {
		patience = 2 * untidyPatience
	}

	switch {
	case gap == 0:
		j.cannotCheck(d, r.failure)
	case r.watch.Unmeasured > gap+patience:
		j.cannotCheck(d, fmt.Sprintf("none of the last %d epochs has measured it", r.watch.Unmeasured))
	}
}

func (j *judge) judgeDifference(d Difference, r *differenceReading, rule gauge) {
	limit := fmt.Sprintf("%g mm", rule.DisplacementMM)

	// A limit of tilt is one of the height difference, over the length.
	if rule.Component == Tilt {
		length, err := rule.TiltLength(r.change.Ends, j.axis)
		if err != nil {
			j.cannotCheck(d, err)
			return
		}

		rule.LengthM = length
		rule.DisplacementMM = rule.TiltMMPerM * length
		limit = fmt.Sprintf("%g mm/m", rule.TiltMMPerM)
	}

	if rule.limitsDisplacement() {
		j.judgeChange(d, r, rule, limit)
	}
	if rule.VelocityMMPerDay > 0 {
		j.judgeRate(d, r, rule)
	}
}

func (j *judge) judgeChange(d Difference, r *differenceReading, rule gauge, limit string) {
	name := d.String()
	switch t := j.try(r.record, &r.shift, rule); {
	case t.moved && rule.DisplacementMM == 0 && !t.significant:
		j.report(Movement, name, rule.Level, t.size, "The %s has changed, and is not yet shown to be back. This epoch gives %s.", d.Words(), t.words())
	case t.moved && rule.DisplacementMM == 0:
		j.report(Movement, name, rule.Level, t.size, "The %s has changed by %s.", d.Words(), t.words())
	case t.moved:
		j.report(Movement, name, rule.Level, t.size, "The %s has changed by %s; the limit is %s.", d.Words(), t.words(), limit)
	case t.unconfirmed:
		j.report(Unconfirmed, name, rule.Level, 0,
			"The %s shows a change of %s against a limit of %s, but the measurements are too noisy to confirm it. Measure again.",
			d.Words(), t.words(), limit)
	}
}

func (j *judge) judgeRate(d Difference, r *differenceReading, rule gauge) {
	name := d.String()
	if !r.record.statuses[name].Followed {
		j.cannotCheck(d, "it has no velocity in this epoch")
		return
	}

	m, rate := r.velocity(rule)
	m.doubtful = r.record.mayBeWild(name, false)
	if j.exceeds("velocity", rule, rule.VelocityMMPerDay, name, m, m.significant) {
		j.report(Movement, name, rule.Level, 0, "The %s is changing by %s (%s) over the last %s; the limit is %g mm a day.",
			d.Words(), m.rate(), rule.sense(rate), m.span(), rule.VelocityMMPerDay)
	}
}

// describeDifference writes a change as "6.0 ± 0.3 mm (shorter)". For a tilt, the gauge has its length.
func (g gauge) describeDifference(d *compare.Displacement, m measure) string {
	size := fmt.Sprintf("%.1f ± %s mm", m.value, errorText(m.sigma))

	text := fmt.Sprintf("%s (%s)", size, g.sense(d))
	if g.Component == Tilt {
		text = fmt.Sprintf("%s mm/m (%s, by %s over %.1f m)", withError(m.value/g.LengthM, m.sigma/g.LengthM), g.sense(d), size, g.LengthM)
	}
	if !d.Since.IsZero() {
		text += " since " + prose.When(d.Since)
	}

	return text
}

// sense says what the sign of a difference means.
func (g gauge) sense(d *compare.Displacement) string {
	if g.Component == Distance {
		return either(d.Shift[2] > 0, "longer", "shorter")
	}
	return either(d.Shift[2] > 0, "the second point up", "the second point down")
}

// endOfPassed reports whether a point is an end of a difference that is past a limit.
func (j *judge) endOfPassed(id string) bool {
	return slices.ContainsFunc(Differences(j.pairRules), func(d Difference) bool {
		return (d.From == id || d.To == id) && j.before.limitPassedAt(d.String())
	})
}
