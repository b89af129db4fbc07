package plot

import (
	"fmt"
	"time"
)

// chart is a framed area with millimetres up its side.
type chart struct {
	box
	low, high float64
}

// newChart makes room for zero and for the values from low to high.
func newChart(area box, low, high float64) chart {
	low = min(low, 0)
	high = max(high, 0)
	if high-low < 0.01 {
		low, high = -1, 1
	}
	margin := (high - low) * 0.1
	return chart{area, low - margin, high + margin}
}

func (c chart) left() float64   { return c.corner.x }
func (c chart) right() float64  { return c.corner.x + c.size.x }
func (c chart) bottom() float64 { return c.corner.y + c.size.y }

// y keeps a value that is off the scale at the frame.
func (c chart) y(value float64) float64 {
	return c.bottom() - c.size.y*min(max((value-c.low)/(c.high-c.low), 0), 1)
}

func (c chart) level(svg *canvas, class string, value float64) {
	svg.line(class, xy{c.left(), c.y(value)}, xy{c.right(), c.y(value)})
}

func (c chart) draw(svg *canvas, title string) {
	svg.printf(`<rect class="ground frame" x="%.1f" y="%.1f" width="%.1f" height="%.1f"/>`, c.corner.x, c.corner.y, c.size.x, c.size.y)
	step := roundDown((c.high - c.low) * min(50/c.size.y, 0.45))
	for _, value := range multiples(step, c.low, c.high) {
		c.level(svg, "grid", value)
		svg.text("tick end", xy{c.left() - 5, c.y(value) + 3.5}, decimal(value, decimalsOf(step)))
	}
	c.level(svg, "zero", 0)
	svg.text("title", c.corner.plus(xy{0, -7}), title)
}

// tick is a labelled moment on a time axis.
type tick struct {
	at   time.Time
	text string
}

// timeTicks returns at most so many round moments from first to last, in UTC.
func timeTicks(first, last time.Time, most float64) (ticks []tick) {
	const day = 24 * time.Hour
	first, span := first.UTC(), last.Sub(first)
	for _, step := range []time.Duration{
		time.Minute, 5 * time.Minute, 15 * time.Minute, time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour, day, 2 * day, 7 * day, 14 * day,
	} {
		if span.Seconds()/step.Seconds() >= most {
			continue
		}

		for at := first.Truncate(step); !at.After(last); at = at.Add(step) {
			layout := "2 Jan"
			if step < day && len(ticks) == 0 {
				layout = "2 Jan 15:04"
			} else if !at.Equal(at.Truncate(day)) {
				layout = "15:04"
			}

			if !at.Before(first) {
				ticks = append(ticks, tick{at, at.Format(layout)})
			}
		}

		return ticks
	}

	months := 1
	for _, months = range []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200} {
		if span.Hours()/24/30.44/float64(months) < most {
			break
		}
	}

	for n := 12 * first.Year() / months * months; ; n += months {
		at := time.Date(n/12, time.Month(1+n%12), 1, 0, 0, 0, 0, time.UTC)
		switch {
		case at.After(last):
			return ticks
		case at.Before(first):
		case months >= 12:
			ticks = append(ticks, tick{at, fmt.Sprint(at.Year())})
		default:
			ticks = append(ticks, tick{at, at.Format("Jan 2006")})
		}
	}
}
