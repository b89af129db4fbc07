package service_test

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
)

func fileOf(name, content string) []analysis.Source {
	return []analysis.Source{{{Name: name, Content: []byte(content)}}}
}

// succeeds returns a function that takes a call's results, and ends the test if the call failed.
func succeeds[T any](t *testing.T) func(T, error) T {
	return func(result T, err error) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
}

func TestPreviewStoresNothingAndCorrectionsAreRemembered(t *testing.T) {
	t.Parallel()
	s := servicetest.New(t)
	previewed := succeeds[*report.UploadPreview](t)
	imported := succeeds[*report.Import](t)

	station := simulate.Station{Name: "S", Prisms: 4, Start: servicetest.Day(0)}
	const headings = "time,station,target,Kulma,zenith,slope distance\n"
	log := fileOf("log.csv", headings+station.Rows(0, 5))

	preview := previewed(s.PreviewImport(t.Context(), "dam", log, service.ImportOptions{}))
	if !strings.Contains(preview.Problem, "--angle-unit") || preview.Files[0].Tables[0].Columns[3].Meaning != "" {
		t.Errorf("got %+v", preview)
	}

	columns := map[string]string{"Kulma": "direction"}
	opts := service.ImportOptions{Reading: config.Reading{Options: formats.Options{AngleUnit: "deg", Columns: columns}}, Remember: true}
	preview = previewed(s.PreviewImport(t.Context(), "dam", log, opts))
	if preview.Problem != "" || preview.New != 5 || preview.Last.Sub(preview.First) != 4*time.Hour || len(preview.Tried[1].Points) != 5 {
		t.Errorf("got %+v", preview)
	}
	if sites := succeeds[*report.Sites](t)(s.Sites(t.Context())); len(sites.Sites) > 0 {
		t.Fatalf("a preview made %+v", sites.Sites)
	}

	imported(s.Import(t.Context(), "dam", log, opts))
	longer := fileOf("log.csv", headings+station.Rows(0, 7))
	preview = previewed(s.PreviewImport(t.Context(), "dam", longer, service.ImportOptions{}))
	if preview.Problem != "" || preview.New != 2 || preview.Known != 5 || len(servicetest.Epochs(t, s)) != 5 {
		t.Errorf("got %+v", preview)
	}

	history := succeeds[*report.SettingsHistory](t)(s.SettingsHistory(t.Context(), "dam"))
	if len(history.Changes) != 2 || !maps.Equal(s.Settings("dam").Columns, columns) {
		t.Errorf("the history is %+v", history.Changes)
	}

	// A reading of its own also takes settings away, but only if the files are stored.
	if _, err := s.Import(t.Context(), "dam", fileOf("later.csv", headings+station.Rows(8, 9)), service.ImportOptions{OwnReading: true, Remember: true}); err == nil {
		t.Error("the site's settings were used")
	}
	imported(s.Import(t.Context(), "dam", fileOf("later.csv", simulate.LogHeadings+station.Rows(8, 9)), service.ImportOptions{OwnReading: true, Remember: true}))
	if left := succeeds[*report.Settings](t)(s.DescribeSettings(t.Context(), "dam")).Settings; len(left) > 0 {
		t.Errorf("the settings are still %+v", left)
	}
}

func TestHeldFilesKeepTheirRolesAndExpire(t *testing.T) {
	t.Parallel()
	s := servicetest.New(t)
	now := servicetest.Day(0)
	s.SetClock(func() time.Time { return now })

	upload := succeeds[string](t)(s.NewUpload(t.Context(), ""))
	for _, err := range []error{
		s.HoldFile(t.Context(), upload, "", analysis.File{Name: "a.csv", Content: []byte{}}),
		s.HoldFile(t.Context(), upload, "", analysis.File{Name: "a.cofactors.csv", Content: []byte{0}}),
		s.HoldFile(t.Context(), upload, analysis.KnownPoints, analysis.File{Name: "control.xlsx", Content: []byte{1}}),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}

	var names []string
	list := func(sources []analysis.Source) error {
		for _, file := range sources[0] {
			names = append(names, file.Name)
		}
		return nil
	}

	if err := s.WithUpload(t.Context(), upload, list); err != nil || !slices.Equal(names, []string{"a.csv", "a.cofactors.csv", "a.points.xlsx"}) {
		t.Errorf("got %q, %v", names, err)
	}

	now = now.Add(25 * time.Hour)
	succeeds[string](t)(s.NewUpload(t.Context(), ""))
	if err := s.WithUpload(t.Context(), upload, list); !errors.Is(err, service.ErrUploadGone) {
		t.Errorf("after a day: %v", err)
	}
}

func TestResidualsOfAStoredEpoch(t *testing.T) {
	t.Parallel()
	s := servicetest.New(t)

	// A loop of equal weights shares its misclosure of 3 mm equally.
	const loop = "from,to,dh [m],sigma [mm]\nA,B,1.000,2\nB,C,1.000,2\nC,A,-1.997,2\n"
	succeeds[*report.Import](t)(s.Import(t.Context(), "dam", fileOf("2025-01-01.csv", loop), service.ImportOptions{}))

	list := succeeds[*report.Residuals](t)(s.Residuals(t.Context(), "dam", "1"))
	if len(list.Residuals) != 3 {
		t.Fatalf("got %+v", list)
	}
	for _, r := range list.Residuals {
		if math.Abs(r.Residual+1) > 1e-6 || math.Abs(r.Redundancy-1.0/3) > 1e-9 {
			t.Errorf("got %+v", r)
		}
	}

	// In the datum of all three points, each has the variance 2σ²/9. m0 is √3/2 of its a priori value.
	network := succeeds[*report.Network](t)(s.Network(t.Context(), "dam", "1"))
	if want := math.Sqrt(8.0/9) * math.Sqrt(3) / 2; len(network.Lines) != 3 || math.Abs(*network.Points[0].SZ-want) > 1e-6 {
		t.Errorf("the lines are %v, and the error is %g and not %g", network.Lines, *network.Points[0].SZ, want)
	}
}

func TestNetworkOfJoinedCyclesHasEachStationAndFile(t *testing.T) {
	t.Parallel()
	s := servicetest.New(t)
	succeeds[*report.Site](t)(s.CreateSite(t.Context(), "dam"))
	succeeds[*report.Settings](t)(s.ChangeSettings(t.Context(), "dam", service.SettingsChange{Set: map[string]any{"join_within": "20m"}}))

	east := simulate.Station{Name: "E", Y: 30, Prisms: 5, Start: servicetest.Day(0)}
	west := simulate.Station{Name: "W", X: 9, Y: -30, Prisms: 5, Start: servicetest.Day(0)}
	sources := slices.Concat(fileOf("east.csv", simulate.LogHeadings+east.Rows(0, 2)), fileOf("west.csv", simulate.LogHeadings+west.Rows(0, 2)))
	succeeds[*report.Import](t)(s.Import(t.Context(), "dam", sources, service.ImportOptions{}))

	network := succeeds[*report.Network](t)(s.Network(t.Context(), "dam", "2"))
	if !slices.Equal(network.Stations, []string{"E", "W"}) || len(network.Lines) != 10 || network.Lines[0].Observations != 3 || network.Lines[0].Doubted != 0 {
		t.Errorf("got %v and %+v: %q", network.Stations, network.Lines, network.Warnings)
	}

	file := succeeds[analysis.File](t)(s.SourceFile(t.Context(), "dam", "2", 2))
	if file.Name != "west-epoch-2.csv" || string(file.Content) != simulate.LogHeadings+west.Rows(1, 2) {
		t.Errorf("the second file is %s:\n%s", file.Name, file.Content)
	}
}
