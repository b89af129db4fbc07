package plot

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/stats"
)

// profile is the geometry of a settlement profile.
type profile struct {
	*report.Comparison
	chart
	quantity quantity
	points   []*report.Displacement
	// factor turns a mean error into half a confidence interval.
	factor float64
	// slot is the width that each point has.
	slot float64
}

// Profile draws the vertical displacements side by side, in the order of the
// survey. It returns nil if no point has a height.
func Profile(c *report.Comparison, width int) *Figure { return profileOf(c, quantity{}, width) }

func profileOf(c *report.Comparison, q quantity, width int) *Figure {
	p := &profile{Comparison: c, quantity: q, factor: stats.ConfidenceFactor(c.Alpha, 1, c.DOF)}
	widest := 0.0
	for i := range c.Points {
		if point := &c.Points[i]; point.DZ != nil && !point.NewSetUp {
			p.points = append(p.points, point)
			widest = max(widest, textWidth(shortened(point.ID)))
		}
	}

	if len(p.points) == 0 {
		return nil
	}

	area := box{xy{44, 22}, xy{float64(width) - 45, 190}}
	if !slices.ContainsFunc(p.points, located) {
		// There is no map, so the profile gets its room.
		area.size.y = 300
	}

	p.slot = area.size.x / float64(len(p.points))
	p.frame(area)
	upright := widest+4 > p.slot
	below := 22.0
	if upright {
		below = widest + 12
	}

	f := &Figure{
		Title: q.either("Settlement profile", "Profile of vertical velocities"),
		Keys:  q.pointKeys(c, false),
		Notes: []string{"The points stand evenly spaced, in the order of the survey."},
	}
	description := q.either("Vertical displacement of each point. The table has the same displacements.",
		"Vertical velocity of each point. The table has the same velocities.")
	svg := newCanvas(xy{float64(width), p.bottom() + below}, description)
	p.draw(svg, q.either("dz", "Velocity")+" in "+q.unit()+"; settlement is negative")

	interval := func(d *path) { d.interval(14, 2, 16, 3) }
	f.Keys = append(f.Keys, pathKey(Confidence(c.Alpha)+" confidence interval of one point alone", "interval", interval))

	cut := p.drawPoints(svg)
	if cut {
		f.Keys = append(f.Keys, cutKey())
	}

	if slices.ContainsFunc(p.points, func(d *report.Displacement) bool { return d.DX != nil }) {
		f.Notes = append(f.Notes, "A verdict is for all of a point's coordinates, not for its height alone.")
	}

	if setUps := c.NewSetUps(); len(setUps) > 0 {
		f.Notes = append(f.Notes, "Left out as new set-ups: "+prose.List(setUps)+".")
	}

	if len(q.remarks) > 0 {
		f.Notes = append(f.Notes, "A velocity does not show all the movement of "+prose.List(slices.Sorted(maps.Keys(q.remarks)))+": see the table.")
	}

	named := p.drawNames(svg, upright)
	if named < len(p.points) {
		f.Notes = append(f.Notes, fmt.Sprintf("There is room to name %d of %d points.", named, len(p.points)))
	}

	for i, point := range p.points {
		f.Targets = append(f.Targets, q.newTarget(point, p.at(i), len(p.points)))
	}

	f.SVG = svg.close()
	return f
}

func located(p *report.Displacement) bool { return p.X != nil || p.Location != nil }

// margin is half the confidence interval of a point's height.
func (p *profile) margin(point *report.Displacement) float64 { return p.factor * *point.SZ }

// frame chooses the vertical scale.
func (p *profile) frame(area box) {
	sizes := make([]float64, len(p.points))
	for i, point := range p.points {
		sizes[i] = math.Abs(*point.DZ) + p.margin(point)
	}

	largest, _ := reach(sizes)
	var low, high float64
	for i, point := range p.points {
		if sizes[i] > largest {
			// A bar that is cut needs some length to be seen.
			stub := math.Copysign(largest, *point.DZ)
			low = min(low, stub)
			high = max(high, stub)
		} else {
			low = min(low, *point.DZ-p.margin(point))
			high = max(high, *point.DZ+p.margin(point))
		}
	}

	p.chart = newChart(area, low, high)
}

func (p *profile) at(i int) xy { return xy{p.left() + p.slot*(float64(i)+0.5), p.y(*p.points[i].DZ)} }

func (p *path) interval(x, top, bottom, serif float64) {
	p.line(xy{x, top}, xy{x, bottom})
	if serif >= 1 {
		p.line(xy{x - serif, top}, xy{x + serif, top})
		p.line(xy{x - serif, bottom}, xy{x + serif, bottom})
	}
}

// drawPoints reports whether any bar is cut.
func (p *profile) drawPoints(svg *canvas) bool {
	var bars, movedBars, intervals, cuts, datum, quiet, moved path
	var cutAt []int
	half := min(max(p.slot*0.3, 0.5), 13)
	radius := min(max(p.slot/3, 1), 3.5)

	for i, point := range p.points {
		at := p.at(i)
		foot := xy{at.x, p.y(0)}

		bar := &bars
		symbol := &quiet
		size := radius
		if point.Significant {
			bar = &movedBars
			symbol = &moved
			size = max(radius, 2.5)
		}

		bar.polygon(foot.plus(xy{-half, 0}), foot.plus(xy{half, 0}), at.plus(xy{half, 0}), at.plus(xy{-half, 0}))
		symbol.circle(at, size)
		if markedAsDatum(p.Comparison, point) {
			datum.triangle(xy{at.x, p.corner.y + 8}, 5)
		}

		if *point.DZ < p.low || *point.DZ > p.high {
			cuts.cut(foot.plus(at).times(0.5), at)
			cutAt = append(cutAt, i)
		} else if *point.SZ > 0 {
			intervals.interval(at.x, p.y(*point.DZ+p.margin(point)), p.y(*point.DZ-p.margin(point)), min(half/2, 3))
		}
	}

	svg.path("bar quiet", bars)
	svg.path("bar moved", movedBars)
	if p.slot < 3 {
		svg.path("interval crowded", intervals)
	} else {
		svg.path("interval", intervals)
	}

	svg.path("cut", cuts)
	svg.path("point quiet", quiet)
	svg.path("point moved", moved)
	svg.path("datum", datum)

	// A cut bar carries its true size, unless the one before is in the way.
	for n, i := range cutAt {
		at := p.at(i)
		if n == 0 || at.x-p.at(cutAt[n-1]).x >= lineHeight {
			svg.upright("name middle", xy{at.x + 4, p.y(0) + 0.36*(at.y-p.y(0))}, p.quantity.signed(*p.points[i].DZ))
		}
	}

	return len(cuts) > 0
}

// drawNames names the fixed and the moved points first, and returns how many found room.
func (p *profile) drawNames(svg *canvas, upright bool) int {
	var taken []float64
	var ticks path
	for _, wanted := range []func(*report.Displacement) bool{
		func(d *report.Displacement) bool { return d.Fixed && len(p.Datum.Fixed) <= 2 },
		func(d *report.Displacement) bool { return d.Significant },
		func(*report.Displacement) bool { return true },
	} {
		for i, point := range p.points {
			x := p.at(i).x
			overlaps := func(other float64) bool { return math.Abs(other-x) < lineHeight }
			if !wanted(point) || slices.ContainsFunc(taken, overlaps) {
				continue
			}

			taken = append(taken, x)
			ticks.line(xy{x, p.bottom()}, xy{x, p.bottom() + 4})
			class := "name"
			if point.Significant || p.quantity.remarks[point.ID] != "" {
				class = "name moved"
			}

			if upright {
				svg.upright(class+" end", xy{min(x+4, p.right()-2), p.bottom() + 7}, shortened(point.ID))
			} else {
				svg.text(class+" middle", xy{x, p.bottom() + 16}, shortened(point.ID))
			}
		}
	}

	svg.path("leader", ticks)
	return len(taken)
}
