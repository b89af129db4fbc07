package siteplan

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
)

func nowhere(string) (Ground, bool) { return Ground{}, false }

func wantGround(t *testing.T, what string, got, want Ground) {
	t.Helper()
	if !(math.Hypot(got.East-want.East, got.North-want.North) < 1e-6) {
		t.Errorf("%s lies at %.4f, want %.4f", what, got, want)
	}
}

func TestAWorldFileGivesTheCentreOfTheFirstPixel(t *testing.T) {
	p := (&Setting{World: []float64{2, 0, 0, -2, 1001, 4999}}).Place(nowhere)
	wantGround(t, "the corner", p.Ground(Pixel{}), Ground{1000, 5000})
	wantGround(t, "the far corner", p.Ground(Pixel{300, 200}), Ground{1600, 4600})
	if p.Mirrored() || p.Bearing() != 0 || p.PixelSize() != 2 {
		t.Errorf("mirrored %t, bearing %g, pixels of %g m", p.Mirrored(), p.Bearing(), p.PixelSize())
	}
}

func TestTheSecondLineIsTheNorthingOfAStepToTheRight(t *testing.T) {
	p := (&Setting{World: []float64{4, 3, 1, -5, 100, 200}}).Place(nowhere)
	wantGround(t, "the centre of pixel 10, 20", p.Ground(Pixel{10.5, 20.5}), Ground{4*10 + 1*20 + 100, 3*10 - 5*20 + 200})
}

// The same picture, north up with its first centre 700 m west and 900 m south of the origin.
func TestAWorldFileInOtherAxes(t *testing.T) {
	want := []float64{1, 0, 0, -1, -700, -900}
	for axes, world := range map[epochs.Axes][]float64{
		"en": want,
		"ne": {0, 1, -1, 0, -900, -700},
		"ws": {-1, 0, 0, 1, 700, 900},
		"sw": {0, -1, 1, 0, 900, 700},
	} {
		if got := InAxes(world, axes); !slices.Equal(got, want) {
			t.Errorf("%s: got %v", axes, got)
		}
	}
}

func TestAnchorsAreMetAndTheWorldFileSaysTheSame(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	anchor := func() Anchor {
		return Anchor{Column: 5000 * random.Float64(), Row: 5000 * random.Float64(), East: 5e5 + 900*random.Float64(), North: 6e6 + 900*random.Float64()}
	}

	for trial := range 50 {
		s := Setting{Anchors: []Anchor{anchor(), anchor()}, Mirrored: trial%2 == 0}
		p := s.Place(nowhere)
		again := (&Setting{World: p.World()}).Place(nowhere)
		for _, a := range s.Anchors {
			wantGround(t, "an anchor", p.Ground(Pixel{a.Column, a.Row}), Ground{a.East, a.North})
			wantGround(t, "its way back", p.Ground(again.Pixel(Ground{a.East, a.North})), Ground{a.East, a.North})
		}

		square := math.Abs(math.Hypot(p.Right.East, p.Right.North)-p.PixelSize()) + math.Abs(math.Hypot(p.Down.East, p.Down.North)-p.PixelSize())
		if p.Mirrored() != s.Mirrored || square > 1e-12 {
			t.Errorf("%+v gives %+v", s, p)
		}
	}
}

func TestNamedAnchorsFollowTheirPointsOnlyTogether(t *testing.T) {
	// The picture's right is north, so its top is west.
	s := Setting{Anchors: []Anchor{{Point: "A"}, {Column: 100, North: 50, Point: "B"}}}
	places := map[string]Ground{"A": {1000, 1000}}
	locate := func(point string) (Ground, bool) {
		at, found := places[point]
		return at, found
	}

	wantGround(t, "as stored, a place below the corner", s.Place(locate).Ground(Pixel{0, 10}), Ground{5, 0})
	if got := s.Place(locate).Bearing(); got != 270 {
		t.Errorf("the top points to %g°", got)
	}

	places["B"] = Ground{1050, 1000}
	wantGround(t, "in another system, that place", s.Place(locate).Ground(Pixel{0, 10}), Ground{1000, 995})
}

func TestWorldFilesAsProgramsWriteThem(t *testing.T) {
	want := []float64{0.25, 0, 0, -0.25, 440750.125, 3751290}
	for _, file := range []string{
		WorldFile(want),
		"\ufeff     0.2500\r\n     0.0\r\n    -0.0\r\n    -0.2500\r\n440750.125\r\n3751290\r\n\r\n",
		"0,25\n0\n0\n−0,25\n440750,125\n3751290,0",
		"2.5e-01 # width\n\n0\n0\n-2.5E-01\n4.40750125e+05\n+3.75129e+06\n",
	} {
		if got, err := ReadWorldFile("a.pgw", []byte(file)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", file, got, err)
		}
	}
}

func TestBadWorldFilesNameTheirFault(t *testing.T) {
	for file, want := range map[string]string{
		"":                             "a.pgw: a world file has six numbers, and this has 0",
		"1\n0\n0\n-1\n5\n":             "this has 5",
		"1\n0\n0\n-1\n5\n6\n\n7":       "a.pgw: line 8: this is a seventh number",
		"1\n0\n0\n-1\n440,750.5\n6":    `a.pgw: line 5: "440,750.5" is not a number`,
		"1\n0\nNaN\n-1\n5\n6":          "line 3",
		"1 0 0 -1 5 6":                 "line 1",
		`PROJCS["ETRS89 / UTM"]`:       "line 1",
		"0\n0\n0\n0\n5\n6":             "flatten",
		"440720\n60\n0\n3751\n0\n-60":  "flatten",
		strings.Repeat("\x89PNG", 2e3): "too long",
	} {
		if _, err := ReadWorldFile("a.pgw", []byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", file, err, want)
		}
	}
}

func TestSettingsThatPlaceNothingAreRefused(t *testing.T) {
	far := Anchor{Column: 500, East: 100}
	for want, s := range map[string]Setting{
		"this has 1":         {Anchors: []Anchor{far}},
		"not by both":        {Anchors: []Anchor{{}, far}, World: []float64{1, 0, 0, -1, 0, 0}},
		"only 5 pixels":      {Anchors: []Anchor{{Column: 495}, far}},
		"same on the ground": {Anchors: []Anchor{{East: 100}, far}},
		"too large":          {Anchors: []Anchor{{North: math.Inf(1)}, far}},
	} {
		if err := s.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
