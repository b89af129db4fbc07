package report

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

// moved is a significant displacement in mm, with the same error on every axis.
func moved(id string, dim stransform.Dim, shift [3]float64, sigma float64) compare.Displacement {
	d := compare.Displacement{
		Point:      epochs.Point{ID: id, Dim: dim},
		Test:       compare.Test{Rank: int(dim), Significant: true},
		Detectable: 4 * sigma / mm,
	}
	for axis := range 3 {
		d.Shift[axis] = shift[axis] / mm
		d.Covariance[axis][axis] = sigma * sigma / (mm * mm)
	}
	return d
}

func comparisonOf(points ...compare.Displacement) *Comparison {
	analysis := &compare.Analysis{Global: compare.Test{Rank: 1, Significant: true}}
	for i := range points {
		analysis.Stability.Displaced = append(analysis.Stability.Displaced, points[i].Point.ID)
	}

	return NewComparison(Span{}, &compare.Result{
		Datum:    compare.DatumUsed{Kind: compare.Auto, Basis: compare.ByFile},
		Alpha:    compare.DefaultAlpha,
		Points:   points,
		Effects:  []compare.Effect{{Kind: compare.ScaleEffect, Size: 20e-6, Sigma: 1e-6, Released: true}},
		Common:   &compare.CommonMotion{Shift: [3]float64{0.012}, Significant: true},
		Analysis: analysis,
	})
}

func TestTableSupportsItsVerdicts(t *testing.T) {
	hidden := moved("H", stransform.Plane, [3]float64{0.6}, 0.7)
	hidden.Evidence = compare.Evidence{Length: 0.0005, Sigma: 0.0001, Direction: [3]float64{0, -1}, AgainstStable: true}
	late := moved("L", stransform.Height, [3]float64{2: 8}, 0.5)
	late.Since = time.Date(2025, 3, 4, 5, 0, 0, 0, time.UTC)
	c := comparisonOf(hidden, late, moved("S", stransform.Height, [3]float64{2: -9}, 0.5))

	var text, csv bytes.Buffer
	if err := c.Document().WriteText(&text); err != nil {
		t.Fatal(err)
	}
	if err := c.Document().WriteCSV(&csv); err != nil {
		t.Fatal(err)
	}

	words := strings.Join(strings.Fields(text.String()), " ")
	for _, want := range []string{
		"MOVED 0.50 ± 0.10 west, against its neighbours", "MOVED, heave 2025-03-04 05:00 UTC", "MOVED, settlement",
		"the survey file marks as fixed", "scale 20.0 ± 1.0 ppm (taken out)", "took out: dx 12.00 mm (significant)",
	} {
		if !strings.Contains(words, want) {
			t.Errorf("%q is not in\n%s", want, &text)
		}
	}

	const released = "id,dx_mm,dy_mm,dz_mm,sx_mm,sy_mm,sz_mm,horizontal_mm,bearing_deg,total_mm,detectable_mm,p_value,significant,fixed,"
	if !strings.HasPrefix(csv.String(), released) || !strings.Contains(csv.String(), "2025-03-04T05:00:00Z") {
		t.Errorf("the CSV is\n%s", &csv)
	}
	if got := c.Points[0].Movement(); got.Length != 0.5 || got.Sigma != 0.1 {
		t.Errorf("a headline would give %+v", got)
	}
}

func TestNewSetUpIsNoMovement(t *testing.T) {
	station := moved("TS", stransform.Plane, [3]float64{9640}, 0.3)
	station.NewSetUp = true
	c := comparisonOf(station, moved("P", stransform.Plane, [3]float64{4}, 0.3))

	want := []string{"P"}
	if !slices.Equal(c.Moved(), want) || !slices.Equal(c.Stability.Moved, want) || c.Largest().ID != "P" {
		t.Errorf("%v and %v moved, and %s most", c.Moved(), c.Stability.Moved, c.Largest().ID)
	}
	if c.Points[0].Verdict() != "new set-up" || c.ChangedShape() {
		t.Errorf("the station is %q, and the shape changed: %v", c.Points[0].Verdict(), c.ChangedShape())
	}
}

func TestDirectionWords(t *testing.T) {
	for want, v := range map[string][3]float64{
		"north": {1, -0.01, 0}, "south-east": {-0.7, 0.7, 0.1}, "east and down": {0, 0.7, -0.7}, "up": {0.1, 0, 1},
	} {
		if got := directionWords(v, ""); got != want {
			t.Errorf("%v is %s, not %s", v, got, want)
		}
	}
}

func TestRemarksAreSetApartAndSaidOnce(t *testing.T) {
	shared := epochs.Findings{epochs.Remarkf("a", "Assumed."), epochs.Doubtf("b", "Look.")}
	own := epochs.Findings{epochs.Remarkf("a", "Guessed.")}
	c := NewCaveats(slices.Concat(shared.Prefixed("Old epoch: "), own.Prefixed("Old epoch: "), shared.Prefixed("New epoch: "))...)

	if got := c.Remarks(); !slices.Equal(got, []string{"Both epochs: Assumed.", "Old epoch: Guessed."}) {
		t.Errorf("the remarks are %q", got)
	}
	if got := c.Doubts(); !slices.Equal(got, []string{"Both epochs: Look."}) || len(c.Warnings) != 5 {
		t.Errorf("the doubts are %q, and the warnings %q", got, c.Warnings)
	}
}
