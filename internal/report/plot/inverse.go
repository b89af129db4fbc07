package plot

import (
	"fmt"
	"time"

	"deformation-monitor/internal/report"
)

// farthestShown is how far the axis reaches beyond the last reading at most, in multiples of the time that is left.
const farthestShown = 2.5

// InverseVelocity draws 1/v since the onset for a point that is speeding up, and returns nil for any other.
// A forecast carries it on to zero, which is the failure. Of the options it takes the size and the zone.
func InverseVelocity(s *report.Series, opts SeriesOptions) *Figure {
	if s.Trend == nil || len(s.Trend.Legs) == 0 {
		return nil
	}

	surge := s.Trend.Surge
	legs := s.Trend.Legs
	failure := s.Trend.Failure
	inverse := func(mmPerDay float64) float64 { return 1 / surge.Unit.FromDaily(mmPerDay) }

	highest := inverse(surge.Latest)
	for _, leg := range legs {
		highest = max(highest, inverse(leg.Speed))
	}

	now := legs[len(legs)-1].To
	size := xy{float64(opts.Width), float64(opts.Height)}
	c := chart{box{xy{0, topMargin}, xy{0, size.y - topMargin - bottomMargin}}, 0, 1.1 * highest}
	c.corner.x = max(leftMargin, c.scaleWidth())
	c.size.x = size.x - c.corner.x - rightMargin

	svg := newCanvas(size, "Inverse velocity of "+s.Point+" over time.")
	a := newPlotArea(svg, c, newTimeAxis(report.Period{Since: legs[0].From, Until: forecastEnd(now, failure)}, opts.Zone))
	a.drawFrame("1 / velocity, "+surge.Unit.Inverse(), c.corner.y-7)

	f := &Figure{
		Title: "Inverse velocity of " + s.Point,
		Keys: []Key{pathKey("measured, over the time that its line spans", "reading leg", func(p *path) {
			keyStroke(p)
			p.circle(keyCentre, 2.2)
		})},
		Notes: []string{fmt.Sprintf("The velocity is that in the direction of the creep; the time axis is in %s.", opts.Zone)},
	}

	if failure != nil {
		a.drawForecast(now, inverse(surge.Latest), failure)
		f.Keys = append(f.Keys, pathKey("forecast", "forecast", keyStroke), pathKey("its 95\u00a0% interval", "fan", keyArea))
	}

	var marks path
	for _, leg := range legs {
		from := a.at(leg.From, inverse(leg.Speed))
		to := a.at(leg.To, inverse(leg.Speed))
		marks.line(from, to)
		marks.circle(between(from, to, 0.5), 2.2)
		a.room.takeLine(from, to, 2*symbolRadius)
	}
	svg.path("reading leg", marks)

	f.Notes = append(f.Notes, a.explainForecast(failure, opts)...)
	svg.labels(a.labels)
	f.SVG = svg.close()
	return f
}

// forecastEnd is where the time axis ends.
func forecastEnd(now time.Time, f *report.Failure) time.Time {
	if f == nil {
		return now
	}

	farthest := now.Add(time.Duration(farthestShown * float64(f.Time.Sub(now))))
	if f.Latest.IsZero() || f.Latest.After(farthest) {
		return farthest
	}
	return f.Latest
}

// drawForecast draws the lines from the present inverse velocity to zero, at the estimate and at the two ends of its interval.
func (a *plotArea) drawForecast(now time.Time, inverse float64, f *report.Failure) {
	end := a.axis.last

	// At the end of the axis, the line to the latest date has come down this far. With no such date it stays level.
	left := inverse
	if !f.Latest.IsZero() {
		left *= f.Latest.Sub(end).Seconds() / f.Latest.Sub(now).Seconds()
	}

	start := a.at(now, inverse)
	early := a.at(f.Earliest, 0)
	late := a.at(end, left)
	aboveEarly := between(start, late, (early.x-start.x)/max(late.x-start.x, 1))

	var fan path
	a.band(&fan, []xy{start, aboveEarly, late}, []xy{start, early, a.at(end, 0)})
	a.svg.path("fan", fan)
	a.line("forecast", start, a.at(f.Time, 0))
	a.upright("event", f.Time)
}

// explainForecast labels the estimate, and returns sentences for the caption.
func (a *plotArea) explainForecast(f *report.Failure, opts SeriesOptions) []string {
	if f == nil {
		return []string{"There is no forecast, since the evidence does not support a date of failure."}
	}

	x := a.axis.x(a.chart, f.Time)
	a.labelAlong("figure alarm", "failure about "+opts.Zone.Day(f.Time), xy{x, a.corner.y + 9}, xy{x, a.bottom()})

	notes := []string{"Failure is where the line reaches zero. The forecast is fitted to the positions, and is set a little early on purpose."}
	if !f.Latest.Equal(a.axis.last) {
		notes = append(notes, "Its interval reaches beyond the plot.")
	}
	return notes
}
