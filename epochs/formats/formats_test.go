package formats_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/epochs/formats/epochfile"
	"deformation-monitor/internal/reference"
)

func example(tb testing.TB, name string) []byte {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join("..", "..", "examples", "formats", name))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func mustRead(t *testing.T, name, content string, opts formats.Options) *formats.File {
	t.Helper()
	f, err := formats.Read(name, []byte(content), opts)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Max(math.Abs(a), math.Abs(b)) }

var examples = map[string]string{
	"epoch.json": "epoch", "triangle.gkf": "gama-input", "observations.csv": "table", "levelling.csv": "table",
	"coordinates.csv": "table", "total-station.gsi": "gsi", "levelling.gsi": "gsi", "gnss-1.snx": "sinex",
	"levelling.m5": "m5", "field-book.csv": "table",
}

func TestEveryFormatHoweverSaved(t *testing.T) {
	for name, format := range examples {
		clean := string(example(t, name))
		want := mustRead(t, "file", clean, formats.Options{})
		if want.Format != format || (want.Survey == nil) == (want.Epoch == nil) {
			t.Errorf("%s: got %+v", name, want)
		}

		wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}

		for _, saved := range []string{wide, "\uFEFF" + clean, strings.ReplaceAll(clean, "\n", "\r") + "\x1a"} {
			if got := mustRead(t, "file", saved, formats.Options{}); !reflect.DeepEqual(got, want) {
				t.Errorf("%s saved as %.20q reads differently", name, saved)
			}
		}
	}
}

func TestReferenceFilesAreRecognised(t *testing.T) {
	for name, format := range map[string]string{
		"results/gazdzicki.json": "epoch", "results/jezerka-dir.xml": "gama-result", "epochs/temelin/1988.gkf": "gama-input",
		"gsi/network.GSI": "gsi", "gsi/levelling-bffb.gsi": "gsi", "sinex/F1_231600.SNX": "sinex",
	} {
		if f := mustRead(t, "file", string(reference.Read(t, name)), formats.Options{}); f.Format != format {
			t.Errorf("%s is read as %s", name, f.Format)
		}
	}
}

func TestErrorsNameTheFileOnce(t *testing.T) {
	for content, want := range map[string]string{
		" \n":                           "it is empty",
		"\x00\x01\x02\x03\x00\x00\x05":  "not a text file",
		"\xd0\xcf\x11\xe0":              "save it as .xlsx",
		"<html><body>404</body></html>": "begins with <html>",
		`{"sites": []}`:                 "not an epoch file",
		"// March\n{\"format\": \"monitor-epoch/1\"}": "before its opening {",
		"!#=DNA 3.01 MSR": "DynAdjust",
		"+SOLUTION/DISCONTINUITY\n-SOLUTION/DISCONTINUITY": "no SOLUTION/ESTIMATE",
		"%=SNX 2.02":            "",
		"110001+00000001 21.32": "",
	} {
		_, err := formats.Read("in/dam.dat", []byte(content), formats.Options{})
		if err == nil || !strings.HasPrefix(err.Error(), "in/dam.dat: ") || strings.Count(err.Error(), "dam.dat") != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
	if _, err := formats.Read("big", make([]byte, formats.MaxFileSize+1), formats.Options{}); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("a file past the limit: %v", err)
	}
}

func TestTime(t *testing.T) {
	const rows = "\nid,z\nA,1\n"
	for _, c := range []struct {
		name, title  string
		opts         formats.Options
		want, source string
	}{
		{"2020-01-01.csv", "date: 2025-03-04", formats.Options{}, "2025-03-04 00:00:00", "the file"},
		{"2020-01-01.csv", "Levelled on 4 March 2025", formats.Options{}, "2025-03-04 00:00:00", "its description"},
		{"2020-01-01/dam_20250304_0600.csv", "", formats.Options{TimeZone: "+01:00"}, "2025-03-04 05:00:00", "its name"},
		{"2025-03-04.csv", "date: 03/04/2025", formats.Options{}, "2025-03-04 00:00:00", "its name"},
		{"2025-03-04T0600.csv", "date: 2025-03-04", formats.Options{}, "2025-03-04 06:00:00", "its name"},
		{"dam.csv", "date: 03/04/2025", formats.Options{DateOrder: "dmy"}, "2025-04-03 00:00:00", "the file"},
		{"2020-01-01/dam.csv", "", formats.Options{}, "0001-01-01 00:00:00", ""},
	} {
		f := mustRead(t, c.name, c.title+rows, c.opts)
		if f.Epoch.Time.Format(time.DateTime) != c.want || f.TimeSource != c.source || f.TimeError != nil {
			t.Errorf("%+v: got %v from %q, %v", c, f.Epoch.Time, f.TimeSource, f.TimeError)
		}
	}

	if e := mustRead(t, "2020-01-01.csv", "2025-03-04"+rows, formats.Options{}).Epoch; !strings.Contains(strings.Join(e.Warnings, ""), "its name says 2020-01-01") {
		t.Errorf("dates that disagree: %q", e.Warnings)
	}
	if f := mustRead(t, "03-04-2025.csv", rows, formats.Options{}); f.TimeError == nil || !strings.Contains(f.TimeError.Error(), "--date-order") {
		t.Errorf("an ambiguous name: %v", f.TimeError)
	}
}

func TestWidenedEpochIsWidenedOnce(t *testing.T) {
	opts := formats.Options{CovarianceScale: 4, CentringMM: 3}
	e := mustRead(t, "a", "m0 = 2\nid,n,e,h,sigma [mm]\nA,1,2,3,2\n", opts).Epoch
	var exported bytes.Buffer
	if err := epochfile.Write(&exported, e); err != nil {
		t.Fatal(err)
	}

	for _, e := range []*epochs.Epoch{e, mustRead(t, "b", exported.String(), opts).Epoch} {
		for i, want := range []float64{0.005, 0.005, 0.004} {
			if got := e.UnitError() * math.Sqrt(e.Q.At(i, i)); !near(got, want) {
				t.Errorf("coordinate %d: got %g, want %g", i, got, want)
			}
		}
	}
}

// The variance that centring adds is the sum of the squared derivatives by every x and y.
func TestCentringFollowsTheDerivatives(t *testing.T) {
	xy := []float64{0, 0, 30, 40, -20, 90} // S, A, B
	bearing := func(i int) float64 { return math.Atan2(xy[2*i+1]-xy[1], xy[2*i]-xy[0]) }
	functions := []func() float64{
		func() float64 { return bearing(1) },
		func() float64 { return bearing(2) - bearing(1) },
		func() float64 { return math.Hypot(xy[2]-xy[0], xy[3]-xy[1]) },
	}

	content := fmt.Sprintf("id,n,e\nS,0,0\nA,30,40\nB,-20,90\nfrom,bs,to,type,value [rad],sigma [m/rad]\n"+
		"S,,A,direction,0,1e-5\nS,A,B,angle,%g,1e-5\nS,,A,distance,50,1e-5\n", functions[1]())
	s := mustRead(t, "a", content, formats.Options{CovarianceScale: 4, CentringMM: 2}).Survey
	for k, f := range functions {
		const step = 1e-4
		want := 4e-10
		for i := range xy {
			xy[i] += step
			ahead := f()
			xy[i] -= 2 * step
			want += math.Pow(0.002*(ahead-f())/(2*step), 2)
			xy[i] += step
		}

		if o := s.Groups[0].Observations[k]; math.Abs(o.Sigma*o.Sigma/want-1) > 1e-7 {
			t.Errorf("%s: variance %g, want %g", o, o.Sigma*o.Sigma, want)
		}
	}
}

func TestGamaInputGetsOnlyThePrecisionThatIsSet(t *testing.T) {
	content := strings.Replace(string(example(t, "triangle.gkf")), ` direction-stdev="3" distance-stdev="1 1.5"`, "", 1)
	o := mustRead(t, "a", content, formats.Options{SigmaDistanceMM: 2}).Survey.Groups[0].Observations
	if o[0].Sigma != 0 || o[2].Sigma != 0.002 {
		t.Errorf("got %g for a direction and %g for a distance", o[0].Sigma, o[2].Sigma)
	}
}

func TestAliases(t *testing.T) {
	opts := formats.Options{Aliases: map[string]string{"7b": "7"}, OffsetsMM: map[string][]float64{"7b": {0, 0, 250}}}
	f := mustRead(t, "a", "id,z\n7b,1.25\n8,2\n", opts)
	f.ApplyOffsets(f.Epoch)
	if f.Epoch.Points[0].ID != "7" || f.Epoch.Points[0].Z != 1 {
		t.Errorf("a rebuilt point: %+v", f.Epoch.Points)
	}

	if e := mustRead(t, "a", "id,z\n7b,1.25\n7,1\n", opts).Epoch; e.Points[0].ID != "7b" || e.Points[0].Z != 1.25 {
		t.Errorf("old and new together: %+v", e.Points)
	}

	survey := mustRead(t, "a", "from,to,dh\n8,7b,1\n", opts)
	survey.ApplyOffsets(f.Epoch)
	if survey.Survey.Points[1].ID != "7" || survey.Survey.Groups[0].Observations[0].To != "7" || f.Epoch.Points[0].Z != 0.75 {
		t.Errorf("a survey: %+v, then %+v", survey.Survey, f.Epoch.Points)
	}
}

func TestCompanions(t *testing.T) {
	names := formats.CompanionNames("in/dam.2025.gsi")
	if !slices.Contains(names, "in/dam.2025.points.csv") || slices.ContainsFunc(names, func(n string) bool { return !formats.IsCompanion(n) }) {
		t.Errorf("got %q", names)
	}
	if formats.IsCompanion("points.csv") || formats.IsCompanion("dam_points.csv") {
		t.Error("an ordinary file would be passed over")
	}

	opts := formats.Options{}.WithCompanion("a.cofactors.csv", example(t, "coordinates.cofactors.csv"))
	if e := mustRead(t, "a.csv", string(example(t, "coordinates.csv")), opts).Epoch; !near(e.Q.At(5, 4), 0.06e-6) || len(e.Warnings) > 0 {
		t.Errorf("got %g, %q", e.Q.At(5, 4), e.Warnings)
	}

	// The survey's axes are x south, y west.
	opts = formats.Options{}.WithCompanion("a.points.txt", []byte("id north east role\nC 100 5 fixed"))
	s := mustRead(t, "a.gkf", strings.Replace(string(example(t, "triangle.gkf")), `"ne"`, `"sw"`, 1), opts).Survey
	if c := s.Points[2]; c.X != -100 || c.Y != -5 || c.Plan != epochs.Fixed {
		t.Errorf("got %+v", c)
	}
}

func TestKnownPointsMeetTheNamesThatGSIPads(t *testing.T) {
	const level = "110001+00000007 331.06+00015000 \n110002+00000008 332.06+00013000 \n"
	s := mustRead(t, "a.gsi", level, formats.Options{Points: []byte("id,z,role\n008,10,fixed")}).Survey
	if len(s.Points) != 2 || s.Points[0].Height != epochs.Adjusted || s.Points[1].Height != epochs.Fixed || s.Points[1].Z != 10 {
		t.Errorf("got %+v", s.Points)
	}
}

func TestArbitraryNorthIsStated(t *testing.T) {
	for content, want := range map[string]bool{
		"from,to,hd\nA,B,10": true, "from,to,hd,az [gon]\nA,B,10,5": false, "from,to,dh\nA,B,10": false,
		"id,n,e\nA,0,0\nB,10,0\nfrom,to,hd\nA,B,10": false,
	} {
		if got := mustRead(t, "a", content, formats.Options{}).Survey.Warnings; strings.Contains(strings.Join(got, ""), "arbitrary") != want {
			t.Errorf("%q: got %q", content, got)
		}
	}
}

// everyOption sets every field that is stored.
const everyOption = `{"encoding":"cp1250","date_order":"dmy","time_zone":"+01:00","axes":"en","angle_unit":"gon","sigma_unit":"mm/cc",` +
	`"cycle_gap":"1h","sheet":"May","columns":{"Bod":"id"},"sigma_direction_arcsec":1,"sigma_zenith_arcsec":2,"sigma_distance_mm":3,"sigma_distance_ppm":4,` +
	`"sigma_levelling_mm":5,"sigma_coordinate_mm":6,"covariance_scale":7,"centring_mm":8,"aliases":{"b":"a"},"offsets_mm":{"b":[1,2,3]},` +
	`"prisms_mm":{"a":"34.4"},"weather":"leica","coordinates":{"a":[1]},"roles":{"a":"fixed"}}`

func TestOver(t *testing.T) {
	base := formats.Options{Cofactors: []byte("q"), Points: []byte("p"), KeepGeocentric: true}
	if err := json.Unmarshal([]byte(everyOption), &base); err != nil || base.Validate() != nil {
		t.Fatal(err, base.Validate())
	}

	for field, value := range reflect.ValueOf(base).Fields() {
		if field.IsExported() && (value.IsZero() || field.Tag.Get("json") != field.Tag.Get("toml")) {
			t.Fatalf("%s is unset, or its tags differ", field.Name)
		}
	}

	if got := (formats.Options{}).Over(base); !reflect.DeepEqual(got, base) {
		t.Errorf("a field was lost: %+v", got)
	}

	got := formats.Options{Axes: "sw", CentringMM: 1, Aliases: map[string]string{"d": "c"}}.Over(base)
	if got.Axes != "sw" || got.CentringMM != 1 || len(got.Aliases) != 2 || len(base.Aliases) != 1 {
		t.Errorf("got %+v over %+v", got, base)
	}
}

func TestValidate(t *testing.T) {
	for old, with := range map[string]string{
		"cp1250": "cp9", "dmy": "myd", "+01:00": "Atlantis/Capital", `"en"`: `"nn"`, `"gon"`: `"mm"`, "mm/cc": "mm/m",
		`"id"`: `"name of it"`, ":8": ":-8", `"a"}`: `""}`, "[1,2,3]": "[1]", `{"b":[`: `{"c":[`,
	} {
		var opts formats.Options
		if err := json.Unmarshal([]byte(strings.Replace(everyOption, old, with, 1)), &opts); err != nil || opts.Validate() == nil {
			t.Errorf("%s was accepted (%v)", with, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for name := range examples {
		f.Add(example(f, name))
	}

	opts := formats.Options{CentringMM: 1, CovarianceScale: 2, SigmaDistanceMM: 1, Aliases: map[string]string{"A": "Z"}}
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := formats.Read("file", data, opts); err == nil && (file.Survey == nil) == (file.Epoch == nil) {
			t.Error("a file must be one survey or one epoch")
		}
	})
}

func ExampleRead() {
	data := []byte("Point;Northing;Easting;sigma [mm]\n007;5000,25;2000,5;0,8\n")
	file, err := formats.Read("weir-2025-03-04.csv", data, formats.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}

	p := file.Epoch.Points[0]
	fmt.Println(file.Format, file.Epoch.Time.Format(time.DateOnly), "from", file.TimeSource)
	fmt.Println(p.ID, p.X, p.Y)
	// Output:
	// table 2025-03-04 from its name
	// 007 5000.25 2000.5
}

func TestMoreFixedCoordinatesThanTheDatumNeedsAreWarnedOfOnce(t *testing.T) {
	const heights = `{"format": "monitor-epoch/1", "points": [{"id": "A", "z": 1}, {"id": "B", "z": 2}, {"id": "C", "z": 3}], "q": `
	for content, want := range map[string]int{
		heights + `[[0], [0, 1], [0, 0, 1]]}`:                                    0,
		heights + `[[0], [0, 0], [0, 0, 1]]}`:                                    1,
		"free: rz, scale\nid,north,east,sigma [mm]\nA,0,0,0\nB,9,0,0\nC,0,9,1\n": 0,
		"id,north,east,sigma [mm]\nA,0,0,0\nB,9,0,0\nC,0,9,1\n":                  1,
	} {
		var written bytes.Buffer
		if err := epochfile.Write(&written, mustRead(t, "first", content, formats.Options{}).Epoch); err != nil {
			t.Fatal(err)
		}
		warnings := mustRead(t, "again", written.String(), formats.Options{}).Epoch.Warnings
		if got := strings.Count(strings.Join(warnings, " "), "bent to fit"); got != want {
			t.Errorf("%s: got %q", content, warnings)
		}
	}
}
