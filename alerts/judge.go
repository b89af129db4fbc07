package alerts

import (
	"fmt"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
)

// Memory is what judging an epoch leaves for the next. It holds only what is
// not quiet, and is stored as JSON.
type Memory map[string]Latch

// Latch follows one condition. It turns on, or off, only after enough epochs in a row.
type Latch struct {
	On bool `json:"on,omitempty"`
	// Run counts the epochs in a row that spoke for changing On.
	Run int `json:"run,omitempty"`
	// Value is the size when the condition last held.
	Value float64 `json:"value,omitempty"`
}

const (
	// release is the share of its limit below which a value must fall for its alert to end.
	release = 0.8
	// datumRecovery is how many epochs a datum point must look stable again.
	datumRecovery = 3
)

// Judge returns what is wrong in an epoch, given the memory of the one before.
func Judge(rules []Rule, evidence *Evidence, before Memory) ([]Finding, Memory) {
	j := &judge{Evidence: evidence, rules: WithDefaults(rules), before: before, after: Memory{}, found: map[Subject]Finding{}}
	for i := range evidence.Result.Points {
		j.judgePoint(&evidence.Result.Points[i])
	}
	j.judgeAbsent()
	j.judgeDatum()
	findings := make([]Finding, len(j.order))
	for i, subject := range j.order {
		findings[i] = j.found[subject]
	}
	return findings, j.after
}

type judge struct {
	*Evidence
	rules         []Rule
	before, after Memory
	found         map[Subject]Finding
	order         []Subject
}

// report keeps the most serious finding on each subject.
func (j *judge) report(kind Kind, point string, level Level, size float64, format string, args ...any) {
	subject := Subject{Kind: kind, Point: point}
	known, ok := j.found[subject]
	if !ok {
		j.order = append(j.order, subject)
	}
	if level.Rank() > known.Level.Rank() {
		j.found[subject] = Finding{Subject: subject, Level: level, Message: fmt.Sprintf(format, args...), Size: size}
	}
}

// advance moves a latch on by one epoch. Between holds and over it stays as it is.
func (j *judge) advance(key string, holds, over bool, toRaise, toClear int, value float64) (on bool) {
	latch := j.before[key]
	if holds {
		latch.Value = value
	}
	if (latch.On && over) || (!latch.On && holds) {
		latch.Run++
	} else {
		latch.Run = 0
	}
	if (latch.On && latch.Run >= toClear) || (!latch.On && latch.Run >= toRaise) {
		latch.On, latch.Run = !latch.On, 0
	}
	if latch.On || latch.Run > 0 {
		j.after[key] = latch
	}
	return latch.On
}

// latchKey names a latch by its rule and point, so that reordering the rules forgets nothing.
func latchKey(what string, rule Rule, limit float64, point string) string {
	return fmt.Sprintf("%s %s %g %s %d\n%s", what, rule.Component, limit, rule.Level, rule.Confirm, point)
}

// exceeds follows one limit. The alert ends only when the value is well below
// the limit, and by more than noise could explain: a poor epoch is not good news.
func (j *judge) exceeds(what string, rule Rule, limit float64, point string, m measure) bool {
	key := latchKey(what, rule, limit, point)
	low := m.value < release*limit || (limit == 0 && m.pValue > 0.05)
	sure := m.value+2*m.sigma < limit || j.before[key].Value-m.value > 2*m.sigma
	return j.advance(key, m.significant && m.value > limit, low && sure, rule.Confirm, rule.Confirm, m.value)
}

func (j *judge) judgePoint(d *compare.Displacement) {
	id := d.Point.ID
	for _, rule := range j.rules {
		switch {
		case !rule.Watches(id):
		case d.Point.Dim&rule.Component.axes() != 0:
			j.judgeDisplacement(d, rule)
			j.judgeVelocity(d, rule)
		case len(rule.Points) > 0:
			j.report(Missing, id, Warning, 0, "%s has no %s displacement, so a rule on it cannot be checked.", id, rule.Component)
		}
	}
	// A movement alert says all that a milder unconfirmed one would.
	unconfirmed := Subject{Kind: Unconfirmed, Point: id}
	if j.found[Subject{Kind: Movement, Point: id}].Level.Rank() >= j.found[unconfirmed].Level.Rank() {
		j.order = slices.DeleteFunc(j.order, func(s Subject) bool { return s == unconfirmed })
	}
}

func (j *judge) judgeDisplacement(d *compare.Displacement, rule Rule) {
	if rule.DisplacementMM == 0 && rule.VelocityMMPerDay > 0 {
		return
	}
	id, limit, m := d.Point.ID, rule.DisplacementMM, newMeasure(d, rule.Component, 1000)
	if limit == 0 && rule.Component != Total {
		// With no limit to pass, the component itself has to stand out.
		m.significant = m.significant && m.value > 3*m.sigma
	}
	size := func() string {
		return fmt.Sprintf("%.1f ± %s mm%s (%s)", m.value, errorText(m.sigma), adverb(rule.Component, d.Point.Dim), j.coordinates(d))
	}
	moved := j.exceeds("displacement", rule, limit, id, m)
	switch {
	case moved && limit == 0:
		j.report(Movement, id, rule.Level, m.value, "%s has moved %s.", id, size())
	case moved:
		j.report(Movement, id, rule.Level, 0, "%s has moved %s; the limit is %g mm.", id, size(), limit)
	}
	// Significant or not, an epoch past the limit counts towards the run, so
	// that good and poor epochs in turn cannot keep both alerts silent.
	key := latchKey("unconfirmed", rule, limit, id)
	below := m.value < max(release*limit, limit-2*m.sigma)
	if limit > 0 && j.advance(key, m.value > limit, below, rule.Confirm, rule.Confirm, m.value) && !moved {
		j.report(Unconfirmed, id, rule.Level, 0,
			"%s shows %s against a limit of %g mm, but the measurements are too noisy to confirm it. Measure again.", id, size(), limit)
	}
}

func (j *judge) judgeVelocity(d *compare.Displacement, rule Rule) {
	if rule.VelocityMMPerDay == 0 {
		return
	}
	id := d.Point.ID
	m, known, _ := j.velocity(id, rule)
	if !known {
		// With no earlier epoch to go by, nothing speaks for or against.
		if j.advance(latchKey("velocity", rule, rule.VelocityMMPerDay, id), false, false, rule.Confirm, rule.Confirm, 0) {
			j.report(Movement, id, rule.Level, 0, "%s was moving faster than %g mm a day, and this epoch gives no velocity for it.", id, rule.VelocityMMPerDay)
		}
	} else if j.exceeds("velocity", rule, rule.VelocityMMPerDay, id, m) {
		j.report(Movement, id, rule.Level, 0, "%s is moving %.3g ± %.2g mm a day%s over the last %.3g days; the limit is %g mm a day. Since the baseline: %s.",
			id, m.value, m.sigma, adverb(rule.Component, d.Point.Dim), m.days, rule.VelocityMMPerDay, j.coordinates(d))
	}
}

// judgeAbsent reports watched points that this epoch says nothing about, and carries their latches over.
func (j *judge) judgeAbsent() {
	r := j.Result
	for _, id := range r.OnlyOld {
		confirm := 0
		for _, rule := range j.rules {
			if rule.Watches(id) && (confirm == 0 || rule.Confirm < confirm) {
				confirm = rule.Confirm
			}
		}
		if epochs.Matches(j.Anchors, id) {
			confirm = 1
		}
		if confirm > 0 && j.advance("missing\n"+id, true, false, confirm, 1, 0) {
			j.report(Missing, id, Warning, 0, "%s was not measured, so nothing is known of its movement.", id)
		}
	}
	for key, latch := range j.before {
		if _, point, _ := strings.Cut(key, "\n"); !strings.HasPrefix(key, "missing") && slices.Contains(r.OnlyOld, point) {
			j.after[key] = latch
		}
	}
	known := slices.Concat(r.OnlyOld, r.OnlyNew)
	for i := range r.Points {
		known = append(known, r.Points[i].Point.ID)
	}
	for _, rule := range j.rules {
		for _, id := range r.OnlyNew {
			if len(rule.Points) > 0 && rule.Watches(id) {
				j.report(Missing, id, Warning, 0, "%s is not in the baseline, so its rule cannot be checked. Choose a later baseline, or give it an alias.", id)
			}
		}
		for _, pattern := range rule.Points {
			if !slices.ContainsFunc(known, func(id string) bool { return epochs.Matches([]string{pattern}, id) }) {
				j.report(Missing, pattern, Warning, 0, "A rule watches %s, but no such point is compared.", pattern)
			}
		}
		if len(rule.Points) == 0 && !slices.ContainsFunc(r.Points, func(d compare.Displacement) bool { return d.Point.Dim&rule.Component.axes() != 0 }) {
			j.report(Missing, "", Warning, 0, "A rule limits %s movement, but no point has any.", rule.Component)
		}
	}
}

func (j *judge) judgeDatum() {
	stability := j.Result.Analysis.Stability
	lost := !stability.Found && len(stability.Stable) > 0 && j.Result.Datum.Kind != compare.Given
	if j.advance("datum\n", lost, !lost, 1, datumRecovery, 0) {
		j.report(Datum, "", Warning, 0, "No group of reference points kept its shape, so no displacement can be trusted.")
	}
	if j.DatumFailure != "" {
		j.report(Datum, "", Warning, 0, "The fixed points cannot be used (%s), so the stable points carry the datum.", j.DatumFailure)
	}
	for i := range j.Result.Points {
		id := j.Result.Points[i].Point.ID
		if !epochs.Matches(j.Anchors, id) {
			continue
		}
		moved := slices.Contains(stability.Displaced, id)
		if !j.advance("datum\n"+id, moved, stability.Found && !moved, 1, datumRecovery, 0) {
			continue
		}
		if j.Result.Datum.Kind == compare.Fixed {
			j.report(Datum, id, Warning, 0, "Fixed point %s has moved against the stable points, which distorts every displacement. Fix other points.", id)
		} else {
			j.report(Datum, id, Warning, 0, "Reference point %s has moved (%s), and cannot carry the datum.", id, j.coordinates(&j.Result.Points[i]))
		}
	}
}

// Covered returns those of the unresolved alerts that an epoch can decide on.
// An alert on a point that was not measured stays as it is.
func (e *Evidence) Covered(unresolved []Alert) []Alert {
	return slices.DeleteFunc(slices.Clone(unresolved), func(a Alert) bool {
		return a.Kind == Overdue || a.File != "" || (a.Kind != Missing && slices.Contains(e.Result.OnlyOld, a.Point))
	})
}
