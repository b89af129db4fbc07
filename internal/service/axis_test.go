package service_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

// wallSite has a wall from A to B, 30 m east and 40 m north, in eight daily epochs. Each day M, at its middle, moves 1 mm
// to the right and sinks 2 mm. M is missed on day 3. L comes on day 2, and R stands far off.
func wallSite(t *testing.T, set map[string]any) *service.Service {
	t.Helper()
	var sources []analysis.Source
	for day := range 8 {
		mm := float64(day) / 1000
		rows := "id,north,east,z,sn [mm],se [mm],sz [mm]\nA,0,0,10,1,1,1\nB,40,30,10,1,1,1\nR,-50,90,10,1,1,1\n"
		if day != 3 {
			rows += fmt.Sprintf("M,%.4f,%.4f,%.4f,1,2,1\n", 20-0.6*mm, 15+0.8*mm, 10-2*mm)
		}
		if day >= 2 {
			rows += "L,32,24,10,1,1,1\n"
		}
		sources = append(sources, analysis.Source{{Name: fmt.Sprintf("2025-01-0%d.csv", day+1), Content: []byte(rows)}})
	}

	s := servicetest.New(t)
	if _, err := s.Import(t.Context(), "wall", sources, service.ImportOptions{}); err != nil {
		t.Fatal(err)
	}

	set["datum"] = "given"
	if _, err := s.ChangeSettings(t.Context(), "wall", service.SettingsChange{Set: set}); err != nil {
		t.Fatal(err)
	}
	return s
}

func wantNear(t *testing.T, what string, got *float64, want float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is left out, want %g", what, want)
	} else if math.Abs(*got-want) > 1e-6 {
		t.Errorf("%s is %g, want %g", what, *got, want)
	}
}

func TestResultsOnTheAxis(t *testing.T) {
	t.Parallel()
	s := wallSite(t, map[string]any{
		"axis": axis.Definition{Through: []string{"A", "B"}, StartM: 100},
		"rules": []alerts.Rule{
			{Component: alerts.Across, Sign: alerts.Negative, DisplacementMM: 5},
			{Component: alerts.Across, DisplacementMM: 5},
		},
	})

	// Both epochs have 1 mm² north and 4 mm² east.
	along, across := math.Sqrt(2*(0.64+4*0.36)), math.Sqrt(2*(0.36+4*0.64))

	t.Run("displacements", func(t *testing.T) {
		c, err := s.Displacements(t.Context(), "wall", service.Query{})
		if err != nil {
			t.Fatal(err)
		}

		m := c.Points[slices.IndexFunc(c.Points, func(p report.Displacement) bool { return p.ID == "M" })]
		wantNear(t, "the chainage", m.Chainage, 125)
		wantNear(t, "along", m.Along, 0)
		wantNear(t, "across", m.Across, 7)
		wantNear(t, "±along", m.SAlong, along)
		wantNear(t, "±across", m.SAcross, across)

		var csv strings.Builder
		_ = c.Document().WriteCSV(&csv)
		if !strings.Contains(csv.String(), ",new_set_up,chainage_m,offset_m,along_mm,across_mm,salong_mm,sacross_mm\n") {
			t.Errorf("the new columns are not the last: %s", &csv)
		}
	})

	t.Run("series", func(t *testing.T) {
		series, err := s.Series(t.Context(), "wall", "M", service.Query{From: "2"})
		if err != nil {
			t.Fatal(err)
		}

		wantNear(t, "across", series.Epochs[len(series.Epochs)-1].Across, 6)
		if limits := series.Trend.Limits; len(limits) != 2 || limits[0].Passed || !limits[0].Time.IsZero() || !limits[1].Passed {
			t.Errorf("the limits are %+v", limits)
		}
	})

	t.Run("profile", func(t *testing.T) {
		p, err := s.Profile(t.Context(), "wall", service.ProfileQuery{})
		if err != nil {
			t.Fatal(err)
		}

		var shown []any
		for _, point := range p.Points {
			shown = append(shown, point.ID, *point.Chainage)
		}
		for _, line := range p.Lines {
			shown = append(shown, line.Epoch.Number)
		}
		if got := fmt.Sprintln(shown...); got != "A 100 M 125 B 150 2 3 5 6 8\n" {
			t.Fatalf("the points and the epochs are %s", got)
		}

		last := p.Lines[4].Readings[1]
		wantNear(t, "across", last.Across, 7)
		wantNear(t, "±across", last.SAcross, across)
		wantNear(t, "dz", p.Lines[1].Readings[1].DZ, -4)
		if said := strings.Join(p.Warnings, " "); !strings.Contains(said, "Not in the profile: R.") || !strings.Contains(said, "no zero for L") {
			t.Errorf("the remarks are %q", said)
		}

		p, err = s.Profile(t.Context(), "wall", service.ProfileQuery{At: []string{"latest", "2025-01-04"}, Points: []string{"M", "B"}})
		if err != nil || len(p.Lines) != 2 || p.Lines[0].Readings[0].DZ != nil {
			t.Errorf("with a gap: %+v, %v", p, err)
		}

		_, err = s.Profile(t.Context(), "wall", service.ProfileQuery{At: []string{"1"}})
		servicetest.WantProblem(t, err, fault.ErrInvalid, "not later than epoch 1")
	})

	t.Run("an axis that cannot be laid", func(t *testing.T) {
		lost := axis.Definition{Through: []string{"A", "L"}}
		servicetest.WantProblem(t, s.CheckAxis(t.Context(), "wall", lost), fault.ErrInvalid, `unknown point "L"`)
		if _, err := s.ChangeSettings(t.Context(), "wall", service.SettingsChange{Set: map[string]any{"axis": lost}}); err != nil {
			t.Fatal(err)
		}

		c, err := s.Displacements(t.Context(), "wall", service.Query{})
		if err != nil || !strings.Contains(strings.Join(c.Doubts(), " "), "axis cannot be used") {
			t.Errorf("got %+v, %v", c, err)
		}
	})
}

func TestDifferencesOverTime(t *testing.T) {
	t.Parallel()
	s := wallSite(t, map[string]any{"rules": []alerts.Rule{{Component: alerts.Tilt, Between: []string{"A", "M", "L", "X"}}}})

	result, err := s.Differences(t.Context(), "wall", service.DifferenceQuery{})
	if err != nil || len(result.Differences) != 2 {
		t.Fatalf("got %+v, %v", result, err)
	}

	// M sinks 14 mm in 25 m from A. Against L, 15 m on, it sinks 10 mm from the third epoch.
	fromA, toL := result.Differences[0], result.Differences[1]
	wantNear(t, "the tilt from A", &fromA.Epochs[6].Change, -14.0/25)
	wantNear(t, "its error", &fromA.Epochs[6].Sigma, 2.0/25)
	wantNear(t, "the tilt to L", &toL.Epochs[4].Change, 10.0/15)
	if said := strings.Join(result.Doubts(), " "); toL.Epochs[0].Number != 3 || !strings.Contains(said, `unknown point "X"`) {
		t.Errorf("the zero is epoch %d, and the doubts are %q", toL.Epochs[0].Number, said)
	}

	free := service.Query{Choice: config.Choice{Datum: "all", Free: []string{"scale"}}}
	_, err = s.Differences(t.Context(), "wall", service.DifferenceQuery{Query: free, Component: alerts.Distance, Between: []string{"A", "B"}})
	servicetest.WantProblem(t, err, fault.ErrInvalid, "the scale is free")
}

func TestAReportHasTheProfileAndTheRuledDifferences(t *testing.T) {
	t.Parallel()
	s := wallSite(t, map[string]any{
		"axis":  axis.Definition{Through: []string{"A", "B"}},
		"rules": []alerts.Rule{{Component: alerts.HeightDifference, Between: []string{"A", "M"}, DisplacementMM: 5}},
	})

	r := must(s.Report(t.Context(), "wall", service.Query{To: "7"}, nil))
	if last := r.Profile.Lines[len(r.Profile.Lines)-1]; last.Epoch.Number != 7 {
		t.Errorf("the profile ends at epoch %d", last.Epoch.Number)
	}

	readings := r.Differences.Differences[0].Epochs
	wantNear(t, "the difference", &readings[len(readings)-1].Change, -12)

	var page strings.Builder
	must(0, r.Write(&page))
	for _, want := range []string{"<h2>Profile</h2>", "Across, mm; positive to the right", "<h2>Differences between two points</h2>", "−12.00"} {
		if !strings.Contains(page.String(), want) {
			t.Errorf("the report lacks %q", want)
		}
	}
}
