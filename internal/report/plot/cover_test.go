package plot

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"deformation-monitor/internal/report"
)

// outline returns places along a path, at most a pixel apart, as a browser would draw it.
func (e element) outline() (places []xy) {
	var at, start xy
	lineTo := func(to xy) {
		steps := math.Ceil(to.minus(at).length()) + 1
		for step := 0.0; step <= steps; step++ {
			places = append(places, at.plus(to.minus(at).times(step/steps)))
		}
		at = to
	}

	for _, command := range pathCommand.FindAllString(e.attributes["d"], -1) {
		var v []float64
		for field := range strings.FieldsSeq(command[1:]) {
			number, _ := strconv.ParseFloat(field, 64)
			v = append(v, number)
		}

		switch command[0] {
		case 'M':
			at = xy{v[0], v[1]}
			start = at
		case 'L':
			lineTo(xy{v[0], v[1]})
		case 'h':
			lineTo(at.plus(xy{v[0], 0}))
		case 'v':
			lineTo(at.plus(xy{0, v[0]}))
		case 'Z':
			lineTo(start)
		case 'A': // half an ellipse, between the ends of its major axis
			centre := at.plus(xy{v[5], v[6]}).times(0.5)
			major := at.minus(centre)
			minor := major.across().times(v[1] / v[0])
			for angle := 0.0; angle < math.Pi; angle += 1 / major.length() {
				places = append(places, centre.plus(major.times(math.Cos(angle))).plus(minor.times(math.Sin(angle))))
			}
			at = xy{v[5], v[6]}
		}
	}

	return places
}

var pathCommand = regexp.MustCompile(`[MLAZhv][^MLAZhv]*`)

// letters returns the box of a text, from the top of its capitals to the foot of its descenders.
func (e element) letters() box {
	b := box{xy{e.number("x"), e.number("y") - 8.5}, xy{textWidth(e.text), 10.5}}
	if strings.Contains(e.attributes["class"], "middle") {
		b.corner.x -= b.size.x / 2
	}
	return b
}

func (b box) holds(at xy) bool {
	return at.x > b.corner.x && at.y > b.corner.y && at.x < b.corner.x+b.size.x && at.y < b.corner.y+b.size.y
}

// wantNoCover reads a map as it is drawn. It fails if a text lies on a mark or on another text, or leaves the drawing.
func wantNoCover(t *testing.T, what string, f *Figure) {
	t.Helper()
	d := read(t, f)
	field := box{size: xy{d.all("svg", "field")[0].number("width"), d.all("svg", "field")[0].number("height")}}

	var ink []xy
	for _, e := range d.all("path", "") {
		class := e.attributes["class"]
		switch {
		case class == "grid" || class == "leader" || strings.HasPrefix(class, "sight"): // lines that run all over a map
		case strings.HasPrefix(class, "solid") || class == "hollow": // the north arrow and the scale arrow
			ink = append(ink, e.outline()...)
		default:
			ink = append(ink, slices.DeleteFunc(e.outline(), func(at xy) bool { return !field.holds(at) })...)
		}
	}

	texts := d.all("text", "")
	for i, text := range texts {
		b := text.letters()
		if n := slices.IndexFunc(ink, b.holds); n >= 0 {
			t.Errorf("%s, %s: %q covers a mark at %.0f", what, f.Title, text.text, ink[n])
		}
		if b.corner.x < 0 || b.corner.y < 0 || b.corner.x+b.size.x > field.size.x {
			t.Errorf("%s, %s: %q leaves the drawing", what, f.Title, text.text)
		}

		for _, other := range texts[:i] {
			o := other.letters()
			if (box{o.corner.minus(b.size), o.size.plus(b.size)}).holds(b.corner) {
				t.Errorf("%s, %s: %q covers %q", what, f.Title, text.text, other.text)
			}
		}
	}
}

// unruly has points in clumps and in the corners, with marks of every size and direction.
func unruly(n int) *report.Comparison {
	random := rand.New(rand.NewPCG(2, uint64(n)))
	c := comparison("ne")
	for i := range n {
		x := 300*float64(random.IntN(3)) + 60*random.Float64()
		y := 300*float64(random.IntN(3)) + 60*random.Float64()
		size := math.Exp(random.NormFloat64())
		p := point(fmt.Sprint("Pillar ", i), x, y, size*random.NormFloat64(), size*random.NormFloat64(), size*random.NormFloat64())
		p.Ellipse = &report.Ellipse{Major: 0.3 + random.Float64(), Minor: 0.3 * random.Float64(), Bearing: 180 * random.Float64()}
		c.Points = append(c.Points, p)
	}

	c.Points[2] = point("Knocked", 150, 150, 900, 300, -700)
	c.Points[0].Fixed = true
	c.Points[1].Fixed = true
	c.Datum.Fixed = []string{"Pillar 0", "Pillar 1"}
	c.Stability.MovedFixed = c.Datum.Fixed[1:]
	return c
}

// The widths are those of the smallest phone, a usual one, the printed report and a desktop.
func TestNoLabelOfAMapCoversData(t *testing.T) {
	monthly := quantity{rate: new(report.PerMonth), remarks: map[string]string{"Pillar 3": "stepped"}}
	for _, c := range []*report.Comparison{unruly(6), unruly(30), unruly(110), unruly(400), scattered(1000)} {
		for _, width := range []int{280, 358, 680, 880} {
			for name, opts := range map[string]MapOptions{
				"displacements": {Width: width, MaxHeight: 620},
				"velocities":    {Width: width, MaxHeight: 620, quantity: monthly},
				"zoomed":        {Width: width, MaxHeight: 620, View: View{East: 310, North: 340, Width: 50}, Gain: 2},
			} {
				figures := []*Figure{Map(c, opts)}
				if name == "displacements" && len(c.Points) < denseCount {
					figures = append(figures, Details(c, opts)...)
				}

				for _, f := range figures {
					wantNoCover(t, fmt.Sprintf("%s of %d points in %d px", name, len(c.Points), width), f)
				}
			}
		}
	}
}

func TestNoLabelOfASketchCoversData(t *testing.T) {
	for _, n := range []int{6, 30, 400} {
		network := &report.Network{Stations: []string{"Pillar 0"}}
		for _, p := range unruly(n).Points {
			network.Points = append(network.Points, report.PointError{Position: p.Position, Ellipse: p.Ellipse})
		}

		for _, width := range []int{280, 358, 880} {
			wantNoCover(t, fmt.Sprintf("%d points in %d px", n, width), Sketch(network, MapOptions{Width: width, MaxHeight: 620}))
		}
	}
}
