package adjust_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func read(tb testing.TB, name string, data []byte) *epochs.Survey {
	tb.Helper()
	file, err := formats.Read(name, data, formats.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return file.Survey
}

func exampleSurvey(t *testing.T, folder, name string) *epochs.Survey {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("..", "..", "examples", folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return read(t, name, data)
}

// parse reads points and observations that start on line 1.
func parse(t *testing.T, body string) *epochs.Survey {
	t.Helper()
	return read(t, "site.gkf", []byte(`<gama-local><network><points-observations distance-stdev="2" direction-stdev="5" zenith-angle-stdev="5">`+
		body+`</points-observations></network></gama-local>`))
}

func mention(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from: %s", part, text)
		}
	}
}

// triangle takes up lines 1 and 2.
const triangle = `<point id="A" x="0" y="0" fix="xy"/><point id="B" x="100" y="0" fix="xy"/><point id="C" x="0" y="100" adj="xy"/>
	<obs from="A"><distance to="B" val="100"/><distance to="C" val="100"/></obs><obs from="B"><distance to="C" val="141.421"/></obs>
`

func TestBadNetworksAreExplainedByNameAndLine(t *testing.T) {
	for name, c := range map[string]struct {
		body string
		want []string
	}{
		"apart": {triangle + `<point id="D" adj="xy"/><point id="E" adj="xy"/><obs from="D"><distance to="E" val="5"/></obs>`,
			[]string{"site.gkf", "D (line 3)", "E (line 3)", "not connected"}},
		"heights apart": {`<point id="A" z="1" fix="z"/><point id="B" adj="z"/><point id="C" adj="z"/><point id="D" adj="z"/><height-differences>
			<dh from="A" to="B" val="1" stdev="1"/><dh from="C" to="D" val="1" stdev="1"/></height-differences>`,
			[]string{"height", "C (line 1) and D (line 1)", "not connected"}},
		"hinge": {triangle + `<point id="D" x="0" y="200" adj="xy"/><point id="E" x="-100" y="100" adj="xy"/>
			<obs from="C"><distance to="D" val="100"/><distance to="E" val="100"/></obs><obs from="D"><distance to="E" val="141.421"/></obs>`,
			[]string{"D (line 3) and E (line 3)", "hinge", "point C (line 1)"}},
		"station with no backsight": {triangle + `<point id="D" adj="xy"/><point id="E" adj="xy"/><obs from="C">
			<direction to="D" val="0"/><distance to="D" val="50"/><direction to="E" val="70"/><distance to="E" val="60"/></obs>`,
			[]string{"D (line 3) and E (line 3)", "point C (line 1)"}},
		"coincident": {triangle + `<point id="D" x="0" y="100" adj="xy"/>
			<obs from="D"><distance to="C" val="10"/><distance to="A" val="95"/></obs>`,
			[]string{"D (line 3) and C (line 1) coincide", "distance D to C (line 4)"}},
		"nothing determined": {`<point id="A" x="0" y="0" fix="xy"/><point id="B" x="9" y="0" fix="xy"/><point id="C" adj="xy"/>
			<obs from="A"><distance to="C" val="7"/></obs><obs from="B"><distance to="C" val="7"/></obs>`,
			[]string{"C (line 1)", "more than one position"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := adjust.Adjust(parse(t, c.body), adjust.Options{})
			if err == nil {
				t.Fatal("no error")
			}
			mention(t, err.Error(), c.want...)
		})
	}
}

func TestBadValuesAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(s *epochs.Survey, o *epochs.Observation){
		"distance A to B (line 2) has a zero or missing standard deviation": func(_ *epochs.Survey, o *epochs.Observation) { o.Sigma = 0 },
		"negative or out of range":  func(_ *epochs.Survey, o *epochs.Observation) { o.Sigma = math.NaN() },
		"not a usable number":       func(_ *epochs.Survey, o *epochs.Observation) { o.Value = math.Inf(1) },
		"must be above zero":        func(_ *epochs.Survey, o *epochs.Observation) { o.Value = 0 },
		"names point A twice":       func(_ *epochs.Survey, o *epochs.Observation) { o.To = "A" },
		"no known kind":             func(_ *epochs.Survey, o *epochs.Observation) { o.Kind = 99 },
		"has no measured value":     func(_ *epochs.Survey, o *epochs.Observation) { o.Planned = true },
		"fixed, but not given":      func(s *epochs.Survey, _ *epochs.Observation) { s.Points[0].HasPlan = false },
		"declared twice":            func(s *epochs.Survey, _ *epochs.Observation) { s.Points[1].ID = "A" },
		"there are no observations": func(s *epochs.Survey, _ *epochs.Observation) { s.Groups, s.Points = nil, nil },
		"must lie between 0 and 1":  func(s *epochs.Survey, _ *epochs.Observation) { s.Confidence = 95 },
	} {
		survey := parse(t, triangle)
		spoil(survey, &survey.Groups[0].Observations[0])
		if _, err := adjust.Adjust(survey, adjust.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAHingeIsFoundInAFreeNetwork(t *testing.T) {
	truth := simulate.Grid(1, 30, stransform.Plane)
	f := simulate.NewField(1, truth)
	for station := range 24 {
		f.SetUp(station, simulate.Nearest(truth[:24], station, 5), direction, distance)
	}

	f.SetUp(23, []int{24, 25, 26, 27, 28, 29}, direction, distance)
	_, err := adjust.Adjust(f.Survey, adjust.Options{})
	if err == nil {
		t.Fatal("no error")
	}

	mention(t, err.Error(), "points P25, P26, P27, P28, P29 and P30 are not determined", "at point P24;")
}

func TestWhatCannotBeUsedIsLeftOut(t *testing.T) {
	for name, c := range map[string]struct {
		more string
		want []string
	}{
		"zenith angle in a plane": {`<obs from="A"><z-angle to="C" val="99"/></obs>`, []string{"zenith angle A to C (line 3)"}},
		"one direction": {`<point id="T" adj="xy"/><obs from="A"><direction to="B" val="0"/><direction to="T" val="20"/></obs>`,
			[]string{"point T (line 3)", "direction A to T (line 3)", "single sight with no distance"}},
		"one distance": {`<point id="T" x="50" y="0" adj="xy"/><obs from="A"><distance to="T" val="50"/></obs>`,
			[]string{"point T (line 3)", "single distance with no direction"}},
		"two sides":  {`<point id="T" adj="xy"/><obs from="T"><distance to="A" val="70"/><distance to="B" val="70"/></obs>`, []string{"more than one position"}},
		"unobserved": {`<point id="T" x="5" y="5" adj="xy"/>`, []string{"point T (line 3)", "nothing is measured from it or to it"}},
		"no height":  {`<point id="C" adj="z"/>`, []string{"the height of C", "no zenith angle, slope distance, height difference or vector"}},
		"lost neighbour": {`<point id="T" adj="xy"/><obs from="T"><distance to="U" val="5"/></obs>`,
			[]string{"point U is not declared", "the only observations that bear on it are left out too: point T (line 3)"}},
		"undeclared": {`<obs from="A"><distance to="c" val="100"/></obs>`, []string{"distance A to c (line 3)"}},
	} {
		t.Run(name, func(t *testing.T) {
			e := mustAdjust(t, parse(t, triangle+c.more), adjust.Options{}).Epoch
			if len(e.Points) != 3 || e.DOF != 1 || len(e.Quality.LeftOut) == 0 {
				t.Errorf("%d points, %d degrees of freedom, left out %v", len(e.Points), e.DOF, e.Quality.LeftOut)
			}
			mention(t, strings.Join(e.Warnings, " "), c.want...)
		})
	}
}

func TestAnglesOfTheWrongHandOrUnitAreRefused(t *testing.T) {
	for _, ties := range []adjust.Ties{adjust.TiesGiven, adjust.TiesFree} {
		f := simulate.NewField(1, simulate.Grid(1, 12, stransform.Plane))
		f.Mesh(5, direction, distance)
		fixCorners(f)
		f.Anticlockwise = true
		if _, err := adjust.Adjust(f.Survey, adjust.Options{Ties: ties}); err == nil || !strings.Contains(err.Error(), "mirror image") {
			t.Errorf("%v ties, wrong hand: got %v", ties, err)
		}

		f.Anticlockwise = false
		for _, group := range f.Groups {
			for i := 0; i < len(group.Observations); i += 2 {
				group.Observations[i].Value *= 0.9
			}
		}

		if _, err := adjust.Adjust(f.Survey, adjust.Options{Ties: ties, RejectOutliers: true}); err == nil || !strings.Contains(err.Error(), "units of the angles") {
			t.Errorf("%v ties, degrees for gon: got %v", ties, err)
		}
	}
}

func TestAPointIsFoundFromSlopeDistancesAlone(t *testing.T) {
	truth := simulate.Grid(5, 6, stransform.Spatial)
	f := simulate.NewField(5, truth)
	f.SetUp(4, []int{0, 1, 2, 3, 5}, slope)
	f.Fix(0, 1, 2, 3, 5)
	f.Forget()
	matchTruth(t, mustAdjust(t, f.Survey, adjust.Options{}).Epoch, truth)
}
