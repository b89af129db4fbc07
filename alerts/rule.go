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

// The components of one point's movement. The empty one is Total. Along and Across need the site's axis.
const (
	Total      Component = "total"
	Horizontal Component = "horizontal"
	Vertical   Component = "vertical"
	Along      Component = "along"
	Across     Component = "across"
)

// The components that are a [Difference] between two points.
const (
	Distance         Component = "distance" // the change of their distance, such as a convergence
	HeightDifference Component = "dh"       // how far the second rose against the first
	Tilt             Component = "tilt"     // the same for each metre between them
)

// IsDifference reports whether the component lies between two points.
func (c Component) IsDifference() bool { return c == Distance || c == HeightDifference || c == Tilt }

// OnAxis reports whether the component takes its direction from the site's axis.
func (c Component) OnAxis() bool { return c == Along || c == Across }

// isLength reports whether the component has several coordinates, and so no sign.
func (c Component) isLength() bool { return c == "" || c == Total || c == Horizontal }

// axes returns the coordinates that make up the component. A difference is one number, and is judged like a height.
func (c Component) axes() stransform.Dim {
	switch {
	case c == Horizontal || c.OnAxis():
		return stransform.Plane
	case c == Vertical || c.IsDifference():
		return stransform.Height
	default:
		return stransform.Spatial
	}
}

// Sign is the one direction in which a rule's limits apply. The empty one means both.
type Sign string

// The signs. Positive is up, longer, towards higher chainage, or to the axis's positive side.
const (
	Positive Sign = "positive"
	Negative Sign = "negative"
)

// Factors returns 1, −1 or both: what a limit is multiplied by to give the values that it bounds.
func (s Sign) Factors() []float64 {
	switch s {
	case Positive:
		return []float64{1}
	case Negative:
		return []float64{-1}
	default:
		return []float64{1, -1}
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
	Sign             Sign      `toml:"sign" json:"sign,omitempty"`

	// Between takes the place of Points for a difference. It names two points, or a row in which each is held against the next.
	Between []string `toml:"between" json:"between,omitempty"`
	// TiltMMPerM is the only limit of a Tilt. LengthM is the distance between its points, if their places do not give it.
	TiltMMPerM float64 `toml:"tilt_mm_per_m" json:"tilt_mm_per_m,omitempty"`
	LengthM    float64 `toml:"length_m" json:"length_m,omitempty"`
}

// Validate refuses a rule that could not work as its author meant.
func (r Rule) Validate() error {
	for _, limit := range []float64{r.DisplacementMM, r.VelocityMMPerDay, r.TiltMMPerM} {
		if !(limit >= 0) || math.IsInf(limit, 0) {
			return fmt.Errorf("the limit %g must be above zero; it applies in both directions, unless the rule has a sign", limit)
		}
	}

	c := r.Component
	switch {
	case r.Confirm < 0:
		return errors.New("confirm must be 1 or more")
	case !c.isLength() && c != Vertical && !c.OnAxis() && !c.IsDifference():
		return fmt.Errorf("unknown component %q: use total, horizontal, vertical, along, across, distance, dh or tilt", c)
	case !slices.Contains([]Sign{"", Positive, Negative}, r.Sign):
		return fmt.Errorf("unknown sign %q: use positive or negative, or none for both", r.Sign)
	case r.Sign != "" && c.isLength():
		return fmt.Errorf("a %s movement is a length, and has no sign", cmp.Or(c, Total))
	}

	return cmp.Or(r.validateBetween(), r.validateTilt(), r.Level.Validate())
}

// Watches reports whether the rule applies to the point's own movement, which one on a difference never does.
func (r Rule) Watches(point string) bool {
	return !r.Component.IsDifference() && (len(r.Points) == 0 || epochs.Matches(r.Points, point))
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
// A rule on a difference does not say which of its points is expected to move, so it adds none.
func Watched(rules []Rule) (patterns []string) {
	for _, rule := range rules {
		if len(rule.Points) == 0 && !rule.Component.IsDifference() {
			return nil
		}
		patterns = append(patterns, rule.Points...)
	}
	return patterns
}

// limitsDisplacement is false only for a rule that limits the velocity alone.
func (r Rule) limitsDisplacement() bool { return r.DisplacementMM > 0 || r.VelocityMMPerDay == 0 }

// names reports whether the rule lists the point, rather than applying to all.
func (r Rule) names(point string) bool {
	return epochs.Matches(r.Points, point) || slices.Contains(r.Between, point)
}
