package formats_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/reference"
)

func heightsOf(e *epochs.Epoch) string {
	var all []string
	for _, p := range e.Points {
		all = append(all, fmt.Sprintf("%s %.4f", p.ID, math.Round(p.Z*1e6)/1e6+0))
	}
	return strings.ReplaceAll(strings.Join(all, ", "), "-0.0000", "0.0000")
}

var fieldBooks = map[string]string{
	"turning points on one row": "Point,BS,IS,FS,RL\nA,1.500,,,50.000\nW,,1.100,,50.400\nB,1.300,,0.900,50.600\nC,,,1.700,50.200\nSum,2.8,,2.6,\n",
	"a reading to a row":        "Point;Backsight;Intermediate;Foresight;Distance;Height\nA;1,5;;;20;50\nW;;1,1;;9;\nB;;;0,9;20;\nB;1,3;;;30;\nC;;;1,7;30;\n",
	"a column of types":         "point,type,reading [mm],height\nA,BS,1500,50\nW,IS,1100,\nB,FS,900,\nB,BS,1300,\nC,FS,1700,\n",
	"numbered set-ups":          "station,point,bs,fs,elevation\n1,A,1.5,,50\n1,W,,1.1,\n1,B,,0.9,\n2,B,1.3,,\n2,C,,1.7,\n",
	"read twice":                "point,bs,is,fs,z\nA,1.499,,,50\nB,,,0.9,\nB,,,0.9,\nA,1.501,,,\nW,,1.1,,\nB,1.3,,,\nC,,,1.7,\n",
	"unnamed turning points":    "point,bs,is,fs,z\nA,1.5,,,50\n,1.7,,1.2,\n,,,1.0,\n,0.5,,,\nW,,1.1,,\nB,1.3,,0.9,\nC,,,1.7,\n",
	"one name for them all":     "point,bs,is,fs,z\nA,1.5,,,50\nTP,1.7,,1.2,\nTP,0.5,,1.0,\nW,,1.1,,\nB,1.3,,0.9,\nC,,,1.7,\n",
	"known points below":        "point,bs,is,fs\nA,1.5,,\nW,,1.1,\nB,1.3,,0.9\nC,,,1.7\nid,z,role\nB,50.6,fixed\n",
}

func TestFieldBooks(t *testing.T) {
	for name, content := range fieldBooks {
		f := mustRead(t, name, content, formats.Options{})
		if got := heightsOf(epochOf(t, f)); got != "A 50.0000, W 50.4000, B 50.6000, C 50.2000" || doubts(f.Survey) != nil {
			t.Errorf("%s: got %s and %q", name, got, f.Survey.Warnings)
		}
	}

	noBacksight := strings.Replace(fieldBooks["turning points on one row"], "B,1.300", "B,", 1)
	if _, err := formats.Read("a", []byte(noBacksight), formats.Options{}); err == nil || !strings.Contains(err.Error(), "line 5: the foresight follows another") {
		t.Errorf("a missing backsight gives %v", err)
	}

	slip := strings.Replace(fieldBooks["turning points on one row"], "50.400", "50.500", 1)
	if got := doubts(mustRead(t, "a", slip, formats.Options{}).Survey); !slices.Equal(got, []string{"level-heights-differ"}) {
		t.Errorf("a wrong height in the book gives %q", got)
	}
}

var anglesInParts = []string{
	"from,to,HzD,HzM,HzS,VD,VM,VS\nS,A,10,5,7.5,91,0,0\n",
	"from;to;Direction [°];Direction ['];Direction [″];zenith deg;zenith min;zenith sec\nS;A;10;05;07,5;91;00;00\n",
	"from,to,hz,min,sec,zenith,m,s\nS,A,190.0,5.0,7.5E+00,269,0,0\n",
	"from,to,Direction,,,Elevation angle\n,,°,',″,d,m,s\nS,A,10,5,7.5,-1,0,0\n",
}

func TestAnglesInThreeColumns(t *testing.T) {
	for _, content := range anglesInParts {
		got := observed(mustRead(t, "a", content, formats.Options{}).Survey)
		if !near(got["direction S to A"].Value, 36307.5*arcSecond) || !near(got["zenith angle S to A"].Value, 91*3600*arcSecond) {
			t.Errorf("%q: got %#v", content, got)
		}
	}

	for _, cells := range []string{"10,,7", "10.5,5,7", "10,61,7"} {
		if _, err := formats.Read("a", []byte("from,to,HzD,HzM,HzS\nS,A,"+cells+"\n"), formats.Options{}); err == nil {
			t.Errorf("%s was read as an angle", cells)
		}
	}
}

func TestWeightsBySetups(t *testing.T) {
	e := epochOf(t, mustRead(t, "a", "id,z,role\nA,0,fixed\nfrom,to,dh,set-ups\nA,B,1.000,1\nA,B,1.010,4\n", formats.Options{}))
	if got := heightsOf(e); got != "A 0.0000, B 1.0020" {
		t.Errorf("got %s", got)
	}
}

func TestWhichColumnNamesThePoints(t *testing.T) {
	for content, want := range map[string]string{
		"id,name,z\n1,A,1\n2,B,2\n":                                  "A B",
		"name,id,z\nA,0,1\nB,1,2\n":                                  "A B",
		"id,name,z\n1,north wall,1\n2,gate,2\nfrom,to,dh\n1,2,1\n":   "1 2",
		"id,name,z\n17,A,1\n12,B,2\nfrom,to,dh\nA,B,1\nA,B,1.0001\n": "A B",
	} {
		if got := strings.Join(names(epochOf(t, mustRead(t, "a", content, formats.Options{}))), " "); got != want {
			t.Errorf("%q: got %s", content, got)
		}
	}
}

func TestOtherFormsInTheReferenceFiles(t *testing.T) {
	if got := heightsOf(epochOf(t, readReference(t, "traps/other-formats/book.asc", formats.Options{}))); got != "B1 0.0000, S1 -0.1000, B2 -0.3000" {
		t.Errorf("the field book gives %s", got)
	}

	e := epochOf(t, readReference(t, "traps/id-and-name/level.csv", formats.Options{}))
	if rise := pointOf(t, e, "BMB").Z - pointOf(t, e, "BMA").Z; math.Abs(rise-1.0005) > 1e-6 || e.Noted().Has("columns-ignored") {
		t.Errorf("BMB is %.5f m above BMA, with %q", rise, e.Warnings)
	}

	if e := epochOf(t, readReference(t, "traps/dms-columns/net.xlsx", formats.Options{})); e.Quality.Observations != 12 || e.M0 > 1 {
		t.Errorf("%d directions give an m0 of %.2f", e.Quality.Observations, e.M0)
	}

	for name, want := range map[string]string{"job.gts7": "GTS-7", "job.rw5": "RW5"} {
		if _, err := formats.Read("a", reference.Read(t, "traps/other-formats", name), formats.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestForeignFormatsAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		"\uFEFF<?xml version=\"1.0\"?>\n<JOBFile jobName=\"weir\">":       "JobXML",
		"<LandXML version=\"1.2\"/>":                                      "LandXML",
		"\x02\n00NMSDR33 V04-04.02\n":                                     "SDR",
		"--a comment\nJB,NMWEIR,DT03-04-2025\n":                           "RW5",
		"GTS-700 v3.0\nJOB  WEIR,\nSTN  S1,1.5,\n":                        "GTS-7",
		"_'S1_(_)1.500_+A_ ?+00012345m0900000+0000000d\n":                 "GTS-6",
		"HEADER\n\tVERSION\t1.31\n":                                       "IDX",
		"CO,Nikon RAW data format V2.00\nST,1,,2,,1.500,0.0000,0.0000\n":  "Nikon",
		"% program   : RTKPOST\n2025/03/04 10:00:00.0 50.1 14.2 300.1\n":  "RTKLIB",
		"%  GPST  e-baseline(m) n-baseline(m)\n2356 100.0 1.0 2.0 3.0\n":  "RTKLIB",
		"     3.04  OBSERVATION DATA    M      RINEX VERSION / TYPE\nx\n": "RINEX",
	} {
		_, err := formats.Read("a", []byte(content), formats.Options{})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), ": export ") {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}

	// These are the columns that the advice asks for.
	mustRead(t, "a", "JOB  Weir,\nstation,target,direction,zenith,slope distance,hi,ht\nSTN,A,1,99,50,0,0\n", formats.Options{AngleUnit: "gon"})
	mustRead(t, "a", "time,point,north,east,height\n2025-03-04,A,1,2,3\n", formats.Options{})
}

var columnHint = regexp.MustCompile(`--column (?:'([^']+)'|(\S+=\S+))`)

func TestHintsWorkWhenFollowed(t *testing.T) {
	flag := option.Of[formats.Options]()
	column := flag[slices.IndexFunc(flag, func(o option.Option) bool { return o.Flag == "column" })]

	for _, content := range []string{
		"A 1 2\nB 3 4\n",
		"Messpunkt;x;y\nA;1;2\n",
		"Point;Kote\nA;1\n",
		"Anfang,to,dh\nA,B,1\n",
		"id,z,height\nA,1,2\n",
		"id,z,Z\nA,1,2\n",
		"id,name,z\n17,A,1\n12,B,2\n",
		"id,\"Height, top (yd)\",z (yd)\nA,1,2\n",
		"from,to,Hz (mils),sHz (x)\nA,B,1,2\n",
		"id,X coord,Y coord,n,e\nA,1,2,3,4\n",
		"id,z,Status\nA,1,good\n",
		"id,Latitude (deg),Longitude (deg),h\nA,50,10,1\n",
		"id,n,e,Art,Niveau,sh\nA,1,2,bolt,3,1\n",
		"id,z,Hoch,sn\nA,1,2,1\n",
		"from,to,sd,tilt angle [gon]\nA,B,10,99\n",
		"from,to,Vert. Angle_deg,sd\nA,B,-2,10\n",
		"from,to,dh,Line length\nA,B,1,0.5\n",
		"from,to,Lage,hz [gon]\nA,B,1,1\nA,B,2,1\n",
		"from,to,v [deg],sd [ft],hi [m],Target ht\nS,A,90,100,1.5,1.6\n",
		"from,to,hd,HzS,HzM\nA,B,10,1,2\n",
		"point,Back sight,Fore sight\nA,1500,\nB,,1200\n",
	} {
		var opts formats.Options
		_, err := formats.Read("a", []byte(content), opts)
		if err == nil {
			t.Errorf("%q needs no hint", content)
		}

		// Each hint mends one column.
		for hints := 0; err != nil; hints++ {
			m := columnHint.FindStringSubmatch(err.Error())
			if m == nil || hints == 2 {
				t.Errorf("%q with %v: %v", content, opts.Columns, err)
				break
			}

			if err := column.SetFlag(&opts, m[1]+m[2]); err != nil {
				t.Fatal(err)
			}
			_, err = formats.Read("a", []byte(content), opts)
		}
	}
}

// FuzzForms varies the tables that have forms of their own.
func FuzzForms(f *testing.F) {
	for _, content := range fieldBooks {
		f.Add(content, "34.4")
	}
	for _, content := range anglesInParts {
		f.Add(content, "0; 1 from 2025-03-04")
	}
	f.Add(withWeather, "")
	f.Add(asTable(newCrew(1, 1, sinking(0.03)).rounds("S", 0, 1, 2)[2:14]), "-30")

	f.Fuzz(func(t *testing.T, content, constant string) {
		opts := formats.Options{Weather: "leica", Coordinates: map[string][]float64{"A": {1, 2, 3}}, Roles: map[string]string{"?": "fixed"}}
		if constant != "" {
			opts.PrismsMM = map[string]string{"*": constant}
		}

		if file, err := formats.Read("2025-03-04", []byte(content), opts); err == nil && (file.Survey == nil) == (file.Epoch == nil) {
			t.Error("a file must be one survey or one epoch")
		}
	})
}
