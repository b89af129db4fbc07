package plot

import (
	"fmt"
	"html"
	"html/template"
	"math"
	"strconv"
	"strings"

	"deformation-monitor/internal/report"
)

// xy is a place or a vector in a drawing, in pixels. y grows downwards.
type xy struct{ x, y float64 }

func (a xy) plus(b xy) xy       { return xy{a.x + b.x, a.y + b.y} }
func (a xy) minus(b xy) xy      { return xy{a.x - b.x, a.y - b.y} }
func (a xy) times(k float64) xy { return xy{a.x * k, a.y * k} }
func (a xy) length() float64    { return math.Sqrt(a.x*a.x + a.y*a.y) }
func (a xy) across() xy         { return xy{-a.y, a.x} }

// path is the data of one SVG path. All shapes of one look share a path, which
// a browser draws much sooner than thousands of elements.
type path []byte

// add appends a command and its numbers, to a tenth of a pixel.
func (p *path) add(command byte, numbers ...float64) {
	*p = append(*p, command)
	for i, v := range numbers {
		if i > 0 {
			*p = append(*p, ' ')
		}

		tenths := int64(math.Round(10 * math.Abs(v)))
		if v < 0 && tenths > 0 {
			*p = append(*p, '-')
		}

		*p = strconv.AppendInt(*p, tenths/10, 10)
		if tenths%10 != 0 {
			*p = append(*p, '.', byte('0'+tenths%10))
		}
	}
}

func (p *path) line(points ...xy) {
	command := byte('M')
	for _, at := range points {
		p.add(command, at.x, at.y)
		command = 'L'
	}
}

func (p *path) polygon(points ...xy) {
	p.line(points...)
	p.add('Z')
}

// ellipse takes the semi-axes, and the bearing of the major one in degrees clockwise from up.
func (p *path) ellipse(centre xy, major, minor, bearing float64) {
	sin, cos := math.Sincos(bearing * math.Pi / 180)
	half := xy{sin, -cos}.times(major)
	a := centre.plus(half)
	b := centre.minus(half)
	p.line(a)

	// The radii are a little short, so that SVG stretches them to an exact half whatever the rounding.
	for _, to := range []xy{b, a} {
		p.add('A', major*0.9, minor*0.9, bearing-90, 0, 1, to.x, to.y)
	}

	p.add('Z')
}

func (p *path) circle(centre xy, radius float64) { p.ellipse(centre, radius, radius, 90) }

// speck is a square, which at a few pixels passes for a circle and is much sooner drawn.
func (p *path) speck(centre xy, radius float64) {
	side := 1.6 * radius
	p.add('M', centre.x-side/2, centre.y-side/2)
	p.add('h', side)
	p.add('v', side)
	p.add('h', -side)
	p.add('Z')
}

func (p *path) triangle(centre xy, radius float64) { p.polygon(triangleAround(centre, radius)...) }

func triangleAround(centre xy, radius float64) []xy {
	const cos30 = 0.866
	top := centre.plus(xy{0, -radius})
	right := centre.plus(xy{cos30, 0.5}.times(radius))
	left := centre.plus(xy{-cos30, 0.5}.times(radius))
	return []xy{top, right, left}
}

// headSpread is half the width of an arrow's head, for a length of 1.
const headSpread = 0.33

// arrow ends exactly at its tip. A short one gets a smaller head.
func (p *path) arrow(from, tip xy, head float64) {
	length := tip.minus(from).length()
	if length < 1 {
		return
	}

	back := from.minus(tip).times(min(head/length, 0.6))
	base := tip.plus(back)
	wing := back.across().times(headSpread)
	p.line(from, base)
	p.polygon(tip, base.plus(wing), base.minus(wing))
}

// cut draws the two strokes across a line that say it is not to scale.
func (p *path) cut(from, to xy) {
	along := to.minus(from).times(1 / to.minus(from).length())
	stroke := along.across().times(6).plus(along.times(2.5))
	for _, offset := range []float64{-2, 2} {
		at := from.plus(to).times(0.5).plus(along.times(offset))
		p.line(at.minus(stroke), at.plus(stroke))
	}
}

// canvas is an SVG being written.
type canvas struct{ strings.Builder }

func newCanvas(size xy, description string) *canvas {
	c := &canvas{}
	c.printf(`<svg class="plot" viewBox="0 0 %.0f %.0f" role="img" aria-label="%s">`, size.x, size.y, escape(description))
	return c
}

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(c, format, args...) }

func (c *canvas) path(class string, p path) {
	if len(p) > 0 {
		c.printf(`<path class="%s" d="%s"/>`, class, []byte(p))
	}
}

func (c *canvas) line(class string, points ...xy) {
	var p path
	p.line(points...)
	c.path(class, p)
}

// text starts at its baseline's left end, unless its class is "middle" or "end".
func (c *canvas) text(class string, at xy, text string) {
	c.printf(`<text class="%s" x="%.1f" y="%.1f">%s</text>`, class, at.x, at.y, escape(text))
}

// upright writes text that reads from the bottom up.
func (c *canvas) upright(class string, at xy, text string) {
	c.printf(`<text class="%s" transform="translate(%.1f %.1f) rotate(-90)">%s</text>`, class, at.x, at.y, escape(text))
}

// close returns the drawing as trusted markup: users' words enter it only through escape.
func (c *canvas) close() template.HTML { return template.HTML(c.String() + "</svg>") }

func escape(text string) string { return html.EscapeString(report.Printable(text)) }
