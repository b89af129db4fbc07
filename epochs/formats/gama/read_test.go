package gama

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/reference"
)

const everything = `<?xml version="1.0" encoding="iso-8859-2"?>
<!DOCTYPE gama-local SYSTEM "gama-local.dtd">
<gama-local><network axes-xy="EN" angles="right-handed">
<description>Weir &amp; lock</description>
<points-observations direction-stdev="3" distance-stdev="1 2 2">
<point id="0101" x="0" y="0" z="10" fix="xy" adj="xyZ"/>
<POINT ID=" 101 " X="2000" Y="0" adj="XY"/>
<point id="101" z="12" adj="z"/>
<obs from="0101" from_dh="1.5">
<direction to="101" val="100"/>
<direction to="C" val="90-00-00"/>
<distance to="101"/>
<s-distance to="C" val="500" to_dh="0.2"/>
</obs>
<obs>
<angle from="C" bs="101" fs="0101" val="45-00-00"/>
<z-angle from="C" to="101" val="99"/>
<cov-mat dim="2" band="1">4 1 9</cov-mat>
</obs>
<height-differences><dh from="0101" to="101" val="2" dist="0.25"/></height-differences>
<vectors><vec from="0101" to="C" dx="1" dy="2" dz="3"/><cov-mat dim="3" band="1">1 0 4 0 9</cov-mat></vectors>
<coordinates><point id="C" x="1" y="2" adj="xy"/><point id="101" z="12.1"/><cov-mat dim="3" band="0">1 1 4</cov-mat></coordinates>
</points-observations>
<parameters sigma-apr="4" sigma-act="apriori" conf-pr="0.99"/>
</network></gama-local>`

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-12*math.Max(math.Abs(a), math.Abs(b)) }

func observations(s *epochs.Survey) (all []epochs.Observation) {
	for _, g := range s.Groups {
		all = append(all, g.Observations...)
	}
	return all
}

func TestRead(t *testing.T) {
	s, err := Read([]byte(everything))
	if err != nil {
		t.Fatal(err)
	}
	if s.Axes != "en" || !s.Anticlockwise || s.M0Apriori != 4 || !s.UseApriori || s.Confidence != 0.99 || s.Description != "Weir & lock" {
		t.Errorf("settings: %+v", s)
	}

	for i, want := range []epochs.SurveyPoint{
		{ID: "0101", Z: 10, HasPlan: true, HasHeight: true, Plan: epochs.Fixed, Height: epochs.Constrained, Line: 6},
		{ID: "101", X: 2000, Z: 12, HasPlan: true, HasHeight: true, Plan: epochs.Constrained, Height: epochs.Adjusted, Line: 7},
		{ID: "C", X: 1, Y: 2, HasPlan: true, Plan: epochs.Adjusted, Line: 22},
	} {
		if s.Points[i] != want {
			t.Errorf("got %+v, want %+v", s.Points[i], want)
		}
	}

	const second, centiCentigon = math.Pi / 648000, math.Pi / 2e6
	all := observations(s)
	for i, want := range []struct {
		name         string
		value, sigma float64
	}{
		{"direction 0101 to 101", math.Pi / 2, 3 * centiCentigon},
		{"direction 0101 to C", math.Pi / 2, 3 * second},
		{"distance 0101 to 101", 0, 0.009},
		{"slope distance 0101 to C", 500, 0.0015},
		{"angle at C from 101 to 0101", math.Pi / 4, 2 * second},
		{"zenith angle C to 101", 0.495 * math.Pi, 3 * centiCentigon},
		{"height difference 0101 to 101", 2, 0.002},
		{"vector dx 0101 to C", 1, 0.001},
		{"vector dy 0101 to C", 2, 0.002},
		{"vector dz 0101 to C", 3, 0.003},
		{"coordinate x of C", 1, 0.001},
		{"coordinate y of C", 2, 0.001},
		{"coordinate z of 101", 12.1, 0.002},
	} {
		if o := all[i]; o.String() != want.name || !near(o.Value, want.value) || !near(o.Sigma, want.sigma) || o.Planned != (want.value == 0) {
			t.Errorf("got %s: %#v, want %+v", o, o, want)
		}
	}

	if o := all[3]; o.FromHeight != 1.5 || o.ToHeight != 0.2 || o.Line != 13 {
		t.Errorf("heights and line: %#v", o)
	}
	if got := s.Groups[1].Covariance.At(1, 0); !near(got, second*centiCentigon) {
		t.Errorf("covariance of mixed units: %g", got)
	}

	if s.Groups[3].Covariance != nil {
		t.Error("a band of zeros correlates nothing")
	}
}

func TestReadRefuses(t *testing.T) {
	for _, c := range []struct{ old, with, want string }{
		{`val="500"`, `val="NaN"`, `line 13: <s-distance>: val: "NaN" is not a number`},
		{`to_dh=`, `todh=`, `line 13: <s-distance>: unknown attribute "todh"`},
		{`val="100"`, `val="100" val="101"`, "val is given twice"},
		{`val="100"`, `val="100" stdev="0"`, "direction 0101 to 101 is 0"},
		{`<distance to="101"/>`, `<distanse to="101"/>`, "line 12: <distanse>"},
		{`<distance to="101"/>`, `<distance/>`, "to is missing"},
		{`4 1 9`, `4 1`, "holds 2 numbers"},
		{`4 1 9`, `4 1 0`, "variance of the zenith angle C to 101"},
		{`dim="2"`, `dim="2000000000"`, "2 observations"},
		{`adj="XY"`, `adj="x"`, `adj is "x"`},
		{` Y="0"`, ``, "both x and y"},
		{`90-00-00`, `90-75-00`, "minutes"},
		{`&amp;`, `&secret;`, "line 4: the XML is malformed"},
		{`</network></gama-local>`, ``, "cut off"},
		{`</gama-local>`, `</gama-local><gama-local/>`, "one network to a file"},
		{`</vectors>`, ``, "must come last in <vectors>"},
	} {
		if _, err := Read([]byte(strings.Replace(everything, c.old, c.with, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.with, err, c.want)
		}
	}
}

func referenceSurveys(t *testing.T) map[string]*epochs.Survey {
	t.Helper()
	paths, err := filepath.Glob(reference.Path(t, "*", "*.gkf"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no networks: %v", err)
	}

	surveys := map[string]*epochs.Survey{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		surveys[filepath.Base(path)], err = Read(data)
		if err != nil || DetectResult(data) {
			t.Fatalf("%s: %v", path, err)
		}
	}

	return surveys
}

func TestReadReferenceNetworks(t *testing.T) {
	surveys := referenceSurveys(t)
	for name, s := range surveys {
		if len(s.Warnings) > 0 {
			t.Errorf("%s: %q", name, s.Warnings)
		}
	}

	if railway := surveys["railway-survey.gkf"]; len(railway.Points) != 833 || len(observations(railway)) != 3694 {
		t.Errorf("railway: %d points, %d observations", len(railway.Points), len(observations(railway)))
	}
}
