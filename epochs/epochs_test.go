package epochs

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/stransform"
)

func TestValidateNamesTheCause(t *testing.T) {
	sym := func(values ...float64) *mat.SymDense { return mat.NewSymDense(2, values) }
	for want, spoil := range map[string]func(*Epoch){
		"":                                        func(*Epoch) {},
		"unknown axes":                            func(e *Epoch) { e.Axes = "ns" },
		"a priori m0 is 0":                        func(e *Epoch) { e.M0Apriori = 0 },
		"m0 is NaN":                               func(e *Epoch) { e.M0 = math.NaN() },
		"degrees of freedom are -1":               func(e *Epoch) { e.DOF = -1 },
		"no points":                               func(e *Epoch) { e.Points = nil },
		"has no name":                             func(e *Epoch) { e.Points[0].ID = " " },
		"cannot be printed":                       func(e *Epoch) { e.Points[0].ID = "A\x1b[2J" },
		"point A appears twice":                   func(e *Epoch) { e.Points[1].ID = "A" },
		"point B has the coordinate NaN":          func(e *Epoch) { e.Points[1].Z = math.NaN() },
		"no cofactor matrix":                      func(e *Epoch) { e.Q = nil },
		"has 2 rows, but the 2 points have 3":     func(e *Epoch) { e.Points[1].Dim = stransform.Plane },
		"z of point B and z of point A is +Inf":   func(e *Epoch) { e.Q = sym(1, math.Inf(1), math.Inf(1), 1) },
		"z of point B has a negative variance":    func(e *Epoch) { e.Q = sym(1, 0, 0, -1) },
		"semi-definite: it fails at z of point B": func(e *Epoch) { e.Q = sym(1, 1.1, 1.1, 1) },
	} {
		// The matrix is singular, and rounded to the wrong side of that.
		e := &Epoch{
			M0Apriori: 1, Q: sym(0.3333, -0.3334, -0.3334, 0.3333),
			Points: []Point{{ID: "A", Z: 1, Dim: stransform.Height}, {ID: "B", Z: 2, Dim: stransform.Height}},
		}
		spoil(e)
		if err := e.Validate(); (err == nil) != (want == "") || (err != nil && !strings.Contains(err.Error(), want)) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAxesPointWhereTheySay(t *testing.T) {
	for axes, want := range map[Axes]struct {
		bearingOfX float64
		clockwise  bool
	}{
		"": {0, true}, "es": {90, true}, "sw": {180, true}, "wn": {270, true}, "nw": {0, false}, "en": {90, false}, "se": {180, false}, "ws": {270, false},
	} {
		x, y := axes.XY(axes.NorthEast(3, 4))
		if got := axes.Bearing(1, 0) * 180 / math.Pi; math.Abs(got-want.bearingOfX) > 1e-12 || axes.Clockwise() != want.clockwise || x != 3 || y != 4 {
			t.Errorf("%s: x has the bearing %g, clockwise is %v, and (3, 4) comes back as (%g, %g)", axes, got, axes.Clockwise(), x, y)
		}
	}
}

func TestFrameStandsOnTheEllipsoidsNormal(t *testing.T) {
	geocentric := func(lat, lon, height float64) [3]float64 {
		n := semiMajorAxis / math.Sqrt(1-eccentricity2*math.Pow(math.Sin(lat), 2))
		return [3]float64{
			(n + height) * math.Cos(lat) * math.Cos(lon), (n + height) * math.Cos(lat) * math.Sin(lon), (n*(1-eccentricity2) + height) * math.Sin(lat),
		}
	}
	for _, place := range [][2]float64{{0.87, 0.25}, {-0.72, 3.05}, {0, -1.4}, {1.55, 1}} {
		lat, lon := place[0], place[1]
		frame := Frame{Origin: geocentric(lat, lon, 400)}
		up, north, east := frame.Local(geocentric(lat, lon, 500)), frame.Local(geocentric(lat+1e-7, lon, 400)), frame.Local(geocentric(lat, lon+1e-6, 400))
		if math.Hypot(up[0], up[1])+math.Abs(up[2]-100) > 1e-7 || north[0] < 0.63 || math.Hypot(north[1], north[2]) > 1e-6 || east[1] < 0.1 {
			t.Errorf("%v: up is %v, north %v, east %v", place, up, north, east)
		}

		if back := frame.Local(frame.Geocentric([3]float64{1, 2, 3})); math.Abs(back[0]-1)+math.Abs(back[1]-2)+math.Abs(back[2]-3) > 1e-8 {
			t.Errorf("%v: (1, 2, 3) comes back as %v", place, back)
		}
	}
}

func TestFindSuggestsTheNearestName(t *testing.T) {
	points := []Point{{ID: "0101"}, {ID: "Pillar-4"}, {ID: "101"}}
	if i, err := Find(points, "101"); i != 2 || err != nil {
		t.Errorf("found %d, %v", i, err)
	}
	if _, err := Find(points, "pillar4"); err == nil || !strings.Contains(err.Error(), `the nearest name is "Pillar-4"`) {
		t.Errorf("got %v", err)
	}
}

func TestPatternsKnowOnlyStarAndQuestionMark(t *testing.T) {
	for _, c := range []struct {
		pattern, name string
		want          bool
	}{
		{"R*", "R", true}, {"R*", "r1", false}, {"*/2", "K1/2", true}, {"C?", "Cř", true}, {"C?", "C10", false},
		{"[A]*", "[A]1", true}, {"[A]", "A", false}, {"*a*b", "aabab", true}, {"*a*b", "aaba", false},
	} {
		if got := Matches([]string{c.pattern}, c.name); got != c.want {
			t.Errorf("%q on %q is %v", c.pattern, c.name, got)
		}
	}
}
