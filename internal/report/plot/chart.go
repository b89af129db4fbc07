package plot

import (
	"fmt"
	"math"
)

// chart is a framed area with millimetres up its side.
type chart struct {
	box
	low, high float64
}

// newChart makes room for zero and for the values from low to high.
func newChart(area box, low, high float64) chart { return chartOver(area, min(low, 0), max(high, 0)) }

// chartOver makes room for the values from low to high.
func chartOver(area box, low, high float64) chart {
	// Values that differ by less than this, in mm or as a share of their size, count as one.
	const minRange, minShare = 0.01, 1e-9
	if high-low < max(minRange, minShare*math.Abs(high)) {
		half := max(1, minShare*math.Abs(high))
		low -= half
		high += half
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

func (c chart) shows(value float64) bool { return value > c.low && value < c.high }

func (c chart) draw(svg *canvas, title string) {
	c.drawGrid(svg)
	svg.text("title", c.corner.plus(xy{0, -7}), title)
}

func (c chart) drawGrid(svg *canvas) {
	svg.printf(`<rect class="ground frame" x="%.1f" y="%.1f" width="%.1f" height="%.1f"/>`, c.corner.x, c.corner.y, c.size.x, c.size.y)
	for value, text := range c.gridLines {
		c.level(svg, "grid", value)
		svg.text("tick end", xy{c.left() - 5, c.y(value) + 3.5}, text)
	}

	if c.shows(0) {
		c.level(svg, "zero", 0)
	}
}

// gridLines gives each line's value, and the figure that stands beside it.
func (c chart) gridLines(yield func(float64, string) bool) {
	// They are at most this many pixels apart, and there are at least two.
	const maxSpacing = 50
	// A load can have any size. From this one on, its figures get an exponent.
	const huge = 1e9

	step := roundDown((c.high - c.low) * min(maxSpacing/c.size.y, 0.45))
	for _, value := range multiples(step, c.low, c.high) {
		text := decimal(value, decimalsOf(step))
		if math.Abs(value) >= huge {
			text = fmt.Sprintf("%.4g", value)
		}
		if !yield(value, text) {
			return
		}
	}
}

// scaleWidth is the room that the figures up the side need.
func (c chart) scaleWidth() (width float64) {
	for _, text := range c.gridLines {
		width = max(width, tickWidth(text)+6)
	}
	return width
}
