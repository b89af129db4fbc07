package gama

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
)

func rewrite(t *testing.T, s *epochs.Survey) *epochs.Survey {
	t.Helper()
	var file bytes.Buffer
	if err := Write(&file, s); err != nil {
		t.Fatal(err)
	}

	again, err := Read(file.Bytes())
	if err != nil {
		t.Fatalf("%v in\n%s", err, &file)
	}

	return again
}

func checkRoundTrip(t *testing.T, s *epochs.Survey) {
	t.Helper()
	got := rewrite(t, s)
	s = safeFromMirroring(s)
	if got.Axes != s.Axes || got.Anticlockwise != s.Anticlockwise || got.M0Apriori != s.M0Apriori || got.UseApriori != s.UseApriori ||
		got.Confidence != s.Confidence || got.Description != s.Description || len(got.Points) != len(s.Points) || len(got.Groups) != len(s.Groups) {
		t.Fatalf("got %+v, want %+v", got, s)
	}

	for i, want := range s.Points {
		p := got.Points[i]
		if near(p.X, want.X) && near(p.Y, want.Y) && near(p.Z, want.Z) {
			p.X = want.X
			p.Y = want.Y
			p.Z = want.Z
			p.Line = want.Line
		}

		if p != want {
			t.Errorf("got %+v, want %+v", p, want)
		}
	}

	for k, g := range s.Groups {
		for i, want := range g.Observations {
			o := got.Groups[k].Observations[i]
			if near(o.Value, want.Value) && near(o.Sigma, want.Sigma) {
				o.Value = want.Value
				o.Sigma = want.Sigma
				o.Line = want.Line
			}

			if o != want {
				t.Errorf("got %#v, want %#v", o, want)
			}

			for j := 0; j < i && g.Covariance != nil; j++ {
				if !near(got.Groups[k].Covariance.At(i, j), g.Covariance.At(i, j)) {
					t.Errorf("the covariance of %s and %s changed", want, g.Observations[j])
				}
			}
		}
	}
}

func TestWriteRoundTrip(t *testing.T) {
	s, err := Read([]byte(everything))
	if err != nil {
		t.Fatal(err)
	}
	checkRoundTrip(t, s)
}

func TestWriteReferenceNetworks(t *testing.T) {
	for name, s := range referenceSurveys(t) {
		t.Run(name, func(t *testing.T) { checkRoundTrip(t, s) })
	}
}

func TestWriteSplitsAGroupByStationAndElement(t *testing.T) {
	s := &epochs.Survey{Time: time.Date(2025, 3, 4, 6, 0, 0, 0, time.UTC), Groups: []epochs.Group{{Observations: []epochs.Observation{
		{Kind: epochs.Direction, From: `"A" & <1>`, To: "B"},
		{Kind: epochs.HeightDifference, From: "A", To: "B"},
		{Kind: epochs.Direction, From: "B", To: "C"},
	}}}}

	got := rewrite(t, s)
	if len(got.Groups) != 3 || got.Groups[0].Observations[0].From != `"A" & <1>` || got.Description != "2025-03-04T06:00:00Z" {
		t.Errorf("got %+v", got)
	}

	s.Groups[0].Observations[1].Kind = epochs.VectorY
	if err := Write(io.Discard, s); err == nil || !strings.Contains(err.Error(), "vector dy A to B") {
		t.Errorf("a lone component: %v", err)
	}
}

func TestWriteReversesAnglesRatherThanLetACovarianceBeMirrored(t *testing.T) {
	s, err := Read([]byte(`<gama-local><network axes-xy="en" angles="left-handed"><points-observations>
		<obs from="A"><direction to="B" val="30"/><z-angle to="B" val="90"/><cov-mat dim="2" band="1">4 1 4</cov-mat></obs>
		<vectors><vec from="A" to="B" dx="1" dy="2" dz="3"/><cov-mat dim="3" band="1">4 1 4 1 4</cov-mat></vectors>
		</points-observations></network></gama-local>`))
	if err != nil {
		t.Fatal(err)
	}

	got := rewrite(t, s)
	angles := got.Groups[0]
	vector := got.Groups[1]
	if !got.Anticlockwise || !near(angles.Observations[0].Value, 370*gon) || !near(angles.Observations[1].Value, 90*gon) || angles.Covariance.At(0, 1) >= 0 {
		t.Errorf("the angles are %+v", angles)
	}
	if vector.Observations[1].Value != 2 || !near(vector.Covariance.At(0, 1), 1e-6) {
		t.Errorf("the vector is %+v", vector)
	}

	s.Groups = s.Groups[:1]
	if rewrite(t, s).Anticlockwise {
		t.Error("angles were reversed with no need")
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(everything))
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := Read(data); err == nil {
			if err := Write(io.Discard, s); err != nil {
				t.Errorf("what was read cannot be written: %v", err)
			}
		}
	})
}

func TestWriteReducesAVectorToItsMarks(t *testing.T) {
	s, err := Read([]byte(`<gama-local><network><points-observations><vectors>
		<vec from="A" to="B" dx="1" dy="2" dz="3" from_dh="1.5" to_dh="2"/><cov-mat dim="3" band="0">4 4 4</cov-mat>
		</vectors></points-observations></network></gama-local>`))
	if err != nil {
		t.Fatal(err)
	}

	// The antenna at B stands 0.5 m higher above its mark than that at A.
	up := rewrite(t, s).Groups[0].Observations[2]
	if up.Value != 2.5 || up.FromHeight != 0 || up.ToHeight != 0 {
		t.Errorf("dz is %+v", up)
	}
}
