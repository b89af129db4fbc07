package axis

import (
	"math"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

var allAxes = []epochs.Axes{"ne", "en", "sw", "ws", "es", "se", "nw", "wn"}

// ground holds points by their east and north.
type ground map[string][2]float64

// in writes the ground in a system of axes, with letters of its own so as not to rest on the code under test.
func (g ground) in(axes epochs.Axes) *epochs.Epoch {
	e := &epochs.Epoch{Axes: axes}
	for id, at := range g {
		xy := inAxes(axes, at[0], at[1])
		e.Points = append(e.Points, epochs.Point{ID: id, X: xy[0], Y: xy[1], Dim: stransform.Plane})
	}
	return e
}

func inAxes(axes epochs.Axes, east, north float64) [3]float64 {
	towards := map[byte]float64{'n': north, 's': -north, 'e': east, 'w': -east}
	return [3]float64{towards[axes[0]], towards[axes[1]]}
}

// want is a place with its direction along as east and north.
type want struct{ chainage, offset, east, north float64 }

func place(t *testing.T, a *Axis, e *epochs.Epoch, id string) Place {
	t.Helper()
	i, err := epochs.Find(e.Points, id)
	if err != nil {
		t.Fatal(err)
	}
	p, _ := a.Place(e.Points[i])
	return p
}

func lay(t *testing.T, d Definition, e *epochs.Epoch) *Axis {
	t.Helper()
	a, err := d.Lay(e)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func near(a, b [3]float64) bool { return math.Hypot(a[0]-b[0], a[1]-b[1]) < 1e-9 }

func TestPlacesAreTheSameInEverySystemOfAxes(t *testing.T) {
	root := math.Sqrt(0.5)
	for name, c := range map[string]struct {
		definition Definition
		ground     ground
		places     map[string]want
	}{
		"straight, by a triangle of 3, 4 and 5": {
			Definition{Through: []string{"A", "B"}, StartM: 100},
			ground{"A": {0, 0}, "B": {30, 40}, "right": {10, 5}, "before": {-7, -1}},
			map[string]want{"B": {150, 0, 0.6, 0.8}, "right": {110, 5, 0.6, 0.8}, "before": {95, -5, 0.6, 0.8}},
		},
		"north and then east": {
			Definition{Through: []string{"A", "B", "C"}},
			ground{"A": {0, 0}, "B": {0, 20}, "C": {30, 20}, "inside": {10, 18}, "outside": {-3, 24}, "beyond": {35, 21}, "by": {0.01, 19.98}},
			map[string]want{
				"B": {20, 0, root, root}, "inside": {30, 2, 1, 0}, "outside": {20, -5, root, root},
				"beyond": {55, -1, 1, 0}, "by": {19.98, 0.01, root, root},
			},
		},
		"an arc to the right": {
			Definition{Shape: Arc, Through: []string{"W", "N", "E"}},
			ground{"W": {-100, 0}, "N": {0, 100}, "E": {100, 0}, "inside": {-90 * root, 90 * root}, "before": {-100 * root, -100 * root}},
			map[string]want{"E": {100 * math.Pi, 0, 0, -1}, "inside": {25 * math.Pi, 10, root, root}, "before": {-25 * math.Pi, 0, -root, root}},
		},
		"three quarters of a circle to the left": {
			Definition{Shape: Arc, Through: []string{"E", "N", "S"}},
			ground{"E": {100, 0}, "N": {0, 100}, "S": {0, -100}, "outside": {-104, 0}},
			map[string]want{"S": {150 * math.Pi, 0, 1, 0}, "outside": {100 * math.Pi, 4, 0, -1}},
		},
	} {
		for _, axes := range allAxes {
			e := c.ground.in(axes)

			byCoordinates := c.definition
			byCoordinates.Through = nil
			byCoordinates.Positive = Left
			for _, id := range c.definition.Through {
				xy := inAxes(axes, c.ground[id][0], c.ground[id][1])
				byCoordinates.Coordinates = append(byCoordinates.Coordinates, xy[:2])
			}

			for side, d := range map[float64]Definition{1: c.definition, -1: byCoordinates} {
				for id, w := range c.places {
					got := place(t, lay(t, d, e), e, id)

					// Who looks north has the east to the right.
					directed := near(got.Along, inAxes(axes, w.east, w.north)) && near(got.Across, inAxes(axes, side*w.north, -side*w.east))
					if !directed || !near([3]float64{got.Chainage, got.Offset}, [3]float64{w.chainage, side * w.offset}) {
						t.Errorf("%s, axes %s, side %g: %s is at %+v, want %+v", name, axes, side, id, got, w)
					}
				}
			}
		}
	}
}

func TestAxisFollowsASurveyWithANorthOfItsOwn(t *testing.T) {
	baseline := ground{"A": {0, 0}, "B": {0, 100}, "P": {3, 40}, "Q": {50, 50}, "R": {-40, 70}, "S": {20, 90}, "station": {10, 10}}

	// North has become east. B is not measured, and the station stands elsewhere.
	turned := ground{"station": {900, 900}}
	for _, id := range []string{"A", "P", "Q", "R", "S"} {
		turned[id] = [2]float64{1000 + baseline[id][1], 500 - baseline[id][0]}
	}

	later := turned.in("sw")
	a, err := lay(t, Definition{Through: []string{"A", "B"}}, baseline.in("ne")).In(later)
	if err != nil {
		t.Fatal(err)
	}

	got := place(t, a, later, "P")
	if !near([3]float64{got.Chainage, got.Offset}, [3]float64{40, 3}) || !near(got.Along, inAxes("sw", 1, 0)) {
		t.Errorf("P is at %+v", got)
	}
}

func TestProfileHasThePointsNearTheAxisOrWithAChainage(t *testing.T) {
	e := ground{"A": {0, 0}, "B": {0, 100}, "near": {4, 50}, "far": {6, 50}, "ahead": {0, 110}}.in("ne")
	e.Points = append(e.Points, epochs.Point{ID: "given", Dim: stransform.Height}, epochs.Point{ID: "nowhere", Dim: stransform.Height})
	d := Definition{Through: []string{"A", "B"}, Chainages: map[string]float64{"given": 12.5}}

	for patterns, shown := range map[string]string{"": "A B near given", "far no*": "far"} {
		d.Profile = strings.Fields(patterns)
		for _, p := range e.Points {
			if got := lay(t, d, e).InProfile(p); got != epochs.Matches(strings.Fields(shown), p.ID) {
				t.Errorf("with the patterns %q, %s is in the profile: %t", patterns, p.ID, got)
			}
		}
	}

	if got := place(t, lay(t, d, e), e, "given"); got != (Place{Chainage: 12.5}) {
		t.Errorf("a benchmark is at %+v", got)
	}
}

func TestBadDefinitionsSayWhatIsWrong(t *testing.T) {
	e := ground{"A": {500, 7000}, "B": {500, 7050}, "C": {500, 7100}, "above": {500, 7000}}.in("ne")
	e.Points = append(e.Points, epochs.Point{ID: "mark", Dim: stransform.Height})

	for words, d := range map[string]Definition{
		"unknown shape":       {Shape: "spiral"},
		"unknown side":        {Positive: "up"},
		"not both":            {Through: []string{"A"}, Coordinates: [][]float64{{1, 2}}},
		"give the points":     {StartM: 5},
		"needs three":         {Shape: Arc, Through: []string{"A", "B"}},
		"from 2 to":           {Through: []string{"A"}},
		"two numbers":         {Coordinates: [][]float64{{1, 2}, {3}}},
		"not a length":        {Chainages: map[string]float64{"A": math.NaN()}},
		"a line to start on":  {StartM: 5, Chainages: map[string]float64{"A": 1}},
		"nearest name":        {Through: []string{"A", "b"}},
		"mark has no x and y": {Through: []string{"A", "mark"}},
		"same place":          {Through: []string{"A", "above"}},
		"straight back":       {Through: []string{"A", "C", "B"}},
		"on a straight line":  {Shape: Arc, Through: []string{"A", "B", "C"}},
		"swapped":             {Coordinates: [][]float64{{500, 7000}, {500, 7100}}},
	} {
		if _, err := d.Lay(e); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%+v: got %v, want %q", d, err, words)
		}
	}
}
