package plot

import (
	"fmt"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
)

// limit is a rule's bound on a panel's values.
type limit struct {
	level alerts.Level
	mm    float64
	// values are where its lines lie.
	values []float64
	// points are those of the figure that the rule watches.
	points []string
}

// addLimit makes one limit of those that several points share.
func (p *panel) addLimit(rule alerts.Rule, point string) {
	added := limit{level: rule.Level, mm: rule.DisplacementMM}
	for _, factor := range rule.Sign.Factors() {
		if factor > 0 || !p.isLength {
			added.values = append(added.values, factor*rule.DisplacementMM)
		}
	}

	n := slices.IndexFunc(p.limits, func(l limit) bool { return l.level == added.level && slices.Equal(l.values, added.values) })
	if n < 0 {
		n = len(p.limits)
		p.limits = append(p.limits, added)
	}
	if !slices.Contains(p.limits[n].points, point) {
		p.limits[n].points = append(p.limits[n].points, point)
	}
}

// nameOf names a limit's points, unless it holds for all in the panel.
func (p *panel) nameOf(l limit) string {
	name := fmt.Sprintf("%s %g %s", l.level, l.mm, p.unit)
	if len(l.points) < len(p.traces) {
		name += " for " + prose.List(l.points)
	}
	return name
}

func (p *panel) valueText(value float64) string {
	if p.unit == "mm" {
		return Millimetres(value)
	}
	return fmt.Sprintf("%g %s", value, p.unit)
}

// drawLimits returns the names of those that lie off the scale.
func (a *plotArea) drawLimits(p panel) (beyond []string) {
	for _, l := range p.limits {
		if !slices.ContainsFunc(l.values, a.shows) {
			beyond = append(beyond, p.nameOf(l))
		}

		for _, value := range l.values {
			if a.shows(value) {
				a.line("limit "+string(l.level), xy{a.left(), a.y(value)}, xy{a.right(), a.y(value)})
			}
		}
	}
	return beyond
}

// labelLimits names each limit in free room by its line, or else in the caption.
func (d *seriesDrawing) labelLimits(a *plotArea, p panel, beyond []string) {
	for _, l := range p.limits {
		for _, value := range l.values {
			y := a.y(value)
			if a.shows(value) && !a.labelAlong("figure "+string(l.level), p.nameOf(l), xy{a.left() + 2, y}, xy{a.right(), y}) {
				d.remark("In %s, the line at %s is the limit: %s.", p.name, p.valueText(value), p.nameOf(l))
			}
		}
	}

	if len(beyond) == 0 {
		return
	}

	text := "off scale: " + prose.List(beyond)
	if a.titleEnd.x+lineHeight+tickWidth(text) <= a.right() {
		d.svg.text("tick end", xy{a.right(), a.titleEnd.y}, text)
	} else {
		d.remark("In %s, %s.", p.name, text)
	}
}
