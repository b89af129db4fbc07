package network

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

func withLine(name string, line int) string {
	if line == 0 {
		return name
	}
	return fmt.Sprintf("%s (line %d)", name, line)
}

// Label names the point with its line.
func (p *Point) Label() string { return withLine(p.ID, p.Line) }

// Name lists points for a sentence, as in "points A (line 3) and B (line 4)".
func (n *Network) Name(points []int) string {
	labels := make([]string, len(points))
	for i, p := range points {
		labels[i] = n.Points[p].Label()
	}
	if len(points) == 1 {
		return "point " + labels[0]
	}
	return "points " + prose.List(labels)
}

func (n *Network) omit(o *Observation, reason string) {
	n.Omissions = append(n.Omissions, epochs.Omission{What: o.String(), Line: o.Line, Reason: reason})
}

// Remove takes out the observations for which drop is true, and records nothing.
func (n *Network) Remove(drop func(*Observation) bool) {
	n.Observations = slices.DeleteFunc(n.Observations, func(o Observation) bool { return drop(&o) })
}

// Omit leaves out the chosen observations, for a reason.
func (n *Network) Omit(chosen func(*Observation) bool, reason string) {
	for i := range n.Observations {
		if o := &n.Observations[i]; chosen(o) {
			n.omit(o, reason)
		}
	}
	n.Remove(chosen)
}

// Retire leaves out one aspect of a point. Prune must follow.
func (n *Network) Retire(point int, a Aspect, reason string) {
	p := &n.Points[point]
	p.Role[a] = epochs.Unused
	p.retired[a] = reason

	omission := epochs.Omission{What: "point " + p.ID, Point: p.ID, Line: p.Line, Reason: reason}
	earlier := slices.IndexFunc(n.Omissions, func(o epochs.Omission) bool { return o.Point == p.ID })
	switch {
	case p.Uses(a.Other()):
		omission.What = "the " + a.String() + " of " + p.ID
	case earlier >= 0:
		// The other aspect went before, so its entry becomes that of the whole point.
		n.Omissions[earlier].What = omission.What
		return
	}

	n.Omissions = append(n.Omissions, omission)
}

// Prune leaves out the observations that need a coordinate which takes no
// part, and then the coordinates that nothing observes.
func (n *Network) Prune() {
	n.dropUnusable()

	observed := n.Reached(func(*Observation) bool { return true })
	for i := range n.Points {
		p := &n.Points[i]
		for _, a := range Aspects {
			if observed[i][a] || !p.Uses(a) {
				continue
			}

			// Files often list a whole catalogue, so an unused tie is not reported.
			if IsFixed(p, a) || (p.Tie[a] && observed[i][a.Other()]) {
				p.Role[a] = epochs.Unused
			} else {
				n.Retire(i, a, p.whyUnobserved(a))
			}
		}
	}
}

func (p *Point) whyUnobserved(a Aspect) string {
	switch {
	case p.measured[a]:
		return "the only observations that bear on it are left out too"
	case !p.measured[a.Other()]:
		return "nothing is measured from it or to it"
	case a == Height:
		return "no zenith angle, slope distance, height difference or vector gives a height"
	}
	return "no direction, angle, distance or vector gives a position"
}

// Reached says which aspects of each point the chosen observations depend on.
func (n *Network) Reached(chosen func(*Observation) bool) [][2]bool {
	reached := make([][2]bool, len(n.Points))
	for i := range n.Observations {
		if o := &n.Observations[i]; chosen(o) {
			for _, p := range o.Points {
				for _, axis := range o.Axes() {
					reached[p][AspectOf(axis)] = true
				}
			}
		}
	}

	return reached
}

// dropUnusable leaves out the observations that need a coordinate which takes no part.
func (n *Network) dropUnusable() {
	n.Remove(func(o *Observation) bool {
		reason := n.whyUnusable(o)
		if reason != "" {
			n.omit(o, reason)
		}
		return reason != ""
	})
}

// Usable reports whether every coordinate that an observation needs takes part.
func (n *Network) Usable(o *Observation) bool { return n.whyUnusable(o) == "" }

func (n *Network) whyUnusable(o *Observation) string {
	for _, p := range o.Points {
		for _, axis := range o.Axes() {
			if a := AspectOf(axis); !n.Points[p].Uses(a) {
				return cmp.Or(n.Points[p].retired[a], "a point's "+a.String()+" is neither adjusted nor fixed")
			}
		}
	}
	return ""
}

// AfterOmissions puts before a refusal the observations that were left out, since they are often its cause.
func (n *Network) AfterOmissions(refusal error) error {
	const mostReasons = 5

	ofPoint := func(o epochs.Omission) bool { return o.Point != "" }
	observations := Network{Omissions: slices.DeleteFunc(slices.Clone(n.Omissions), ofPoint)}
	sentences := observations.Findings().Texts()

	// The refusal of a network with nothing left names them itself.
	if len(sentences) == 0 || len(n.Observations) == 0 {
		return refusal
	}

	return fmt.Errorf("%s Without what was left out, %w", strings.Join(sentences[:min(len(sentences), mostReasons)], " "), refusal)
}

// Findings reports the omissions, in one sentence for each reason.
func (n *Network) Findings() (findings epochs.Findings) {
	var reasons []string
	names := map[string][]string{}

	// Only the omission of a point has a Point.
	pointsFirst := func(a, b epochs.Omission) int { return min(len(b.Point), 1) - min(len(a.Point), 1) }
	for _, o := range slices.SortedStableFunc(slices.Values(n.Omissions), pointsFirst) {
		if names[o.Reason] == nil {
			reasons = append(reasons, o.Reason)
		}
		names[o.Reason] = append(names[o.Reason], withLine(o.What, o.Line))
	}

	for _, reason := range reasons {
		findings.Add(epochs.Remarkf("left-out", "Left out because %s: %s.", reason, prose.List(names[reason])))
	}

	return findings
}
