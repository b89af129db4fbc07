package formats_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
)

// excess is how much longer than 1 km the slope distance to a target is, in mm.
func excess(f *formats.File, target string) float64 {
	return 1000 * (observed(f.Survey)["slope distance S to "+target].Value - 1000)
}

const withWeather = "from,to,sd,Temperature [°C],Pressure [hPa],RH [%]\nS,A,1000,12,1013.25,60\nS,B,1000,30,950,40\nS,C,1000,,,\n"

func TestWeatherAloneChangesNothing(t *testing.T) {
	for _, content := range []string{withWeather, "from,to,sd,T,P,RH\nS,A,1000,12,1013,60\nS,B,1000,n.a.,950,40\n"} {
		f := mustRead(t, "a", content, formats.Options{})
		if o := observed(f.Survey)["slope distance S to B"]; o.Value != 1000 || o.ToHeight != 0 || !f.Survey.Noted().Has("weather-unused") {
			t.Errorf("%q: got %#v and %q", content, o, f.Survey.Warnings)
		}
	}
}

func TestWeatherOnRequest(t *testing.T) {
	// The makers' own formulas, in the form that their manuals give.
	const t0, p, h = 30.0, 950.0, 40.0
	expansion := 1 + t0/273.15
	leica := 286.338 - (0.29535*p-4.126e-4*h*math.Pow(10, 7.5*t0/(237.3+t0)+0.7857))/expansion
	sokkia := 282.324 - (0.294362*p-0.04127*h/100*6.11*math.Pow(10, 7.5*t0/(237.3+t0)))/expansion

	for make, want := range map[string]float64{"leica": leica, "Sokkia": sokkia, "286.338/80.675": leica, "none": 0} {
		for _, content := range []string{
			withWeather,
			"from,to,sd,temp_F,pressure_mmHg,humidity\nS,B,1000,86,712.56,40\nS,C,1000,,,\n",
			"from,to,sd,temp,pressure,humidity\n,,m,K,kPa,%\nS,B,1000,303.15,95,40\nS,C,1000,,,\n",
		} {
			f := mustRead(t, "a", content, formats.Options{Weather: make})
			if math.Abs(excess(f, "B")-want) > 0.01 || excess(f, "C") != excess(f, "B") {
				t.Errorf("%s, %q: got %.3f ppm, want %.3f", make, content, excess(f, "B"), want)
			}
		}
	}

	// Each make is set to need no correction in some standard air.
	for make, air := range map[string]string{"leica": "12,1013.25,60", "topcon": "15,1013.25,50", "trimble-hp": "20,1013.25,60", "trimble-dr": "20,1013.25,60"} {
		if got := excess(mustRead(t, "a", "from,to,sd,t,p,humidity\nS,A,1000,"+air+"\n", formats.Options{Weather: make}), "A"); math.Abs(got) > 0.1 {
			t.Errorf("%s: %.2f ppm in standard air", make, got)
		}
	}

	if got := doubts(mustRead(t, "a", "from,to,sd\nS,A,1000\n", formats.Options{Weather: "leica"}).Survey); !slices.Equal(got, []string{"weather-missing"}) {
		t.Errorf("with no weather: %q", got)
	}
}

func TestPrismConstants(t *testing.T) {
	const sights = "from,to,sd\nS,A,1000\nS,P1,1000\nS,P2,1000\nS,P3,1000\n"
	opts := formats.Options{TimeZone: "+01:00", PrismsMM: map[string]string{
		"P*": "17.5", "P2": "-30 from 2026-04-01; 34.4 from 2026-03-01 12:00", "P3": "0",
	}}

	for name, want := range map[string]float64{"2026-03-01_1159": 17.5, "2026-03-01_1200": 34.4, "2026-04-02": -30} {
		f := mustRead(t, name, sights, opts)
		if math.Abs(excess(f, "P2")-want) > 1e-6 || math.Abs(excess(f, "P1")-17.5) > 1e-6 || excess(f, "A") != 0 || excess(f, "P3") != 0 {
			t.Errorf("%s: got %#v", name, observed(f.Survey))
		}
	}

	// A column outranks the settings, and may be in either unit.
	f := mustRead(t, "2026-04-02", "from,to,sd,prism constant\nS,A,1000,0.0344\nS,P1,1000,\nS,P2,1000,23.1\n", opts)
	for target, want := range map[string]float64{"A": 34.4, "P1": 17.5, "P2": 23.1} {
		if math.Abs(excess(f, target)-want) > 1e-6 {
			t.Errorf("%s got %.1f mm, want %g", target, excess(f, target), want)
		}
	}

	f = mustRead(t, "a", "from,to,hd,zenith [deg]\nS,P1,1000,30\n", formats.Options{PrismsMM: map[string]string{"P1": "20"}})
	if got := observed(f.Survey)["distance S to P1"].Value; !near(got, 1000.01) {
		t.Errorf("a horizontal distance became %.4f", got)
	}
}

func TestCorrectionsRefuse(t *testing.T) {
	const plain = "from,to,sd\nS,A,1000\n"
	prism := func(s string) formats.Options { return formats.Options{PrismsMM: map[string]string{"A": s}} }
	leica := formats.Options{Weather: "leica"}

	for want, c := range map[string]struct {
		content string
		opts    formats.Options
	}{
		"depends on the date":      {plain, prism("34.4 from 2026-03-01")},
		"not a constant":           {plain, prism("344")},
		"not a date":               {plain, prism("34.4 from spring")},
		"two constants":            {plain, prism("1; 2")},
		"too large":                {"from,to,sd,prism constant [m]\nS,A,10,34.4\n", formats.Options{}},
		"must be leica":            {plain, formats.Options{Weather: "yes"}},
		"is no pressure":           {"from,to,sd,t,p\nS,A,10,12,29.9\n", leica},
		"both a temperature and":   {"from,to,sd,temperature\nS,A,10,12\n", leica},
		"must be fixed, datum":     {plain, formats.Options{Roles: map[string]string{"A": "stable"}}},
		"or x and y, or all three": {plain, formats.Options{Coordinates: map[string][]float64{"A": {1, 2, 3, 4}}}},
	} {
		if _, err := formats.Read("a", []byte(c.content), c.opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSitePointsAndRoles(t *testing.T) {
	shots := newCrew(1, 0, standing).rounds("S", 0, 1, 2)
	opts := formats.Options{Axes: "en", Roles: map[string]string{"?": "adjusted", "A": "fixed", "B": "fixed", "C": "fixed"}, Coordinates: map[string][]float64{"far": {1}}}
	for _, id := range []string{"A", "B"} {
		p := standing(id, 0)
		opts.Coordinates[id] = []float64{2000 + p[1], 1000 + p[0], 100 + p[2]}
	}

	for _, format := range []string{"table", "gsi"} {
		f := mustRead(t, "a", writers[format](shots), opts)
		e := epochOf(t, f)
		station := pointOf(t, e, "S")
		north, east := e.Axes.NorthEast(station.X, station.Y)
		if math.Abs(north-1000)+math.Abs(east-2000)+math.Abs(station.Z-100) > 0.001 || e.Noted().Has("north-arbitrary") {
			t.Errorf("%s: the station is at %v", format, station)
		}
		if !slices.Equal(e.Fieldwork.Anchors, []string{"A", "B", "C"}) {
			t.Errorf("%s: the anchors are %q", format, e.Fieldwork.Anchors)
		}
	}

	own := mustRead(t, "a", "id,z\nA,5\nfrom,to,dh\nA,B,1\n", opts).Survey
	if own.Points[0].Z != 5 || own.Points[0].Height != epochs.Fixed || own.Points[1].HasHeight || !own.Noted().Has("site-coordinates-unused") {
		t.Errorf("a file with its own heights: %+v", own.Points)
	}

	if got := mustRead(t, "a", "id,z\nA,1\nD,2\n", opts).Epoch.Fieldwork.Anchors; !slices.Equal(got, []string{"A"}) {
		t.Errorf("a table of coordinates has the anchors %q", got)
	}
}
