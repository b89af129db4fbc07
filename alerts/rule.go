package alerts

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// Component is the part of a movement that a rule limits.
type Component string

// The components. The empty one is Total.
const (
	Total      Component = "total"
	Horizontal Component = "horizontal"
	Vertical   Component = "vertical"
)

// axes returns the coordinates that make up the component.
func (c Component) axes() stransform.Dim {
	switch c {
	case Horizontal:
		return stransform.Plane
	case Vertical:
		return stransform.Height
	default:
		return stransform.Spatial
	}
}

// Rule fires when a movement is significant and past either of its limits, for
// Confirm epochs running. With no limit, any significant movement fires it.
type Rule struct {
	// Level is Warning if empty.
	Level Level `toml:"level" json:"level"`
	// Points are names or patterns; none means every point.
	Points           []string  `toml:"points" json:"points,omitempty"`
	Component        Component `toml:"component" json:"component,omitempty"`
	DisplacementMM   float64   `toml:"displacement_mm" json:"displacement_mm,omitempty"`
	VelocityMMPerDay float64   `toml:"velocity_mm_per_day" json:"velocity_mm_per_day,omitempty"`
	Confirm          int       `toml:"confirm" json:"confirm,omitempty"`
}

// Validate refuses a rule that could not work as its author meant.
func (r Rule) Validate() error {
	for _, limit := range []float64{r.DisplacementMM, r.VelocityMMPerDay} {
		if !(limit >= 0) || math.IsInf(limit, 0) {
			return fmt.Errorf("the limit %g must be above zero; it applies in both directions", limit)
		}
	}

	if r.Confirm < 0 {
		return errors.New("confirm must be 1 or more")
	}
	if !slices.Contains([]Component{"", Total, Horizontal, Vertical}, r.Component) {
		return fmt.Errorf("unknown component %q: use total, horizontal or vertical", r.Component)
	}

	return r.Level.Validate()
}

// Watches reports whether the rule applies to the point.
func (r Rule) Watches(point string) bool {
	return len(r.Points) == 0 || epochs.Matches(r.Points, point)
}

// WithDefaults returns the rules with every default spelt out. No rules at all
// become one that warns of any significant movement.
func WithDefaults(rules []Rule) []Rule {
	full := make([]Rule, max(len(rules), 1))
	copy(full, rules)
	for i := range full {
		r := &full[i]
		r.Level = cmp.Or(r.Level, Warning)
		r.Component = cmp.Or(r.Component, Total)
		r.Confirm = max(r.Confirm, 1)
	}

	return full
}

// Watched returns the patterns of the points that the rules watch, or nil if some rule watches every point.
func Watched(rules []Rule) (patterns []string) {
	for _, rule := range rules {
		if len(rule.Points) == 0 {
			return nil
		}
		patterns = append(patterns, rule.Points...)
	}
	return patterns
}

// limitsDisplacement is false only for a rule that limits the velocity alone.
func (r Rule) limitsDisplacement() bool { return r.DisplacementMM > 0 || r.VelocityMMPerDay == 0 }

// names reports whether the rule lists the point, rather than applying to all.
func (r Rule) names(point string) bool { return epochs.Matches(r.Points, point) }
