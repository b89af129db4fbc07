package alerts

import (
	"fmt"
	"slices"
	"time"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

// Verdict is what is wrong in an epoch. The zero value says that nothing is.
type Verdict struct {
	// Memory is for judging the next epoch.
	Memory Memory

	findings []Finding
	// unchecked holds the points of which something is not known, and
	// distorted says that the datum may hide a movement at any.
	unchecked map[string]bool
	distorted bool
	// unheard holds the kinds whose alert on many points covers one that was not checked.
	unheard map[Kind]bool
	// starting names the points whose zero is this epoch.
	starting []string
	// heldByFormerDatum says that an alert stays for the sake of the datum under which it was raised.
	heldByFormerDatum bool
}

// Judge checks an epoch against the rules, given the memory of the one before.
// Whatever keeps a point from being checked is found at the level silence.
func Judge(rules []Rule, silence Level, evidence *Evidence, before Memory) (Verdict, error) {
	j := &judge{
		Verdict:  Verdict{Memory: Memory{}, unchecked: map[string]bool{}, unheard: map[Kind]bool{}},
		Evidence: evidence, rules: WithDefaults(rules), silence: silence, before: before,
		measured: make(map[string]stransform.Dim, len(evidence.Baseline)), position: map[Subject]int{},
	}

	for _, p := range evidence.Baseline {
		j.measured[p.ID] = p.Dim
	}

	j.attendance = evidence.attendance
	if j.attendance == nil {
		j.attendance = attendanceOf(evidence.Result)
	}

	velocities, err := j.velocities()
	if err != nil {
		return Verdict{}, err
	}

	j.judgeDatum()
	j.judgeOtherDatums()
	j.judgeFormerDatum()
	for i := range evidence.Result.Points {
		j.judgePoint(&evidence.Result.Points[i], velocities)
	}

	j.judgeCommonMotion()
	j.judgeTogether()
	j.judgeAbsent()
	j.judgeCourses()
	j.judgeNew()
	j.judgeIdleRules()
	j.carryOver()
	return j.Verdict, nil
}

// Changes returns what the verdict does to a site's unresolved alerts. An
// alert that the epoch cannot speak for may get worse, but never better.
func (v Verdict) Changes(unresolved []Alert, now time.Time) (changes []Change) {
	moved := map[string]Level{}
	for _, f := range v.findings {
		if f.Kind == Movement {
			moved[f.Point] = f.Level
		}
	}

	// A movement alert says all that a milder unconfirmed one would.
	confirmed := func(f Finding) bool { return f.Kind == Unconfirmed && moved[f.Point].Rank() >= f.Level.Rank() }
	findings := slices.DeleteFunc(slices.Clone(v.findings), confirmed)
	inScope := only(unresolved, func(a Alert) bool { return a.Kind != Overdue && a.Kind != Settings && a.File == "" })

	for _, c := range Reconcile(inScope, findings, now) {
		better := c.Event == EventResolved || c.Event == EventEased
		if better && !v.speaksFor(c.Subject) && !confirmed(c.Finding) {
			continue
		}

		if c.Event == EventResolved && c.Kind != Missing && slices.Contains(v.starting, c.Point) {
			c.ClosedBecause = "the point's mark was rebuilt, and it starts from zero again"
		}
		changes = append(changes, c)
	}

	return changes
}

// speaksFor reports whether the epoch can end an alert.
func (v Verdict) speaksFor(subject Subject) bool {
	switch subject.Kind {
	case Movement, Unconfirmed:
		return !v.unsure(subject.Point)
	case Datum:
		return !v.unchecked[subject.Point]
	case Accelerating, Unexpected:
		return !v.unsure(subject.Point) && (subject.Point != "" || !v.unheard[subject.Kind])
	default:
		return true
	}
}

func (v Verdict) unsure(point string) bool { return v.distorted || v.unchecked[point] }

type judge struct {
	Verdict
	*Evidence
	rules      []Rule
	silence    Level
	before     Memory
	attendance *attendance
	// measured holds each point's coordinates in the baseline.
	measured map[string]stransform.Dim
	// position finds a subject among the findings.
	position map[Subject]int
	// together holds the points whose small movement is that of all.
	together []Finding
}

// report keeps the most serious finding on each subject.
func (j *judge) report(kind Kind, point string, level Level, size float64, format string, args ...any) {
	finding := newFinding(kind, point, level, format, args...)
	finding.Size = size
	j.keep(finding)
}

func newFinding(kind Kind, point string, level Level, format string, args ...any) Finding {
	return Finding{Subject: Subject{Kind: kind, Point: point}, Level: level, Message: fmt.Sprintf(format, args...)}
}

func (j *judge) keep(finding Finding) {
	if n, known := j.position[finding.Subject]; !known {
		j.position[finding.Subject] = len(j.findings)
		j.findings = append(j.findings, finding)
	} else if finding.Level.Rank() > j.findings[n].Level.Rank() {
		j.findings[n] = finding
	}
}

func (j *judge) judgePoint(d *compare.Displacement, velocities map[ruleAt]measure) {
	id := d.Point.ID
	if j.isFreeStation(d) {
		return
	}

	j.judgeCoordinates(d.Point)
	j.judgeUnwatched(d)
	for n, rule := range j.rules {
		if !rule.Watches(id) || d.Point.Dim&rule.Component.axes() == 0 {
			continue
		}
		if rule.limitsDisplacement() {
			j.judgeDisplacement(d, rule)
		}

		if m, known := velocities[ruleAt{n, id}]; known {
			j.judgeVelocity(d, rule, m)
		} else if rule.VelocityMMPerDay > 0 {
			j.unchecked[id] = true
			j.report(Missing, id, j.silence, 0, "%s has no velocity in this epoch, so a rule on it cannot be checked.", id)
		}
	}
}

func (j *judge) judgeDisplacement(d *compare.Displacement, rule Rule) {
	id := d.Point.ID
	limit := rule.DisplacementMM
	m, words := j.record.measure(d, rule)

	if limit == 0 && j.record.movedWithAll(id) {
		j.together = append(j.together, Finding{Subject: Subject{Point: id}, Level: rule.Level, Size: m.value})
	}

	// A wild reading must not pass for a movement that has grown.
	size := m.value
	if m.doubtful {
		size = 0
	}

	moved := j.exceeds("displacement", rule, limit, id, m, m.significant)
	switch {
	case moved && limit == 0 && !m.significant:
		j.report(Movement, id, rule.Level, size, "%s has moved, and is not yet shown to be back. This epoch gives %s.", id, words())
	case moved && limit == 0:
		j.report(Movement, id, rule.Level, size, "%s has moved %s.", id, words())
	case moved:
		j.report(Movement, id, rule.Level, size, "%s has moved %s; the limit is %g mm.", id, words(), limit)
	}

	// A point that moves while it is being measured has large errors for that very reason.
	if apart := millimetres * j.unsteady[id]; apart > limit && !moved {
		j.report(Unconfirmed, id, rule.Level, 0,
			"%s may be moving fast: its readings in the two faces are %.0f mm apart. It shows %s. Measure again now.",
			id, apart, words())
	}

	// Significant or not, an epoch past the limit counts towards this run, so
	// that good and poor epochs in turn cannot keep both alerts silent.
	if limit > 0 && j.exceeds("unconfirmed", rule, limit, id, m, j.record.staysPast(d, rule)) && !moved {
		j.report(Unconfirmed, id, rule.Level, 0,
			"%s shows %s against a limit of %g mm, but the measurements are too noisy to confirm it. Measure again.",
			id, words(), limit)
	}
}
