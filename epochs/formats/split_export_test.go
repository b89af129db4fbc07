package formats_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
)

// twoDays writes the rows under the heading for 10 January and for 10 February. A @ stands for the time.
func twoDays(heading string, rows ...string) string {
	cycle := strings.Join(rows, "\n") + "\n"
	return heading + "\n" + strings.ReplaceAll(cycle, "@", "2025-01-10 00:00") + strings.ReplaceAll(cycle, "@", "2025-02-10 00:00")
}

// sights describes the observations of a record's last cycle, with a bar after each set.
func sights(t *testing.T, content string) string {
	t.Helper()
	record := mustSplit(t, content, formats.Options{})
	f, err := readCycle(record.Cycle(record.Count-1), formats.Options{})
	if err != nil || f.Survey == nil {
		return fmt.Sprint("no survey: ", err)
	}

	described := fmt.Sprint(record.Count, " cycles:")
	for _, g := range f.Survey.Groups {
		for _, o := range g.Observations {
			switch {
			case o.Kind == epochs.SlopeDistance:
				described += fmt.Sprintf(" %s-%s %g %g %g", o.From, o.To, o.Value, o.FromHeight, o.ToHeight)
			case !o.Kind.Angular():
				described += " " + o.Kind.String()
			}
		}
		described += "|"
	}

	return described
}

func TestObservationsAsMonitoringProgramsExportThem(t *testing.T) {
	const (
		polar   = "Hz [gon],V [gon],SD [m]"
		a, b    = "@,A,10,99,50", "@,B,20,99,60"
		unnamed = "2 cycles: station-A 50 0 0 station-B 60 0 0|"
		named   = "2 cycles: S-A 50 0 0 S-B 60 0 0|"
	)

	for name, c := range map[string]struct{ content, want string }{
		"other words for the names": {twoDays("Date Time,Prism Name,"+polar+",Instrument", a+",S", b+",S"), named},
		"the station above":         {twoDays("Station:,S\nTime,Point,"+polar, a, b), named},
		"raw beside corrected": {twoDays("Measurement Time,Point,Raw Hz [gon],Raw V [gon],Raw SD [m],Corrected SD [m]",
			"@,A,10,99,49,50", "@,B,20,99,59,60"), unnamed},
		"in French":           {twoDays("Date,Cible,Angle horizontal (gon),Angle vertical (gon),Distance inclinée (m)", a, b), unnamed},
		"derived differences": {twoDays("Time,Point,"+polar+",ΔE [mm],ΔN [mm],ΔH [mm]", a+",1,2,3", b+",1,2,3"), unnamed},
		"heights that are coordinates": {twoDays("Time,Point,"+polar+",Target Easting,Target Height,Station Easting,Station Height",
			a+",1,102,3,100", b+",1,103,3,100"), unnamed},
		"groups of targets":         {twoDays("Time,Point,"+polar+",Group", a+",References", b+",Wall"), unnamed},
		"the cycle's number":        {twoDays("Epoch,Date,Point,"+polar, "1,"+a, "1,"+b), unnamed},
		"angles without a distance": {twoDays("Time,Point,"+polar, a, "@,C,15,99,0.0000", b), unnamed},
		"missed targets":            {twoDays("Time,Point,"+polar, "@,C,0.0,0.0,0.000", a, "@,D,-9999,-9999,-9999", b, "@,F,Not found,,NaN"), unnamed},
	} {
		if got := sights(t, c.content); got != c.want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestCoordinatesAsMonitoringProgramsExportThem(t *testing.T) {
	const both = jan + " A 3" + feb + " A 3"
	for name, c := range map[string]struct{ content, columns, want string }{
		"derived differences": {content: twoDays("Time,Station,Point,E,N,H,dE,dN,dH", "@,S,A,1,2,3,0,0,0"), want: both},
		"those of the target": {content: twoDays("Time,Point ID,Target Easting,Target Northing,Target Elevation", "@,A,1,2,3"), want: both},
		"a missed target":     {content: twoDays("Time,Point,E,N,H,Status", "@,A,1,2,3,OK", "@,B,0,0,0,Prism not found"), want: both},
		"a point at the origin": {content: twoDays("Time,Point,E,N,H,Status", "@,A,1,2,3,1", "@,B,0,0,0,1"),
			want: jan + " A 3 B 0" + feb + " A 3 B 0"},
		"a cycle in fog": {want: jan + " A 3" + mar + " A 4",
			content: "Time,Point,H\n2025-01-10,A,3\n2025-02-10,A,\n2025-03-10,A,4\n2025-04-10,A,-9999\n"},
		"displacements":      {content: twoDays("Time,Prism,dE [mm],dN [mm],dH [mm]", "@,A,1,2,3000"), want: both},
		"settlements, named": {content: twoDays("Time,Mark,Settlement [m]", "@,A,-3"), columns: "Settlement=settlement", want: both},
		"settlements":        {content: twoDays("Time,Mark,Settlement [m]", "@,A,3"), want: "--column 'Settlement [m]=settlement' if"},
		"a line break in a cell": {want: jan + " A 3 B 4" + feb + " A 3 B 4",
			content: twoDays("Time,Note,Point,H", "@,,A,3", ",\"wet,\n\"\"loose\"\"\n\",B,4")},
		"a quotation mark left open":        {content: "Time,Point,H,Note\n2025-01-10,A,3,\"wet\n2025-02-10,A,3,\n2025-03-10,A,4,\"dry\"\n", want: feb + " A 3" + mar + " A 4"},
		"times that have lost their format": {content: "Time,Point,H\n45667.0,A,3\n45698.0,A,3\n", want: both},
		"a log in words that are not known": {want: "a row of headings",
			content: "Дата,Точка,ГК,ВК\n2025-01-10 06:00,A,1.5,2.5\n2025-01-10 06:01,A,1.5,2.5\n2025-01-10 06:02,B,1.5,2.5\n2025-01-10 06:03,C,1.5,2.5\n"},
		"a hint for grades":        {content: twoDays("Time,Point,Hz (gr),V (gr),SD", "@,A,1,99,2"), want: "Hz (gr)=hz [gon]"},
		"a hint by whole headings": {content: "Time,Own Name,Raw Hz [gon],Slope Dist [m]\n2025-01-10,A,1,2\n", want: "--column 'Own Name=to'"},
	} {
		checkRecord(t, name, c.content, c.columns, c.want)
	}
}

func TestSlopeDistanceBesideCoordinatesIsNoStandardDeviation(t *testing.T) {
	content := twoDays("Time,Point,HA (deg),VA (deg),SD (m),E,N,H", "@,A,10,89,50,1,2,3")
	f, err := readCycle(mustSplit(t, content, formats.Options{}).Cycle(1), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprintf("%.3g", f.Epoch.Q.At(0, 0)); got != "9e-06" {
		t.Errorf("the variance is %s, not the default", got)
	}
}

func TestABareDistanceBesideZenithAnglesIsRemarkedOn(t *testing.T) {
	for heading, want := range map[string]bool{"Distance": true, "HD": false} {
		content := twoDays("Time,Point,Hz [gon],V [gon],"+heading, "@,A,10,99,50")
		f, err := readCycle(mustSplit(t, content, formats.Options{}).Cycle(1), formats.Options{})
		if err != nil || f.Survey.Noted().Has("distance-taken-as-horizontal") != want {
			t.Errorf("%s: want the remark to be %v; got the error %v", heading, want, err)
		}
	}
}

func TestASheetForEachTarget(t *testing.T) {
	prism := func(name string, height int) sheet {
		return sheet{name, [][]any{{"Time", "East", "North", "Height"}, {tenth(1), 1, 2, height}, {tenth(2), 1, 2, height + 1}}}
	}
	checkRecord(t, "two prisms", workbookOf(t, []sheet{prism("A", 3), prism("B", 5)}), "", jan+" A 3 B 5"+feb+" A 4 B 6")
}

func TestGSILogOfCoordinates(t *testing.T) {
	var log string
	for i := range 4 {
		log += fmt.Sprintf("11%04d+0000000%c 81..00+00001000 82..00+00002000 83..00+0000300%d %s19....+%02d100000\n", i+1, 'A'+i%2, i, year2025, 1+i/2)
	}

	record := mustSplit(t, log, formats.Options{})
	f, err := readCycle(record.Cycle(record.Count-1), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}

	e := epochOf(t, f)
	if got := heightsOf(e); record.Count != 2 || got != "A 3.0020, B 3.0030" || !e.Time.Equal(tenth(2)) {
		t.Errorf("got %d cycles, the last of %v with %s", record.Count, e.Time, got)
	}
}

func TestGSILogOfALevel(t *testing.T) {
	var log string
	for month := 1; month <= 3; month++ {
		log += "410001+?......1\n110002+0000000A 83..16+00000000\n"

		// The line runs from A to B and back, and B sinks by 1 mm a month.
		for i, staff := range []string{"A 331.06+00015000", "B 332.06+000140%d0", "B 331.06+000130%d0", "A 332.06+00014000"} {
			staff = strings.Replace(staff, "%d", fmt.Sprint(month), 1)
			log += fmt.Sprintf("11%04d+0000000%s 32...0+00020000 %s19....+%02d1000%02d\n", i+3, staff, year2025, month, 2*i)
		}
	}

	record := mustSplit(t, log, formats.Options{})
	if record.Count != 3 {
		t.Fatalf("got %d cycles", record.Count)
	}

	for k := range record.Count {
		f, err := readCycle(record.Cycle(k), formats.Options{})
		if err != nil {
			t.Fatal(err)
		}

		e := adjusted(t, f)
		got := fmt.Sprintf("%.4f", pointOf(t, e, "B").Z-pointOf(t, e, "A").Z)
		if got != fmt.Sprintf("0.09%d0", 9-k) || e.Quality.Observations != 2 || !f.Survey.Time.Equal(tenth(time.Month(k+1))) {
			t.Errorf("cycle %d, of %v: B is %s above A, from %d observations", k, f.Survey.Time, got, e.Quality.Observations)
		}
	}
}
