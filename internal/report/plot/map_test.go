package plot

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/internal/report"
)

// The same ground in each of the eight systems: B lies 100 m north and 40 m
// east of A, and has moved 3 mm north, 8 mm west and 5 mm down.
func TestNorthIsUpWhateverTheAxes(t *testing.T) {
	for axes, v := range map[string][4]float64{
		"ne": {100, 40, 3, -8}, "en": {40, 100, -8, 3}, "sw": {-100, -40, -3, 8}, "ws": {-40, -100, 8, -3},
		"es": {40, -100, -8, -3}, "se": {-100, 40, -3, -8}, "wn": {-40, 100, 8, 3}, "nw": {100, -40, 3, 8},
	} {
		t.Run(axes, func(t *testing.T) {
			b := point("B", v[0], v[1], v[2], v[3], -5)
			b.Ellipse = &report.Ellipse{Major: 2, Minor: 1, Bearing: 30}
			f := Map(comparison(axes, point("A", 0, 0, 0, 0, 0), b), MapOptions{Width: 800})
			d := read(t, f)
			perMetre, perMM := d.scaleBars()
			a := xy{f.Targets[0].X, f.Targets[0].Y}
			at := xy{f.Targets[1].X, f.Targets[1].Y}
			wantNear(t, "B from A, in metres right and down", at.minus(a).times(1/perMetre), xy{40, -100}, 0.3)

			arrow := d.all("path", "arrow moved")[0].corners()
			wantNear(t, "the arrow's start", arrow[0], at, 1)
			wantNear(t, "the arrow, in mm right and down", arrow[2].minus(arrow[0]).times(1/perMM), xy{-8, -3}, 0.05)

			wedge := d.all("path", "rise moved")[0].corners()
			wantNear(t, "the wedge, in mm right and down", wedge[2].minus(wedge[0].plus(wedge[1]).times(0.5)).times(1/perMM), xy{0, 5}, 0.05)

			ellipse := d.all("path", "ellipse moved")[0]
			wantNear(t, "the major semi-axis", ellipse.corners()[0].minus(arrow[0]).times(1/perMM), xy{0.5, -0.866}.times(2*2.4477), 0.05)
			arc := ellipse.commands()[1]
			wantNear(t, "the ellipse's flattening and turn", xy{arc[1] / arc[0], arc[2]}, xy{0.5, -60}, 0.01)

			// A grid line is labelled in the network's own axes, and lies where that coordinate is.
			lines := 0
			for _, tick := range d.all("text", "tick") {
				var axis rune
				var value float64
				if _, err := fmt.Sscanf(strings.Replace(tick.text, "−", "-", 1), "%c %g", &axis, &value); err != nil {
					continue
				}

				got := tick.number("x") - 3
				want := a.x + (at.x-a.x)*value/v[axis-'x']
				if tick.number("x") == 5 {
					got = tick.number("y") + 4
					want = a.y + (at.y-a.y)*value/v[axis-'x']
				}

				lines++
				if math.Abs(got-want) > 3 {
					t.Errorf("the line %s is at %.0f px, want %.0f", tick.text, got, want)
				}
			}

			if lines < 4 {
				t.Errorf("only %d grid lines are labelled", lines)
			}
		})
	}
}

func TestReachLeavesOnlyAFewFarSizesOffTheScale(t *testing.T) {
	for _, c := range []struct {
		name  string
		sizes []float64
		want  float64
	}{
		{"no gap", []float64{1, 1, 2, 9, 30}, 30},
		{"free stations", []float64{1, 1, 2, 2, 2, 3, 2584, 9636}, 3},
		{"two gaps", []float64{1, 1, 2, 2, 2, 3, 100, 9636}, 3},
		{"a landslide", []float64{1, 1, 1, 1, 1, 400, 450, 500, 600}, 600},
		{"held points", []float64{0, 0, 0, 0, 7}, 7},
		{"two points", []float64{1, 500}, 500},
	} {
		if got, _ := reach(c.sizes); got != c.want {
			t.Errorf("%s: %g, want %g", c.name, got, c.want)
		}
	}
}

func TestAPointMetresOffDoesNotFlattenTheRest(t *testing.T) {
	c := comparison("ne", point("A", 0, 0, 0, 0, 0), point("B", 100, 0, 4, 0, -3), point("C", 0, 100, 0, 1, 0), point("ST", 50, 50, 0, 2500, -100))
	d := read(t, Map(c, MapOptions{Width: 800}))
	if _, perMM := d.scaleBars(); 4*perMM < 50 {
		t.Errorf("4 mm is drawn %.1f px long", 4*perMM)
	}

	for name, d := range map[string]drawing{"ST: 2.50 m, dz −100.0 mm": d, "−100.0 mm": read(t, Profile(c, 800))} {
		if !d.says(name) || len(d.all("path", "cut")) == 0 {
			t.Errorf("no mark is cut and labelled %q", name)
		}
	}
}

// scattered has its first and last points fixed, and a few in the middle moved.
func scattered(n int) *report.Comparison {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	c := comparison("ne")
	for i := range n {
		c.Points = append(c.Points, point(fmt.Sprint("P", i+1), 1000*random.Float64(), 1000*random.Float64(), random.Float64(), random.Float64(), 0))
	}

	for i := range min(n-2, 3) {
		c.Points[1+i] = point(fmt.Sprint("M", i+1), 500, 300+200*float64(i), 6, 6, -4)
	}

	c.Points[0].Fixed = true
	c.Points[n-1].Fixed = true
	c.Datum.Fixed = []string{"P1", fmt.Sprint("P", n)}
	return c
}

func TestLabelsNeverOverlapAndNameWhatMatters(t *testing.T) {
	for _, n := range []int{5, 20, 120, 500, 2000} {
		for _, width := range []int{330, 880} {
			c := scattered(n)
			l := layOut(c, MapOptions{Width: width})
			labels, named := l.label(newSheet(l.size))
			for i, a := range labels {
				if end := a.corner.plus(a.size); !l.within(a.corner, 0) || !l.within(end, 0) {
					t.Errorf("%d points in %d px: %s leaves the map", n, width, a.text)
				}
				for _, b := range labels[:i] {
					gap := a.corner.plus(a.size.times(0.5)).minus(b.corner.plus(b.size.times(0.5)))
					if 2*math.Abs(gap.x) < a.size.x+b.size.x && 2*math.Abs(gap.y) < a.size.y+b.size.y {
						t.Errorf("%d points in %d px: %s overlaps %s", n, width, a.text, b.text)
					}
				}
			}

			for _, id := range append(c.Moved(), c.Datum.Fixed...) {
				if !slices.ContainsFunc(labels, func(p placed) bool { return p.text == id }) {
					t.Errorf("%d points in %d px: %s has no name", n, width, id)
				}
			}

			if n <= 20 && named < n {
				t.Errorf("%d points in %d px: only %d are named", n, width, named)
			}
		}
	}
}

func TestZoomingNamesEveryPointAndOwnsUpToTheRest(t *testing.T) {
	f := Map(scattered(2000), MapOptions{Width: 880, MaxHeight: 600, View: View{East: 500, North: 500, Width: 120}})
	d := read(t, f)
	for _, target := range f.Targets {
		if inside := target.X > 40 && target.X < 840 && target.Y > 20 && target.Y < 580; inside && !d.says(target.ID) {
			t.Errorf("%s has no name", target.ID)
		}
	}

	if perMetre, _ := d.scaleBars(); math.Abs(perMetre-880.0/120) > 0.02 || !strings.Contains(strings.Join(f.Notes, " "), "of which 2 moved") {
		t.Errorf("a metre is %.3f px, and the notes are %q", perMetre, f.Notes)
	}
}

func TestDetailsEnlargeCrowds(t *testing.T) {
	c := comparison("sw")
	for section := range 3 {
		for i := range 4 {
			c.Points = append(c.Points, point(fmt.Sprint(section, "-", i), 50*float64(section), float64(i), 0, 0, 0))
		}
	}

	c.Points[6] = point("1-2", 50, 2, 0, 0, -3)
	details := Details(c, MapOptions{Width: 680, MaxHeight: 500})
	if len(details) != 3 || details[0].Title != "Detail around 1-2" {
		t.Fatalf("there are %d details; the moved point's must be the first", len(details))
	}

	for _, detail := range details {
		read(t, detail)
		if len(detail.Targets) != 4 || detail.Targets[0].X-detail.Targets[1].X < 40 {
			t.Errorf("%s shows %+v", detail.Title, detail.Targets)
		}
	}

	if details := Details(scattered(5), MapOptions{Width: 680}); len(details) > 0 {
		t.Errorf("an open network has %d details", len(details))
	}
}

func TestOddNetworksAreDrawn(t *testing.T) {
	const name = `<a b="c">&` + "\x01"
	held := point("H", 0, 0, 0, 0, 0)
	held.Ellipse = &report.Ellipse{}
	held.SZ = new(0.0)
	held.Detectable = nil

	for what, c := range map[string]*report.Comparison{
		"one point":      comparison("ne", point(name, 5e6, 5e5, 1, 2, 3)),
		"one place":      comparison("ne", point(name, 1, 1, 0, 0, 0), point("B", 1, 1, 3, 0, 0), point("C", 1, 1, 0, 0, 0)),
		"a line north":   comparison("ne", point(name, 0, 0, 0, 0, 0), point("B", 9e5, 0, 1e7, 0, 0)),
		"nothing at all": comparison("ne", held, held),
	} {
		for _, f := range append(Details(c, MapOptions{Width: 280}), Map(c, MapOptions{Width: 280}), Profile(c, 280)) {
			if d := read(t, f); c.Points[0].ID == name && !d.says(`<a b="c">& `) {
				t.Errorf("%s: %s lacks the name", what, f.Title)
			}
		}
	}
}

func BenchmarkMap(b *testing.B) {
	c := scattered(2000)
	for b.Loop() {
		Map(c, MapOptions{Width: 880, MaxHeight: 620})
	}
}

func TestNewSetUpDoesNotSetTheScale(t *testing.T) {
	a := point("A", 0, 0, 3, 0, 0)
	b := point("B", 100, 100, 0, 4, 0)
	scaleWith := func(shift float64) float64 {
		station := point("TS", 50, 50, shift, 0, 0)
		station.NewSetUp = true
		return layOut(comparison("ne", a, b, station), MapOptions{Width: 800}).perMM
	}

	if near, far := scaleWith(0), scaleWith(40); near != far {
		t.Errorf("a millimetre is %g pixels, but %g if the station stood elsewhere", near, far)
	}
}
