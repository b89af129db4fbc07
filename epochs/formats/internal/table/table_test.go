package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/stransform"
)

func read(content, cofactors string, opts Options) (*Table, error) {
	opts.Precision = opts.Precision.WithDefaults()
	r, err := NewReader(opts)
	if err != nil {
		return nil, err
	}
	if cofactors == "" {
		return r.Read([]byte(content), nil)
	}

	return r.Read([]byte(content), []byte(cofactors))
}

func mustRead(t *testing.T, content, cofactors string, opts Options) *Table {
	t.Helper()
	table, err := read(content, cofactors, opts)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-12*math.Max(math.Abs(a), math.Abs(b)) }

func mentions(warnings []string, words string) bool {
	return slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, words) })
}

// describe prints an epoch's points with their errors in mm.
func describe(e *epochs.Epoch) string {
	var out []string
	for i, row := range stransform.Offsets(e.Points)[:len(e.Points)] {
		p := e.Points[i]
		line := fmt.Sprintf("%s %.4f %.4f %.4f ±", p.ID, p.X, p.Y, p.Z)
		for k := range int(p.Dim) {
			line += fmt.Sprintf(" %.3f", 1e3*e.UnitError()*math.Sqrt(e.Q.At(row+k, row+k)))
		}
		out = append(out, line)
	}

	return strings.Join(out, "; ")
}

const twoPoints = "007 1200.5000 300.2500 10.1250 ± 1.500 2.000 0.500; =A1 1400.0000 -20.0000 11.0000 ± 1.000 1.000 3.000"

func TestCoordinatesHoweverSaved(t *testing.T) {
	for name, c := range map[string]struct {
		content string
		opts    Options
	}{
		"plain":          {content: "id,x,y,z,sx_mm,sy_mm,sz_mm\n007,1200.5,300.25,10.125,1.5,2,0.5\n=A1,1400,-20,11,1,1,3\n"},
		"easting first":  {content: "Point ID,Easting (m),Northing (m),Elevation,SD E [mm],SD N [mm],σH [mm]\n007,300.25,1200.5,10.125,2,1.5,0.5\n=A1,-20,1400,11,1,1,3"},
		"decimal commas": {content: "sep=;\nDam; 2nd visit\n;;\n\nNAME ; X;Y;Z;mX [m];mY [m];mZ [m];\n 007 ;1.200,5;300,25;10,125;0,0015;0,002;0,0005;\n;;;\n=A1;1 400;−20;11;0,001;1E-3;0,003;\n"},
		"quoted commas":  {content: "id,x,y,z,sx,sy,sz\n007,\"1200,5\",\"300,25\",\"10,125\",\"1,5\",2,\"0,5\"\n=A1,1400,-20,11,1,1,3\n"},
		"guarded names":  {content: "id\tx\ty\tz\tsx\tsy\tsz\n=\"007\"\t1200.5\t300.25\t10.125\t.0015\t.002\t.0005\n'=A1\t1400\t-20\t11\t.001\t.001\t.003\n"},
		"quoted guard":   {content: "id,x,y,z,sx,sy,sz\n\"=\"\"007\"\"\",1200.5,300.25,10.125,1.5,2,0.5\n'=A1,1400,-20,11,1,1,3\n"},
		"spaces":         {content: "# Point No  X (east)  Y (north) h [cm]  se sn sh note\n---------\n007  300.25 1200.5 1012.5 2 1.5 0.5 on the crest\n\"=A1\" -20 1400 1100 1 1 3\n#B 1 2 3 1 1 1\n"},
		"row of units":   {content: "no,point,n,e,h,sn,se,sh\n,,[m],[m],[m],[cm],[cm],[cm]\n1,007,1200.5,300.25,10.125,.15,.2,.05\n2,=A1,1400,-20,11,.1,.1,.3\n3,lost,,,,,,\nEnd of report\n"},
		"office export": {content: "Point #,Point Class,Grid Easting (Meter),Grid Northing (Meter),Ortho. Hgt.,Ellips. Height,Sd. Easting,Northing Error,Std Dev Ortho. Height\n" +
			"007,Adjusted,300.25,1200.5,10.125,55,2,1.5,0.5\n=A1,Control,-20,1400,11,56,1,1,3\nMean,,140,1300,10.5,55,1,1,1\n"},
		"axes explained": {content: "P,X (East) [m],Northing (Y),Height/Z,sE,sN,sZ,D\n007,300.25,1200.5,10.125,2,1.5,0.5,crest\n=A1,-20,1400,11,1,1,3,\n"},
		"own headings": {
			content: "Mark no.;Hoch;Rechts;Z;a [mm];b [mm];c [mm];x\n007;1200.5;300.25;10.125;1.5;2;0.5;1\n=A1;1400;-20;11;1;1;3;1\n",
			opts:    Options{Columns: map[string]string{"mark no": "id", "HOCH": "north", "Rechts": "east", "a": "sn", "b": "se", "7": "sz", "x": "ignore"}},
		},
		"no headings": {
			content: "Dam 2025\n007 300.25 1200.5 10.125 2 1.5 0.5\n=A1 -20 1400 11 1 1 3\n",
			opts:    Options{SigmaUnit: "mm", Columns: map[string]string{"1": "id", "2": "e", "3": "n", "4": "h", "5": "se", "6": "sn", "7": "sh"}},
		},
		"turned to the site's axes": {
			content: "id,n,e,h,sn,se,sh\n007,-300.25,-1200.5,10.125,2,1.5,0.5\n=A1,20,-1400,11,1,1,3\n",
			opts:    Options{Axes: "ws"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			e := mustRead(t, c.content, "", c.opts).Epoch
			if got := describe(e); got != twoPoints || e.Free != stransform.RotationZ || !mentions(e.Warnings, "uncorrelated") {
				t.Errorf("got %s, free %s, %q", got, e.Free, e.Warnings)
			}
		})
	}
}

func TestAssumptionsAreStated(t *testing.T) {
	for content, want := range map[string]string{
		"id,x,y\nA,1,2":          "--axes",
		"id,n,e\nA,1,2":          "3 mm for a coordinate",
		"id,z,sz\nA,1,0.002":     "read in metres",
		"id,z,sz\nA,1,2":         "read in millimetres",
		"id,z,colour\nA,1,red":   "colour",
		"id,n,e,h,sh\nA,1,2,3,1": "place the points",
		"id,z\nA,1\nB,\nC,3":     "line 3",
	} {
		if e := mustRead(t, content, "", Options{}).Epoch; !mentions(e.Warnings, want) {
			t.Errorf("%q: got %q, want %q", content, e.Warnings, want)
		}
	}
}

func TestPointErrorIsSharedByBothAxes(t *testing.T) {
	e := mustRead(t, "Nr,Station,Point,E,N,H,mp [mm],mh [mm]\n1,S,A,1,2,3,2,4", "", Options{}).Epoch
	if got := describe(e); got != "A 2.0000 1.0000 3.0000 ± 1.414 1.414 4.000" {
		t.Errorf("got %s", got)
	}
}

func TestFactsAboveTheHeadings(t *testing.T) {
	e := mustRead(t, "Weir\nDate:;4.3.2025\n# time = 14:30\nm0 = 2,5\ndof;12\naxes: EN\nfree = none\nid;x;y;sigma [mm]\nA;1;2;5\n", "", Options{}).Epoch
	if e.Time != time.Date(2025, 3, 4, 14, 30, 0, 0, time.UTC) || e.M0 != 2.5 || e.DOF != 12 || e.Axes != "en" || e.Free != 0 ||
		!near(e.Q.At(1, 1), 4e-6) || !strings.HasPrefix(e.Description, "Weir\n") || mentions(e.Warnings, "--axes") {
		t.Errorf("got %+v", e)
	}
}

func TestTimeColumn(t *testing.T) {
	e := mustRead(t, "date,time,id,z\n2025-03-04,10:05,A,1\n,09:55,B,2\n", "", Options{}).Epoch
	if e.Time != time.Date(2025, 3, 4, 9, 55, 0, 0, time.UTC) {
		t.Errorf("got %v", e.Time)
	}
	table := mustRead(t, "date,id,z\n03/04/2025,A,1\n", "", Options{})
	if !table.Epoch.Time.IsZero() || table.TimeError == nil || !strings.Contains(table.TimeError.Error(), "--date-order") {
		t.Errorf("got %v, %v", table.Epoch.Time, table.TimeError)
	}
}

func observations(s *epochs.Survey) (all []epochs.Observation) {
	for _, g := range s.Groups {
		all = append(all, g.Observations...)
	}
	return all
}

func TestObservationsHoweverSaved(t *testing.T) {
	want := []epochs.Observation{
		{Kind: epochs.Direction, From: "S", To: "A", Value: 45.51 * precision.Degree, Sigma: 3.24 * precision.ArcSecond},
		{Kind: epochs.SlopeDistance, From: "S", To: "A", Value: 120.5, Sigma: 0.002},
		{Kind: epochs.ZenithAngle, From: "S", To: "A", Value: 81 * precision.Degree, Sigma: 3.24 * precision.ArcSecond},
	}
	for name, c := range map[string]struct {
		content string
		opts    Options
	}{
		"a column to a kind": {content: "Station,Target,Hz [deg],V [gon],SD,HD,hi,ht,s_hz [mgon],s_v [cc],s_sd [mm]\nS,A,45.51,90,120.5,119,1.5,0.2,1,10,2"},
		"face two, packed":   {content: "from to hz[dms] v[dms] sd hi ht sigma[mm/cc] ssd[m]\nS A 225.3036 279 120.5 1.5 0.2 10 0.002"},
		"a value to a row":   {content: "from;to;type;value;unit;sd;hi;ht\nS;A;Direction;45°30'36\";;3,24;1,5;0,2\n;A;slope distance;12050;cm;2;;0,2\n;A;zenith;90;gon;10;;0,2"},
		"abbreviated":        {content: "Station ID,Target ID,H. Angle (deg),Vert. Angle (deg),Slope Dist.,Instr. Ht,Refl. Hgt,sigma [mm/cc],s_sd [mm]\nS,A,45.51,81,120.5,1.5,0.2,10,2"},
		"from the horizon":   {content: "from,to,hz [deg],elevation angle [deg],sd,hi,ht,sigma [cc],s_sd [mm]\nS,A,225.51,171,120.5,1.5,0.2,10,2"},
		"a column of faces":  {content: "from,to,face,type,value [deg],sigma [mm/cc],hi,ht\nS,A,II,hz,225.51,10,1.5,0.2\nS,A,II,sd,120.5,2,1.5,0.2\nS,A,II,v,279,10,1.5,0.2"},
		"units from flags": {
			content: "from,to,kind,val,stdev,hi,ht\nS,A,hz,45.51,3.24,1.5,0.2\nS,A,sd,120.5,0.002,1.5,0.2\nS,A,v,81,3.24,1.5,0.2",
			opts:    Options{AngleUnit: "deg", SigmaUnit: "m/arcsec"},
		},
		"precision from flags": {
			content: "from,to,hz,v,sd,hi,ht\nS,A,45-30-36,81 00 00,120.5,1.5,0.2",
			opts:    Options{Precision: precision.Model{Direction: 10 * precision.CC, Distance: 0.002}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := mustRead(t, c.content, "", c.opts).Survey
			got := observations(s)
			if len(s.Groups) != 1 || !slices.EqualFunc(got, want, func(o, w epochs.Observation) bool {
				return o.String() == w.String() && near(o.Value, w.Value) && near(o.Sigma, w.Sigma) && o.FromHeight == 1.5 && o.ToHeight == 0.2
			}) {
				t.Errorf("got %#v", got)
			}
		})
	}
}

func TestOtherKinds(t *testing.T) {
	for content, want := range map[string]string{
		"from,to,dh,dist [km]\nA,B,-1.5,4":                             "height difference A to B -1.5 0.002",
		"from,to,dh,sd [mm]\nA,B,-1.5,4 mm":                            "height difference A to B -1.5 0.004",
		"from,to,dist,s_dist_mm\nA,B,15,4":                             "distance A to B 15 0.004",
		"at,bs,fs,angle [rad],sigma [mrad]\nA,B,C,1,2":                 "angle at A from B to C 1 0.002",
		"from,to,bs,fs,length [km]\nA,B,0.25,1.75,4\nSum,,0.25,1.75,4": "height difference A to B -1.5 0.002",
		"from,to,dN,dE,sN [mm],sE [mm]\nA,B,1,2,5,6":                   "vector dx A to B 1 0.005",
		"from,to,HD (US survey foot)\nA,B,3937":                        "distance A to B 1200 0.0028",
		"from,to,dE,dN,dU\nA,B,1,2,3":                                  "vector dx A to B 2 0.003",
		"from,to,type,sigma [mm]\nA,B,horizontal distance,4":           "distance A to B 0 0.004",
	} {
		o := observations(mustRead(t, content, "", Options{}).Survey)[0]
		if got := fmt.Sprintf("%s %.6g %.6g", o, o.Value, o.Sigma); got != want || o.Planned != (o.Value == 0) {
			t.Errorf("%q: got %s", content, got)
		}
	}
}

func TestSetsShareAnOrientation(t *testing.T) {
	for rows, want := range map[string][]int{
		"S,A,1 S,B,2 T,A,1 T,B,2 S,A,7 S,B,8":             {2, 2, 2},
		"S,A,1 T,A,1 S,B,2 T,B,2 S,C,3":                   {3, 2},
		"S,A,1,1 S,B,2,1 S,A,7,2 S,B,8,2 S,C,3,1 S,D,4,1": {4, 2},
	} {
		var got []int
		for _, g := range mustRead(t, "from,to,hz_gon,set\n"+strings.ReplaceAll(rows, " ", "\n"), "", Options{}).Survey.Groups {
			got = append(got, len(g.Observations))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", rows, got, want)
		}
	}
}

const twoBlocks = `Points
id,north,east,height,role,sigma [mm]
A,10,20,5,fixed
B,30,40,6,weighted,4
far,1,1,1,fixed

Observations
from,to,distance,dh
A,B,28.3,
A,C,,1.5
`

func TestPointsBesideObservations(t *testing.T) {
	s := mustRead(t, twoBlocks, "", Options{}).Survey
	want := []epochs.SurveyPoint{
		{ID: "A", X: 10, Y: 20, Z: 5, HasPlan: true, HasHeight: true, Plan: epochs.Fixed, Height: epochs.Fixed, Line: 3},
		{ID: "B", X: 30, Y: 40, Z: 6, HasPlan: true, HasHeight: true, Plan: epochs.Adjusted, Line: 4},
		{ID: "C", Height: epochs.Adjusted, Line: 10},
		{ID: "far", X: 1, Y: 1, Z: 1, HasPlan: true, HasHeight: true, Line: 5},
	}

	if !slices.Equal(s.Points, want) {
		t.Errorf("got %+v", s.Points)
	}

	if all := observations(s); len(all) != 4 || all[3] != (epochs.Observation{Kind: epochs.CoordinateY, From: "B", Value: 40, Sigma: 0.004, Line: 4}) {
		t.Errorf("got %#v", all)
	}
}

func TestRefuses(t *testing.T) {
	for content, want := range map[string]string{
		"id,x,y\nA,1,two":                      `line 2: column "y": "two" is not a number`,
		"id,x,y\nA,1,NaN":                      "not a number",
		"id,x,y\nA,1,2\nA,3,4":                 "line 3: point A appears twice, first on line 2",
		"id,x,y\nA,1,5,2,5":                    "decimal comma",
		"id,x,y,z\nA,1,2,3\nB,1,2":             "cut off",
		"id x y z\nA 1 2\nB 1 2 3":             "write - for an empty one",
		"id,x,y\n\"A,1,2\nB,3,4\n":             "line 2: a quotation mark",
		"id,x,y\nA,1,":                         "both of its plan coordinates",
		"id,x,y\n,1,2":                         "no name",
		"id,x\nA,1":                            "both x and y",
		"id,z,height\nA,1,2":                   "mean the same",
		"id,z [fathoms]\nA,1":                  `"fathoms"`,
		"id,z,sz\nA,1,0.05":                    "--sigma-unit",
		"id,z,sz\nA,1,-2":                      "negative",
		"id,z,sz\nA,1,2\nB,1,":                 "z of point B has no standard deviation",
		"id,e,n,sx,sy\nA,1,2,1,2":              "--axes",
		"id;z\nA;1,5\nB;1.234":                 "thousands",
		"id,z\n":                               "no coordinates",
		"Messpunkt;x;y\nA;1;2":                 "--column 'Messpunkt=id'",
		"A 1 2\nB 3 4":                         "--column 1=id",
		"Dear Sir":                             "not recognised",
		"from,to,hz\nA,B,10":                   "--angle-unit",
		"from,to,hz [deg]\nA,B,390":            "full turn",
		"from,to,hz [dms]\nA,B,10.75":          "ddd.mmss",
		"from,to,hz [gon],sigma\nA,B,1,0.0003": "--sigma-unit",
		"from,to,dh,length\nA,B,1,0.5":         "metres or kilometres",
		"from,to,dh,sigma\nA,B,1,0":            "height difference A to B is 0",
		"from,to,type,value\nA,B,gravity,1":    `"gravity"`,
		"from,to,angle [gon]\nA,B,1":           "also bs",
		"from,to,hz [gon]\nA,B,1\nA,B,201":     `line 3: the direction A to B is a half turn from that on line 2`,
		"from,to,v [deg],sd\nA,B,-2,10":        "'v [deg]=elevation angle'",
		"from,to,sd,tilt angle\nA,B,10,1":      "'tilt angle=zenith'",
		"from,to,bs,fs\nA,B,,1":                "no backsight",
		"point,bs,fs,rl\nA,1.5,1.2,100":        "no backsight above",
		"id,lat,lon,h\nA,50,10,1":              "latitude",
		"id,n,e,Kote,sh\nA,1,2,3,1":            `to go with "sh"`,
		"id,North (yd),e\nA,1,2":               "'North (yd)=north [m]'",
		"id,z,role\nA,1,maybe":                 `"maybe"`,
		"id,z\nX,1\nfrom,to,dh\nA,B,1":         "none of the points",
		"id,z\n" + strings.Repeat(",", 20000):  "limits",
	} {
		if _, err := read(content, "", Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", content, err, want)
		}
	}
}

func FuzzText(f *testing.F) {
	f.Add(twoBlocks, "")
	f.Add("from,to,bs,fs,dist [km]\nA,B,1,2,3\nSum,,1,2\nfrom,to,face,Hz (gon),V. Angle (gon),sd\nA,B,2,1,99,5", "")
	f.Add("P,X (East),Grid Northing,mp\nA,1,2,3", "")
	f.Add("from;to;type;value;unit;sd\nS;A;hz;45°30'36\";;3,24\n;A;sd;12050;cm;2", "")
	f.Add("m0 = 2\ndate: 4.3.2025\nid e n se sn\n[m] [m] mm mm\nA 1 2 2 3", "mm2\nA 1\nA 0.5 2.25")
	f.Fuzz(func(t *testing.T, content, cofactors string) {
		for _, opts := range []Options{{}, {Axes: "ws", AngleUnit: "dms", Columns: map[string]string{"1": "id", "3": "z"}}} {
			if table, err := read(content, cofactors, opts); err == nil && (table.Survey == nil) == (table.Epoch == nil) {
				t.Error("a table must be one survey or one epoch")
			}
		}
	})
}

func TestHorizontalAndVerticalErrors(t *testing.T) {
	const want = "A 1.0000 2.0000 3.0000 ± 7.071 7.071 20.000"
	for _, headings := range []string{"HRMS,VRMS", "Hz Prec,Vt Prec", "SD horizontal,SD vertical", "Horiz. precision (m),Vert. precision (m)", "sigma 2D,sh"} {
		if got := describe(mustRead(t, "id,north,east,height,"+headings+"\nA,1,2,3,0.01,0.02\n", "", Options{}).Epoch); got != want {
			t.Errorf("%s: got %s", headings, got)
		}
	}
}

func TestAnEmptyHeightUnderAFilledOneIsWarnedOf(t *testing.T) {
	for rows, want := range map[string]string{
		"A,B,99,50,1.5,1.3\n,C,99,50,,\n,D,99,50,,\n":   "above it: line 3 and line 4.",
		"A,B,99,50,1.5,1.3\nA,C,99,50,,1.3\n":           "above it: line 3.",
		"A,B,99,50,1.5,1.3\n,C,99,50,,0\nB,C,99,50,,\n": "",
	} {
		warnings := mustRead(t, "from,to,zenith [gon],sd,hi,ht\n"+rows, "", Options{}).Survey.Warnings
		if mentions(warnings, "taken as zero") != (want != "") || !mentions(warnings, want) {
			t.Errorf("%q: got %q", rows, warnings)
		}
	}
}
