package alerts

import (
	"fmt"
	"math"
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
	// datumFree holds the names of the differences, which no datum distorts.
	datumFree map[string]bool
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
		Verdict:  Verdict{Memory: Memory{}, unchecked: map[string]bool{}, datumFree: map[string]bool{}, unheard: map[Kind]bool{}},
		Evidence: evidence, silence: silence, before: before,
		measured: make(map[string]stransform.Dim, len(evidence.Baseline)), position: map[Subject]int{},
	}

	for _, rule := range WithDefaults(rules) {
		if rule.Component.IsDifference() {
			j.pairRules = append(j.pairRules, rule)
		} else {
			j.rules = append(j.rules, gauge{Rule: rule, axis: evidence.axis})
		}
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

	j.judgeAxis()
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
	j.judgeDifferences()
	j.judgeIdleRules()
	j.judgeFrozen()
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

func (v Verdict) unsure(point string) bool {
	return v.unchecked[point] || (v.distorted && !v.datumFree[point])
}

type judge struct {
	Verdict
	*Evidence
	// rules are those on single points, and pairRules those on differences.
	rules      []gauge
	pairRules  []Rule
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
		if !rule.Watches(id) || d.Point.Dim&rule.Component.axes() == 0 || rule.lacksAxis() {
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

// trial is what a rule makes of a displacement in this epoch.
type trial struct {
	measure
	words func() string
	// moved says that the rule fires, and unconfirmed that its limit is passed, significantly or not.
	moved, unconfirmed bool
	// size is that of the alert.
	size float64
}

// try holds a displacement against a rule, and moves the rule's latches on.
func (j *judge) try(r record, d *compare.Displacement, rule gauge) (t trial) {
	id := d.Point.ID
	limit := rule.DisplacementMM
	t.measure, t.words = r.measure(d, rule)
	t.moved = j.exceeds("displacement", rule, limit, id, t.measure, t.significant)

	// Significant or not, an epoch past the limit counts towards this run, so
	// that good and poor epochs in turn cannot keep both alerts silent.
	t.unconfirmed = limit > 0 && j.exceeds("unconfirmed", rule, limit, id, t.measure, r.staysPast(d, rule))

	// A wild reading must not pass for a movement that has grown.
	if !t.doubtful {
		t.size = max(t.value, 0)
	}

	return t
}

func (j *judge) judgeDisplacement(d *compare.Displacement, rule gauge) {
	id := d.Point.ID
	limit := rule.DisplacementMM
	t := j.try(j.record, d, rule)

	if limit == 0 && j.record.movedWithAll(id) {
		j.together = append(j.together, Finding{Subject: Subject{Point: id}, Level: rule.Level, Size: math.Abs(t.value)})
	}

	switch apart := millimetres * j.unsteady[id]; {
	case t.moved && limit == 0 && !t.significant:
		j.report(Movement, id, rule.Level, t.size, "%s has moved, and is not yet shown to be back. This epoch gives %s.", id, t.words())
	case t.moved && limit == 0:
		j.report(Movement, id, rule.Level, t.size, "%s has moved %s.", id, t.words())
	case t.moved:
		j.report(Movement, id, rule.Level, t.size, "%s has moved %s; the limit is %g mm.", id, t.words(), limit)
	case apart > limit:
		// A point that moves while it is being measured has large errors for that very reason.
		j.report(Unconfirmed, id, rule.Level, 0,
			"%s may be moving fast: its readings in the two faces are %.0f mm apart. It shows %s. Measure again now.",
			id, apart, t.words())
	case t.unconfirmed:
		j.report(Unconfirmed, id, rule.Level, 0,
			"%s shows %s against a limit of %g mm, but the measurements are too noisy to confirm it. Measure again.",
			id, t.words(), limit)
	}
}
