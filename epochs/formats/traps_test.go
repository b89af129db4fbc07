package formats_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/reference"
	"deformation-monitor/stransform"
)

// epochOf returns a file's epoch, adjusted if need be.
func epochOf(t *testing.T, f *formats.File) *epochs.Epoch {
	t.Helper()
	if f.Epoch != nil {
		return f.Epoch
	}

	result, err := adjust.Adjust(f.Survey, adjust.Options{})
	if err != nil {
		t.Fatal(err)
	}

	f.Complete(result.Epoch)
	return result.Epoch
}

// values lists all that a file says, by name.
func values(f *formats.File) map[string][3]float64 {
	all := map[string][3]float64{}
	if f.Epoch != nil {
		for _, p := range f.Epoch.Points {
			all[p.ID] = p.XYZ()
		}
		return all
	}

	for name, o := range observed(f.Survey) {
		if o.Kind.Angular() {
			o.Value *= 100 // metres on such a sight
		}
		all[name] = [3]float64{o.Value, o.FromHeight, o.ToHeight}
	}

	return all
}

// checkCuts reads every beginning of a file. Each must be refused, or hold only true values.
func checkCuts(t *testing.T, name, content string) {
	t.Helper()
	want := values(mustRead(t, name, strings.TrimRight(content, " \r\n"), formats.Options{}))

	// The first rows have too few above them to be judged by.
	lines := strings.SplitAfter(content, "\n")
	for end := len(strings.Join(lines[:4], "")); end < len(content); end++ {
		f, err := formats.Read(name, []byte(content[:end]), formats.Options{})
		if err != nil {
			continue
		}

		for key, got := range values(f) {
			for k := range got {
				if math.Abs(got[k]-want[key][k]) > 0.001 {
					t.Fatalf("%s cut after %q gives %s %v", name, content[end-20:end], key, got)
				}
			}
		}
	}
}

func TestFileCutAnywhereGivesNoWildValue(t *testing.T) {
	rows := func(head, format string) string {
		for i := range 6 {
			v := float64(i)
			head += fmt.Sprintf(format, i, 1204.3817+17.1303*v, 311.4623+3.0711*v, 1.234+0.101*v) + "\n"
		}
		return head
	}

	for name, content := range map[string]string{
		"coordinates":    rows("id,north,east,z\n", "P%d,%.4f,%.4f,%.3f"),
		"spaces":         rows("id east north z\n", "P%d %.4f %.4f %.3f"),
		"decimal commas": strings.ReplaceAll(rows("id;z;east;north\n", "P%[1]d;%.3[4]f;%.4[3]f;%.4[2]f"), ".", ","),
		"exponents":      rows("id,z,east,north\n", "P%[1]d,%.3[4]f,%.4[3]f,%.7[2]e"),
		"a remark last":  rows("id,z,east,north,note\n", "P%[1]d,%.3[4]f,%.4[3]f,%.4[2]f,wall"),
		"target heights": rows("from,to,sd,v [gon],ht\n", "S,P%d,%.4f,%.4f,%.3f"),
		"sexagesimal":    rows("from,to,hd,hz\n", "S,P%[1]d,%.4[2]f,12%[1]d-45-3%.1[4]f"),
		"gsi":            strings.Join(strings.SplitAfter(string(example(t, "total-station.gsi")), "\n")[:6], ""),
		"gsi-16":         rows("", "*110001+00000000000000P%[1]d 81..06+%016.0[2]f 82..06+%016.0[3]f 83..06+%016.0[4]f "),
	} {
		checkCuts(t, name, content)
	}

	// Where zeros are dropped from the ends of numbers, only the loss of whole digits shows.
	if _, err := formats.Read("a", []byte("id,z\nA,2000\nB,2200.0001\nC,1999.9998\nD,211"), formats.Options{}); err == nil {
		t.Error("a cut number was read")
	}
}

func TestGoodFilesNeedNoLastLineEnd(t *testing.T) {
	for _, content := range []string{
		"id,z\nA,101.2345\nB,102.3456\nC,99.876",
		"id,z\nA,101.2\nB,102.35\nC,99.4\nD,100",
		"id,z,sz [mm]\nA,1,0.55\nB,2,0.65\nC,3,0.75\nD,4,1",
		"id,z,note\nA,1.234,wall\nB,2.345,wall\nC,3.456",
		"id,z\nA,1.234\nB,2.345\nEnd of report",
		"from,to,dh,hd\nA,B,1.234,20.345\nB,C,1.234,\nC,A,-2.468,",
	} {
		mustRead(t, "a", content, formats.Options{})
	}
}

func TestCutMatrixIsRefused(t *testing.T) {
	opts := formats.Options{Cofactors: []byte("4.0e-06\n1.0e-06 4.0e-06\n1.0e-06 1.0e-06 4.0e-0")}
	if _, err := formats.Read("a", []byte("id,z\nA,1\nB,2\nC,3\n"), opts); err == nil || !strings.Contains(err.Error(), "cut off") {
		t.Errorf("got %v", err)
	}
}

func TestCutReferenceFile(t *testing.T) {
	if _, err := formats.Read("a", reference.Read(t, "traps/cut-off/1-cut.csv"), formats.Options{}); err == nil || !strings.Contains(err.Error(), "line 10") {
		t.Errorf("got %v", err)
	}
	checkCuts(t, "1.csv", string(reference.Read(t, "traps/cut-off/1.csv")))
}

// innerError is the first coordinate's in the inner datum, in mm.
func innerError(t *testing.T, e *epochs.Epoch) float64 {
	t.Helper()
	inner, err := stransform.Set(e.Points, e.Free, []int{0, 1, 2, 3})
	if err != nil {
		t.Fatal(err)
	}

	errors := inner.Blocks(e.Q)[0].Errors(e.UnitError())
	return 1000 * errors[e.Points[0].Dim.Axis(0)]
}

func TestRegularisedMatrixIsInSquareMetres(t *testing.T) {
	// (N + G·Gᵀ)⁻¹ of four heights, each with an inner variance of ¾ · 4 mm².
	var matrix strings.Builder
	for i := range 4 {
		fmt.Fprintln(&matrix, strings.Repeat("0.249999 ", i)+"0.250003")
	}

	e := mustRead(t, "a", "id,z\nA,1\nB,2\nC,3\nD,4\n", formats.Options{Cofactors: []byte(matrix.String())}).Epoch
	if got := innerError(t, e); math.Abs(got-math.Sqrt(3)) > 1e-6 {
		t.Errorf("got ± %g mm", got)
	}
}

func TestRegularisedReferenceMatrix(t *testing.T) {
	opts := formats.Options{Cofactors: reference.Read(t, "traps/regularised-q/old.cofactors.csv")}
	if got := innerError(t, readReference(t, "traps/regularised-q/old.csv", opts).Epoch); got < 1.4 || got > 1.7 {
		t.Errorf("got ± %g mm, and want 2.2/√2", got)
	}
}

// shift is where a point went between two files, in mm, with another held.
func shift(t *testing.T, before, after *formats.File, held, id string) (d [3]float64) {
	t.Helper()
	a, b := epochOf(t, before), epochOf(t, after)
	if _, err := compare.Compare(a, b, compare.Options{}); err != nil {
		t.Fatal(err)
	}

	for k := range d {
		d[k] = 1000 * (pointOf(t, b, id).XYZ()[k] - pointOf(t, b, held).XYZ()[k] - pointOf(t, a, id).XYZ()[k] + pointOf(t, a, held).XYZ()[k])
	}

	return d
}

func checkShift(t *testing.T, got, want [3]float64) {
	t.Helper()
	for k := range got {
		if math.Abs(got[k]-want[k]) > 0.2 {
			t.Fatalf("it moved %.2f mm, want %g", got, want)
		}
	}
}

func TestGeocentricFilesAreTurned(t *testing.T) {
	// In the southern and western hemispheres, with a vertical from the ellipsoid's formulas.
	const lat, lon = -33 * math.Pi / 180, -70 * math.Pi / 180
	up := [3]float64{math.Cos(lat) * math.Cos(lon), math.Cos(lat) * math.Sin(lon), math.Sin(lat)}
	normal := 6378137 / math.Sqrt(1-0.00669438*math.Pow(math.Sin(lat), 2))
	origin := [3]float64{normal * up[0], normal * up[1], normal * (1 - 0.00669438) * up[2]}

	files := func(sunk float64) []string {
		points := fmt.Sprintf("id,x,y,z\nA,%.4f,%.4f,%.4f\n", origin[0], origin[1], origin[2])
		table := points
		vectors := points + "from,to,dx,dy,dz\n"
		for i, d := range [][3]float64{{90, 30, 0}, {0, -40, 60}, {50 - sunk*up[0], 80 - sunk*up[1], -70 - sunk*up[2]}} {
			table += fmt.Sprintf("%c,%.4f,%.4f,%.4f\n", 'B'+i, origin[0]+d[0], origin[1]+d[1], origin[2]+d[2])
			vectors += fmt.Sprintf("A,%c,%.4f,%.4f,%.4f\n", 'B'+i, d[0], d[1], d[2])
		}
		return []string{table, vectors}
	}

	for i, before := range files(0) {
		after := mustRead(t, "b", files(0.03)[i], formats.Options{})
		checkShift(t, shift(t, mustRead(t, "a", before, formats.Options{}), after, "A", "D"), [3]float64{0, 0, -30})
		if noted := epochOf(t, after).Noted(); !noted.Has("taken-as-geocentric") || noted.Has("axes-assumed") {
			t.Errorf("got %q", noted.Texts())
		}

		if e := epochOf(t, mustRead(t, "a", before, formats.Options{Axes: "ne"})); e.Frame != nil || !e.Noted().Has("coordinates-geocentric") {
			t.Errorf("with the axes set: %q", e.Warnings)
		}
	}
}

// A site may have its first epochs in X, Y and Z, and the later ones turned.
func TestTurnedEpochComparesWithOneThatIsNot(t *testing.T) {
	const points = "id,x,y,z\nA,4194423.8,1162702.7,4647245.4\nB,4194513.8,1162732.7,4647155.4\nC,4194403.8,1162822.7,4647235.4\n"
	kept := mustRead(t, "a", points+"D,4194473.8,1162782.7,4647175.4\n", formats.Options{Axes: "ne"}).Epoch
	turned := mustRead(t, "b", points+"D,4194473.83,1162782.7,4647175.44\n", formats.Options{}).Epoch

	for _, pair := range [][2]*epochs.Epoch{{kept, turned}, {turned, kept}} {
		result, err := compare.Compare(pair[0], pair[1], compare.Options{Datum: compare.Given})
		if err != nil {
			t.Fatal(err)
		}

		for i, want := range []float64{0, 0, 0, 0.05} {
			d := result.Points[i].Shift
			if got := math.Sqrt(d[0]*d[0] + d[1]*d[1] + d[2]*d[2]); math.Abs(got-want) > 1e-6 {
				t.Errorf("point %d moved %g m, want %g", i, got, want)
			}
		}
	}
}

func TestGeocentricReferenceFiles(t *testing.T) {
	before, after := readReference(t, "traps/geocentric/old.gkf", formats.Options{}), readReference(t, "traps/geocentric/new.gkf", formats.Options{})
	checkShift(t, shift(t, before, after, "G1", "G3"), [3]float64{0, 0, -20})
}

func TestBareLengthsBesideFeet(t *testing.T) {
	for _, content := range []string{
		"from,to,v [deg],sd [ft],hi,ht\nS,A,90,100,5,6\n",
		"from,to,v [deg],sd,hi [ft],ht\nS,A,90,100,5,6\n",
		"from,to,type,value,unit,hi,ht\nS,A,sd,100,ft,5,6\n",
	} {
		s := mustRead(t, "a", content, formats.Options{}).Survey
		if o := observed(s)["slope distance S to A"]; !near(o.Value, 30.48) || !near(o.FromHeight, 1.524) || !near(o.ToHeight, 1.8288) || !s.Noted().Has("feet-assumed") {
			t.Errorf("%q: got %#v", content, o)
		}
	}

	if p := mustRead(t, "a", "id,north [ft],east [ft],elev\nA,1,2,10\n", formats.Options{}).Epoch.Points[0]; !near(p.Z, 3.048) {
		t.Errorf("got %v", p)
	}
	if _, err := formats.Read("a", []byte("from,to,v [deg],sd [ft],hi [m],ht\nS,A,90,100,1.5,1.6\n"), formats.Options{}); err == nil {
		t.Error("a bare height between feet and metres was guessed")
	}
}

func TestFeetInTheReferenceFiles(t *testing.T) {
	before, after := readReference(t, "traps/feet-heights/e0.csv", formats.Options{}), readReference(t, "traps/feet-heights/e1.csv", formats.Options{})
	checkShift(t, shift(t, before, after, "R1", "B"), [3]float64{})
}

func names(e *epochs.Epoch) (ids []string) {
	for _, p := range e.Points {
		ids = append(ids, p.ID)
	}
	return ids
}

func TestNamesThatBeginWithAHash(t *testing.T) {
	for content, want := range map[string]string{
		"id,z\nA,1\n#7,2\n#B,3\n# 8,4\n":       "A #7",
		"id,z\n6,1\n#7,2\n8,3\n":               "6 8",
		"from,to,dh\n1,#A,1\n#A,2,1\n#2,3,1\n": "1 #A 2",
	} {
		if got := strings.Join(names(epochOf(t, mustRead(t, "a", content, formats.Options{}))), " "); got != want {
			t.Errorf("%q: got %s", content, got)
		}
	}
}

func TestExportStampIsTheLastResort(t *testing.T) {
	for _, c := range []struct {
		name, title string
		day         int
	}{
		{"weir_2025-03-04.csv", "Exported on 2025-03-05 10:00", 4},
		{"weir.csv", "Printed 2025-06-20\nWeir, 2025-03-04", 4},
		{"weir.csv", "Export of the survey of 2025-03-04", 4},
		{"weir.csv", "Created: 2025-03-05", 5},
	} {
		e := mustRead(t, c.name, c.title+"\nid,z\nA,1\n", formats.Options{}).Epoch
		if e.Time != time.Date(2025, 3, c.day, 0, 0, 0, 0, time.UTC) || e.Noted().Has("time-from-export") != (c.day == 5) {
			t.Errorf("%q: got %v and %q", c.title, e.Time, e.Warnings)
		}
	}
}

var fourthOfMarch = time.Date(2025, 3, 4, 0, 0, 0, 0, time.UTC)

func TestSmallReferenceTraps(t *testing.T) {
	if got := names(readReference(t, "traps/small/hash-point.csv", formats.Options{}).Epoch); !slices.Contains(got, "#1") {
		t.Errorf("got %q", got)
	}
	if got := readReference(t, "traps/small/exported_2025-03-04.csv", formats.Options{}).Survey.Time; got != fourthOfMarch {
		t.Errorf("got %v", got)
	}
}

func TestReferenceWorkbooks(t *testing.T) {
	book := func(name string) *formats.File {
		return readReference(t, "traps/workbooks/"+name+".xlsx", formats.Options{})
	}
	for name, like := range map[string]string{"dms": "dms_ok", "h_merged": "h_ok"} {
		want := values(book(like))
		for key, got := range values(book(name)) {
			checkShift(t, [3]float64{1000 * (got[0] - want[key][0]), 1000 * (got[1] - want[key][1]), 1000 * (got[2] - want[key][2])}, [3]float64{})
		}
	}

	if groups := book("set_merged").Survey.Groups; len(groups) != 2 || len(groups[0].Observations) != 8 {
		t.Errorf("set_merged has %d groups", len(groups))
	}
	for _, name := range []string{"date_ymd", "date-serial"} {
		if got := book(name).Epoch.Time; got != fourthOfMarch {
			t.Errorf("%s is dated %v", name, got)
		}
	}

	if _, err := formats.Read("a", reference.Read(t, "traps/workbooks/h_formula.xlsx"), formats.Options{}); err == nil || !strings.Contains(err.Error(), "formula") {
		t.Errorf("got %v", err)
	}
}
