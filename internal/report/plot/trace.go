package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

// sample is a value at one epoch, with half its confidence interval.
type sample struct {
	time          time.Time
	value, margin float64
	// fitted is the model, and spread half the width of the band in which a reading should lie.
	fitted *float64
	spread float64
	wild   bool
}

// trace is one point's samples in a panel, or a load's.
type trace struct {
	name    string
	look    look
	samples []sample
	// dense says that there are so many readings that their own band would hide the model's.
	dense bool
}

// denseReadings is the number of readings from which a series is drawn as a fine line about its model.
const denseReadings = 60

// look tells a trace from the others. Those of several points count from 1.
type look int

const (
	alone  look = 0
	ofLoad look = -1
)

// shapes is the number of symbols, and of colours. The looks after that repeat them, hollow and with a broken line.
const shapes = 5

func (l look) class() string {
	switch {
	case l == alone:
		return ""
	case l == ofLoad:
		return " load"
	case l > shapes:
		return fmt.Sprintf(" own own-%d second", l-shapes)
	}
	return fmt.Sprintf(" own own-%d", l)
}

// symbolRadius is about that of every symbol, in pixels.
const symbolRadius = 4

func (l look) symbol(p *path, at xy) {
	if l <= alone {
		p.circle(at, 2.2)
		return
	}

	const r = symbolRadius
	switch (l - 1) % shapes {
	case 0:
		p.circle(at, 0.8*r)
	case 1:
		p.polygon(at.plus(xy{-3, -3}), at.plus(xy{3, -3}), at.plus(xy{3, 3}), at.plus(xy{-3, 3}))
	case 2:
		p.triangle(at, r)
	case 3:
		p.polygon(at.plus(xy{0, -r}), at.plus(xy{r, 0}), at.plus(xy{0, r}), at.plus(xy{-r, 0}))
	default:
		p.triangle(at, -r)
	}
}

func (p *path) cross(at xy) {
	const r = 2.8
	p.line(at.plus(xy{-r, -r}), at.plus(xy{r, r}))
	p.line(at.plus(xy{-r, r}), at.plus(xy{r, -r}))
}

// drawModelBand draws the band in which a reading should lie. It is broken where a load is missing.
func (a *plotArea) drawModelBand(t trace) {
	var band path
	var upper, lower []xy
	for _, s := range t.samples {
		if s.fitted == nil {
			a.band(&band, upper, lower)
			upper = nil
			lower = nil
			continue
		}

		upper = append(upper, a.at(s.time, *s.fitted+s.spread))
		lower = append(lower, a.at(s.time, *s.fitted-s.spread))
	}

	a.band(&band, upper, lower)
	a.svg.path("expected"+t.look.class(), band)
}

// drawTrace draws the readings. A point that is alone also gets their confidence band, and its model's line.
func (a *plotArea) drawTrace(t trace) {
	values := make([]xy, 0, len(t.samples))
	var upper, lower, model []xy
	var wild path
	for _, s := range t.samples {
		at := a.at(s.time, s.value)
		if s.wild {
			wild.cross(at)
			a.takeAround(at, symbolRadius)
			continue
		}

		values = append(values, at)
		if t.look == alone && !t.dense {
			upper = append(upper, xy{at.x, a.y(s.value + s.margin)})
			lower = append(lower, xy{at.x, a.y(s.value - s.margin)})
		}
		if t.look == alone && s.fitted != nil {
			model = append(model, xy{at.x, a.y(*s.fitted)})
		}
	}

	class := t.look.class()
	if t.dense {
		a.line("readings dense"+class, values...)
		a.line("trend dense", model...)
	} else {
		var band path
		a.band(&band, upper, lower)
		a.svg.path("band", band)
		a.line("trend", model...)
		a.line("readings"+class, values...)
	}

	a.drawSymbols(t.look, values)
	a.svg.path("wild"+class, wild)
}

// drawSymbols marks each reading if there is room. Otherwise one of several points still gets a symbol now and then.
func (a *plotArea) drawSymbols(l look, values []xy) {
	const sparseSpacing = 70
	minSpacing := 1.5 * symbolRadius
	if l > alone {
		minSpacing *= 2
	}

	var spacing, next float64
	if a.size.x/float64(len(values)) <= minSpacing {
		if l <= alone {
			return
		}

		// Each look starts elsewhere, so that the symbols of lines that run together do not hide each other.
		spacing = sparseSpacing
		next = a.left() + timeInset + math.Mod(float64(l)*3*sparseSpacing/10, sparseSpacing)
	}

	var symbols path
	for _, at := range values {
		if at.x >= next {
			l.symbol(&symbols, at)
			a.takeAround(at, symbolRadius)
			next = at.x + spacing
		}
	}
	a.svg.path("reading"+l.class(), symbols)
}

const (
	// nameIndent is the room for a leader and a symbol before a name.
	nameIndent = 24
	// minWidthForNames leaves a phone's width to the readings. The keys name the points there.
	minWidthForNames = 480
)

// namesWidth is that of the margin in which the lines of several points are named.
func (d *seriesDrawing) namesWidth() (width float64) {
	if len(d.all) == 1 || d.opts.Width/d.columns() < minWidthForNames {
		return 0
	}

	for _, name := range d.points() {
		width = max(width, nameIndent+textWidth(shortened(name)))
	}
	return width
}

// drawNames names each line beside the frame, as near to the height of its end as the other names allow.
func (d *seriesDrawing) drawNames(a *plotArea, p panel) {
	if d.namesWidth() == 0 {
		return
	}

	end := func(t trace) float64 { return a.y(t.samples[len(t.samples)-1].value) }
	traces := slices.DeleteFunc(slices.Clone(p.traces), func(t trace) bool { return len(t.samples) == 0 })
	slices.SortStableFunc(traces, func(s, t trace) int { return cmp.Compare(end(s), end(t)) })

	above := a.corner.y - lineHeight
	for n, t := range traces {
		lowest := a.bottom() - float64(len(traces)-1-n)*lineHeight
		y := min(max(end(t), above+lineHeight), lowest)
		above = y

		var symbol path
		t.look.symbol(&symbol, xy{a.right() + 16, y})
		d.svg.line("leader", xy{a.right(), end(t)}, xy{a.right() + 10, y})
		d.svg.path("reading"+t.look.class(), symbol)
		d.svg.text("name", xy{a.right() + nameIndent, y + 3.5}, shortened(t.name))
	}
}
