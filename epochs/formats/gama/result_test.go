package gama

import (
	"math"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/reference"
	"deformation-monitor/stransform"
)

// In result, A is fixed in plan and adjusted in height, and y is mirrored.
const result = `<gama-local-adjustment>
<description>A weir</description>
<network-general-parameters axes-xy="en" angles="left-handed"/>
<network-processing-summary>
<observations-summary><distances>2</distances><directions>2</directions><h-diffs>1</h-diffs></observations-summary>
<project-equations><degrees-of-freedom>1</degrees-of-freedom><defect>2</defect></project-equations>
<standard-deviation><apriori>1</apriori><aposteriori>2</aposteriori><used>aposteriori</used></standard-deviation>
</network-processing-summary>
<coordinates>
<fixed><point><id>A</id><x>1</x><y>2</y></point><point><id>far</id><z>9</z></point></fixed>
<adjusted><point><id>B</id><X>4</X><Y>5</Y></point><point><id>A</id><z>3</z></point></adjusted>
<cov-mat><dim>4</dim><band>3</band>
<flt>16</flt><flt>4</flt><flt>2</flt><flt>7</flt>
<flt>36</flt><flt>1</flt><flt>7</flt>
<flt>8</flt><flt>7</flt>
<flt>99</flt>
</cov-mat>
</coordinates>
<observations><distance><from>A</from><to>B</to></distance></observations>
</gama-local-adjustment>`

func TestReadResult(t *testing.T) {
	e, err := ReadResult([]byte(result))
	if err != nil {
		t.Fatal(err)
	}
	if len(e.Points) != 2 || e.Points[0] != (epochs.Point{ID: "A", X: 1, Y: 2, Z: 3, Dim: stransform.Spatial}) {
		t.Fatalf("points: %+v", e.Points)
	}
	if e.Free != stransform.RotationZ || len(e.Warnings) != 1 || !strings.Contains(e.Warnings[0], "far") {
		t.Errorf("free %s, warnings %q", e.Free, e.Warnings)
	}

	for i, row := range [][]float64{{0}, {0, 0}, {0, 0, 2}, {0, 0, 0.5, 4}, {0, 0, -0.25, -1, 9}} {
		for j, want := range row {
			if got := e.Q.At(i, j) * 1e6; !near(got, want) {
				t.Errorf("q(%d, %d) = %g, want %g", i, j, got, want)
			}
		}
	}
}

func TestResultTellsOfAnchorsAndStations(t *testing.T) {
	withSight := strings.Replace(result, "<observations>", "<observations><direction><from>B</from><to>A</to></direction>", 1)
	unconstrained := strings.NewReplacer("X>", "x>", "Y>", "y>").Replace(withSight)

	for content, anchors := range map[string]string{withSight: "", unconstrained: "A"} {
		e, err := ReadResult([]byte(content))
		if err != nil {
			t.Fatal(err)
		}
		if f := e.Fieldwork; strings.Join(f.Anchors, " ") != anchors || strings.Join(f.Stations, " ") != "B" {
			t.Errorf("got %+v, want the anchors %q", f, anchors)
		}
	}
}

func TestReadResultRefuses(t *testing.T) {
	for _, c := range []struct{ old, with, want string }{
		{"<band>3", "<band>1", "--cov-band -1"},
		{"<flt>99</flt>", "", "holds 9 numbers"},
		{"<flt>36", "<flt>nan", "row 2, column 2"},
		{"<flt>36", "<flt>0.1", "not positive semi-definite"},
		{"<aposteriori>2", "<aposteriori>0", "m0 of zero"},
		{"<defect>2", "<defect>5", "loose"},
		{"<id>B", "<id>A", "appears twice"},
		{"</gama-local-adjustment>", "", "line 20: the file is cut off"},
		{"<description>A weir</description>", "<error><description>No network</description></error>", "No network"},
		{"<description>", strings.Repeat("<a>", 40), "nested more than"},
	} {
		if _, err := ReadResult([]byte(strings.Replace(result, c.old, c.with, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.with, err, c.want)
		}
	}
}

func TestReferenceResults(t *testing.T) {
	for name, want := range map[string]struct {
		free stransform.Motions
		tied bool
	}{
		"results/LotherStrehle_Direction1.xml": {free: stransform.RotationZ | stransform.Scale},
		"results/Niemeier_Height_free.xml":     {},
		"results/jezerka-dir.xml":              {free: stransform.RotationZ},
		"epochs/metro-tunnel/phase-1.xml":      {free: stransform.RotationZ},
		"epochs/metro-tunnel/phase-1-tied.xml": {free: stransform.RotationZ, tied: true},
	} {
		data := reference.Read(t, name)
		e, err := ReadResult(data)
		if err != nil || !DetectResult(data) {
			t.Fatalf("%s: %v", name, err)
		}
		if e.Free != want.free || (len(e.Warnings) > 0) != want.tied {
			t.Errorf("%s: free %s, warnings %q", name, e.Free, e.Warnings)
		}
	}
}

func TestMirroredResultKeepsItsErrors(t *testing.T) {
	e, err := ReadResult(reference.Read(t, "results", "LotherStrehle_Direction1.xml"))
	if err != nil {
		t.Fatal(err)
	}
	// Point 30 follows the two fixed points. The file has −59.2 mm² between its x and y.
	if got := e.M0 * e.M0 * e.Q.At(4, 5) * 1e6; math.Abs(got-59.212682) > 1e-6 {
		t.Errorf("got %g", got)
	}
}

func FuzzReadResult(f *testing.F) {
	f.Add([]byte(result))
	f.Fuzz(func(t *testing.T, data []byte) {
		if e, err := ReadResult(data); err == nil && e.Validate() != nil {
			t.Error("an invalid epoch was returned")
		}
	})
}
