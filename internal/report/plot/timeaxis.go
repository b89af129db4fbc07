package plot

import (
	"time"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// timeAxis is the time that a figure's panels share. Its ends are in the zone that it is labelled in.
type timeAxis struct{ first, last time.Time }

func newTimeAxis(p report.Period, zone prose.Zone) timeAxis {
	return timeAxis{zone.Local(p.Since), zone.Local(p.Until)}
}

// TimeScale lets a page turn a place in a figure into a time: the pixels Left and Right stand for the period's two ends.
type TimeScale struct {
	report.Period
	Left, Right float64
}

// timeInset keeps the first and the last reading clear of the frame, in pixels.
const timeInset = 10

func (t timeAxis) scale(c chart) TimeScale {
	return TimeScale{report.Period{Since: t.first, Until: t.last}, t.x(c, t.first), t.x(c, t.last)}
}

func (t timeAxis) holds(at time.Time) bool { return !at.Before(t.first) && !at.After(t.last) }

func (t timeAxis) x(c chart, at time.Time) float64 {
	if !t.last.After(t.first) {
		return c.left() + c.size.x/2
	}

	elapsed := at.Sub(t.first).Seconds()
	span := t.last.Sub(t.first).Seconds()
	return c.left() + timeInset + (c.size.x-2*timeInset)*elapsed/span
}

// drawTicks leaves out a label that would touch the one before.
func (t timeAxis) drawTicks(svg *canvas, c chart) {
	const minSpacing = 48
	written := c.left() - leftMargin
	for _, tick := range timeTicks(t.first, t.last, c.size.x/minSpacing) {
		x := t.x(c, tick.at)
		half := tickWidth(tick.text) / 2
		svg.line("grid", xy{x, c.corner.y}, xy{x, c.bottom() + 3})

		x = min(x, c.right()+rightMargin-half)
		if x-half > written {
			svg.text("tick middle", xy{x, c.bottom() + 14}, tick.text)
			written = x + half + 2
		}
	}
}
