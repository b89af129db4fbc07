package plot

// chart is a framed area with millimetres up its side.
type chart struct {
	box
	low, high float64
}

// newChart makes room for zero and for the values from low to high.
func newChart(area box, low, high float64) chart {
	low = min(low, 0)
	high = max(high, 0)

	const minRange = 0.01 // mm
	if high-low < minRange {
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

	// Grid lines are at most this many pixels apart, and there are at least two.
	const maxSpacing = 50
	step := roundDown((c.high - c.low) * min(maxSpacing/c.size.y, 0.45))
	for _, value := range multiples(step, c.low, c.high) {
		c.level(svg, "grid", value)
		svg.text("tick end", xy{c.left() - 5, c.y(value) + 3.5}, decimal(value, decimalsOf(step)))
	}

	c.level(svg, "zero", 0)
	svg.text("title", c.corner.plus(xy{0, -7}), title)
}
