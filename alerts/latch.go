package alerts

import (
	"fmt"
	"strings"
)

// Memory is what judging an epoch leaves for the next. It holds only what is
// not quiet, and can be kept as JSON.
type Memory map[string]latch

// latch follows one condition. It turns on, or off, only after enough epochs in a row.
type latch struct {
	On bool `json:"on,omitempty"`
	// Run counts the epochs in a row that spoke for changing On.
	Run int `json:"run,omitempty"`
	// Value is the size when the condition last held.
	Value float64 `json:"value,omitempty"`
}

// release is the share of its limit below which a value must fall for its alert to end,
// so that a point which rests at its limit does not open and end an alert with every epoch.
const release = 0.8

// latchKey is what a latch follows, a line end, and the point.
func latchKey(what, point string) string { return what + "\n" + point }

// limitKey names a limit's latch after its rule, so that reordering the rules forgets nothing.
func limitKey(what string, rule gauge, limit float64, point string) string {
	return latchKey(fmt.Sprintf("%s%s %s%s %g %s %d", limitPrefix, what, rule.Component, rule.Sign, limit, rule.Level, rule.Confirm), point)
}

const limitPrefix = "limit "

func (m Memory) anyLimitPassed() bool {
	for key, l := range m {
		if l.On && strings.HasPrefix(key, limitPrefix) {
			return true
		}
	}
	return false
}

func (m Memory) limitPassedAt(point string) bool {
	for key, l := range m {
		if what, at, _ := strings.Cut(key, "\n"); l.On && at == point && strings.HasPrefix(what, limitPrefix) {
			return true
		}
	}
	return false
}

// advance moves a latch on by one epoch. If neither holds nor over, it stays as it is.
func (j *judge) advance(key string, holds, over bool, toRaise, toClear int, value float64) (on bool) {
	l := j.before[key]
	if holds {
		l.Value = value
	}

	if (l.On && over) || (!l.On && holds) {
		l.Run++
	} else {
		l.Run = 0
	}

	if (l.On && l.Run >= toClear) || (!l.On && l.Run >= toRaise) {
		l.On = !l.On
		l.Run = 0
	}

	if l.On || l.Run > 0 {
		j.Memory[key] = l
	}

	return l.On
}

// exceeds follows one limit. The alert ends only when the value is well below
// the limit, and by more than noise could explain: a poor epoch is not good news.
func (j *judge) exceeds(what string, rule gauge, limit float64, point string, m measure, counts bool) bool {
	key := limitKey(what, rule, limit, point)
	low := m.value < release*limit || (limit == 0 && m.quiet)
	sure := m.value+quietSigmas*m.sigma < limit || j.before[key].Value-m.value > quietSigmas*m.sigma

	confirm := rule.Confirm
	if m.doubtful {
		confirm = max(confirm, 2)
	}

	return j.advance(key, counts && m.value > limit, low && sure && !j.unsure(point), confirm, confirm, m.value)
}

// carryOver keeps what was known of the points that this epoch could not check.
func (j *judge) carryOver() {
	for key, l := range j.before {
		what, point, _ := strings.Cut(key, "\n")
		if _, moved := j.Memory[key]; !moved && j.unchecked[point] && what != "missing" {
			j.Memory[key] = l
		}
	}
}
