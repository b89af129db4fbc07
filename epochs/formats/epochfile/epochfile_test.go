package epochfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/property"
	"deformation-monitor/stransform"
)

const sample = `{
  "format": "monitor-epoch/1", "time": "2025-03-04T10:00:00+01:00",
  "free": ["rz"], "m0_apriori": 1, "m0": 2, "dof": 3.0,
  "points": [{"id": "007", "x": 1, "y": 2}, {"id": 8, "z": 3}],
  "Q": [
    [4],
    [1, 0.9E1],
    [0, 0, 0.25]
  ]
}`

func TestRead(t *testing.T) {
	e, err := Read([]byte(sample), text.Dates{})
	if err != nil {
		t.Fatal(err)
	}
	if e.Time != time.Date(2025, 3, 4, 9, 0, 0, 0, time.UTC) || e.Axes != "ne" || e.Free != stransform.RotationZ || e.UnitError() != 2 {
		t.Errorf("got %+v", e)
	}
	if e.Points[0].ID != "007" || e.Points[1] != (epochs.Point{ID: "8", Z: 3, Dim: stransform.Height}) {
		t.Errorf("points: %+v", e.Points)
	}

	if got, want := linalg.Pack(e.Q).Data(), []float64{4e-6, 1e-6, 9e-6, 0, 0, 0.25e-6}; !reflect.DeepEqual(got, want) {
		t.Errorf("q: got %v, want %v", got, want)
	}
}

func TestReadRefuses(t *testing.T) {
	for _, c := range []struct{ old, with, want string }{
		{`0.9E1`, `NaN`, `line 7: row 2 of q holds "NaN"`},
		{`0.9E1`, `1e999`, "not a finite number"},
		{`0.9E1`, `0.1`, "not positive semi-definite"},
		{`[1, 0.9E1]`, `[1]`, "line 7: row 2 of q has 1 values"},
		{`[4],`, ``, "has 2 rows"},
		{`[4],`, `4,`, "list of rows"},
		{"  ]\n}", ``, "cut off"},
		{`"id": 8`, `"id": "007"`, "007 appears twice"},
		{`, "y": 2`, ``, "point 007 needs"},
		{`"x": 1`, `"x": "one"`, "line 4: points.x must be a finite number"},
		{`"dof"`, `"DOF": 4, "dof"`, "given twice"},
		{`"dof": 3`, `"dof" 3`, "line 3: the JSON is malformed"},
		{`3.0`, `3.5`, "whole number"},
		{`"m0": 2, `, ``, "m0 must be given"},
		{`["rz"]`, `"rz"`, "must be a list"},
		{`["rz"]`, strings.Repeat("[", 100), "nested more than 32"},
		{`{"id": 8, "z": 3}`, strings.Repeat("{},", epochs.MaxSparsePoints), "more than 20000 points"},
		{`epoch/1`, `epoch/3`, "this version"},
		{`2025-03-04T10`, `soon`, "not a date"},
	} {
		if _, err := Read([]byte(strings.Replace(sample, c.old, c.with, 1)), text.Dates{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.20s: got %v, want %q", c.with, err, c.want)
		}
	}
}

func TestAmbiguousTimeKeepsTheEpoch(t *testing.T) {
	e, err := Read([]byte(strings.Replace(sample, "2025-03-04T", "03/04/2025 ", 1)), text.Dates{})
	if e == nil || !e.Time.IsZero() || !errors.Is(err, text.ErrAmbiguousDate) {
		t.Errorf("got %v, %v", e, err)
	}
}

// randomEpoch has a full, diagonally dominant Q.
func randomEpoch(planePoints int) *epochs.Epoch {
	random := rand.New(rand.NewPCG(1, 2))
	e := &epochs.Epoch{Axes: "sw", M0Apriori: 10, M0: 9.7, DOF: 12}
	e.Points = []epochs.Point{
		{ID: `"Pilíř" <1>`, X: 1, Y: 2, Z: 3, Dim: stransform.Height, Located: true},
		{ID: "q", X: 0.1, Z: 1e-7, Dim: stransform.Spatial},
	}

	for i := range planePoints {
		e.Points = append(e.Points, epochs.Point{ID: fmt.Sprint(i), X: 1e6 * random.Float64(), Y: random.Float64(), Dim: stransform.Plane})
	}

	q := linalg.NewSym(4 + 2*planePoints)
	for i := range q.SymmetricDim() {
		for j := range i {
			q.Set(i, j, 1e-9*random.NormFloat64())
		}
		q.Set(i, i, 1e-6*(1+random.Float64()))
	}

	e.Q = q
	return e
}

func TestRoundTripLosesNothing(t *testing.T) {
	e := randomEpoch(250) // several batches
	e.Time = time.Date(2025, 3, 4, 5, 6, 7, 8, time.UTC)
	e.Description = "two\n\"q\": [lines]"
	e.UseApriori = true
	e.Frame = &epochs.Frame{Origin: [3]float64{4e6, 1e6, 4.8e6}}
	e.Free = stransform.RotationZ | stransform.PlanScale
	e.Quality = &epochs.Quality{Observations: 3, Rejected: []epochs.Outlier{{Observation: "distance A to B", Blunder: 1.5, Unit: "mm"}}}
	e.Fieldwork = epochs.Fieldwork{Anchors: []string{"A"}, Stations: []string{"B"}, Unsteady: map[string]float64{"B": 0.03}, Marks: map[string]string{"A": "A2"}}
	e.Warnings = []string{"A sentence."}
	e.Note(epochs.Finding{Code: "a-code", Weight: epochs.Doubt, Text: "Another.", Widening: epochs.Widening{Scale: 2, CentringMM: 0.1}})

	for field, value := range reflect.ValueOf(*e).Fields() {
		if value.IsZero() {
			t.Fatalf("the test leaves %s unset", field.Name)
		}
	}

	var file bytes.Buffer
	if err := Write(&file, e); err != nil || !json.Valid(file.Bytes()) {
		t.Fatalf("no JSON was written: %v", err)
	}
	if got, err := Read(file.Bytes(), text.Dates{}); err != nil || !reflect.DeepEqual(got, e) {
		t.Errorf("the epoch changed (%v)", err)
	}
}

func TestEveryFloatComesBack(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		v := math.Float64frombits(rapid.Uint64().Draw(t, "bits"))
		if math.IsNaN(v) || math.IsInf(v, 0) {
			t.Skip()
		}
		written := appendShifted(nil, v)
		if got, ok := parseShifted(written); !ok || math.Float64bits(got) != math.Float64bits(v) {
			t.Fatalf("%g was written as %s and read as %g", v, written, got)
		}
	})
}

func TestWriteRefusesNaN(t *testing.T) {
	e := randomEpoch(250)
	linalg.Pack(e.Q).Set(400, 3, math.NaN())
	if err := Write(io.Discard, e); err == nil || !strings.Contains(err.Error(), "row 401") {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(sample))
	f.Fuzz(func(t *testing.T, data []byte) {
		e, err := Read(data, text.Dates{})
		if err != nil {
			return
		}

		var file bytes.Buffer
		if err := Write(&file, e); err != nil {
			t.Fatal(err)
		}
		if again, err := Read(file.Bytes(), text.Dates{}); err != nil || !reflect.DeepEqual(again.Q, e.Q) {
			t.Fatalf("what was read cannot be written and read again: %v", err)
		}
	})
}

func BenchmarkWrite833Points(b *testing.B) {
	e := randomEpoch(831)
	for b.Loop() {
		if err := Write(io.Discard, e); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkRead833Points(b *testing.B) {
	var file bytes.Buffer
	if err := Write(&file, randomEpoch(831)); err != nil {
		b.Fatal(err)
	}

	for b.Loop() {
		if _, err := Read(file.Bytes(), text.Dates{}); err != nil {
			b.Fatal(err)
		}
	}
}

func TestFindingsAreChecked(t *testing.T) {
	read := func(findings string) (*epochs.Epoch, error) {
		file := `{"format": "monitor-epoch/1", "findings": [` + findings + `], "points": [{"id": "A", "z": 1}], "q": [[1]]}`
		return Read([]byte(file), text.Dates{})
	}

	const sound = `{"code": "a", "weight": "remark", "text": "B."}`
	if e, err := read(sound); err != nil || !reflect.DeepEqual(e.Warnings, []string{"B."}) {
		t.Errorf("a finding without its warning: got %+v, %v", e, err)
	}

	for findings, want := range map[string]string{
		`{"weight": "remark", "text": "B."}`:                                                   "finding 1 needs a code",
		`{"code": "a", "weight": "mild", "text": "B."}`:                                        `weight of finding 1 is "mild"`,
		`{"code": "a", "weight": "doubt", "text": "B.", "widening": {"covariance_scale": -1}}`: "negative",
		strings.Repeat(sound+",", maxWarnings) + sound:                                         "more than 10000 findings",
	} {
		if _, err := read(findings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
