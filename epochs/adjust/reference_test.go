package adjust_test

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/reference"
	"deformation-monitor/stransform"
)

func referenceSurvey(tb testing.TB, elem ...string) *epochs.Survey {
	tb.Helper()
	return read(tb, elem[len(elem)-1], reference.Read(tb, elem...))
}

// eachReferenceNetwork runs a subtest for every network with expected values.
func eachReferenceNetwork(t *testing.T, test func(t *testing.T, name string, survey *epochs.Survey)) {
	paths, err := filepath.Glob(reference.Path(t, "networks", "*.gkf"))
	if err != nil || len(paths) < 63 {
		t.Fatalf("found %d networks: %v", len(paths), err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".gkf")
		t.Run(name, func(t *testing.T) { test(t, name, referenceSurvey(t, "networks", name+".gkf")) })
	}
}

func mustAdjust(tb testing.TB, survey *epochs.Survey, opts adjust.Options) *adjust.Result {
	tb.Helper()
	result, err := adjust.Adjust(survey, opts)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

func near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s is %.10g, want %.10g within %.2g", what, got, want, tolerance)
	}
}

func matchExpected(t *testing.T, name string, e *epochs.Epoch) {
	t.Helper()
	var want struct {
		DOF    int
		M0     float64
		Points []map[string]any
	}

	if err := json.Unmarshal(reference.Read(t, "networks", name+".expected.json"), &want); err != nil {
		t.Fatal(err)
	}

	if e.DOF != want.DOF {
		t.Fatalf("%d degrees of freedom, want %d; warnings: %q", e.DOF, want.DOF, e.Warnings)
	}

	near(t, "m0", e.M0, want.M0, max(0.002*want.M0, 1e-4))
	blocks := stransform.Blocks(e.Points, e.Q)
	for _, point := range want.Points {
		id, _ := point["id"].(string)
		i, err := epochs.Find(e.Points, id)
		if err != nil {
			t.Fatal(err)
		}

		for axis, key := range []string{"x", "y", "z"} {
			if value, ok := point[key].(float64); ok {
				near(t, key+" of "+id, e.Points[i].XYZ()[axis], value, 2e-5)
			}
			if sigma, ok := point["s"+key+"_mm"].(float64); ok {
				near(t, "error in "+key+" of "+id, 1000*blocks[i].Errors(e.UnitError())[axis], sigma, max(0.005*sigma, 0.005))
			}
		}
	}
}

func TestReferenceNetworksMatchTheirExpectedValues(t *testing.T) {
	eachReferenceNetwork(t, func(t *testing.T, name string, survey *epochs.Survey) {
		e := mustAdjust(t, survey, adjust.Options{}).Epoch
		matchExpected(t, name, e)
		if err := e.Validate(); err != nil {
			t.Error(err)
		}
	})
}

func TestReferenceNetworksAdjustFree(t *testing.T) {
	eachReferenceNetwork(t, func(t *testing.T, _ string, survey *epochs.Survey) {
		given := mustAdjust(t, survey, adjust.Options{}).Epoch
		result := mustAdjust(t, survey, adjust.Options{Ties: adjust.TiesFree, RejectOutliers: true})
		free := result.Epoch
		if err := free.Validate(); err != nil {
			t.Error(err)
		}
		if before, after := given.M0*given.M0*float64(given.DOF), free.M0*free.M0*float64(free.DOF); after > before*(1+1e-6)+1e-9 {
			t.Errorf("letting go of the ties raised the sum of squares from %g to %g", before, after)
		}

		if result.Ties != adjust.TiesFree && !strings.Contains(strings.Join(free.Warnings, " "), "not adjusted free") {
			t.Errorf("the ties were kept without a warning: %q", free.Warnings)
		}
	})
}

func TestReferenceNetworksNeedNoApproximateCoordinates(t *testing.T) {
	eachReferenceNetwork(t, func(t *testing.T, _ string, survey *epochs.Survey) {
		opts := adjust.Options{SkipCofactors: true}
		want := mustAdjust(t, survey, opts).Epoch
		for i := range survey.Points {
			p := &survey.Points[i]
			p.HasPlan = p.HasPlan && p.Plan >= epochs.Constrained
			p.HasHeight = p.HasHeight && p.Height >= epochs.Constrained
		}

		got, err := adjust.Adjust(survey, opts)
		switch {
		case err == nil:
			sameSolution(t, got.Epoch, want)
		case len(want.Points) == 4 && len(want.Quality.Factors) == 1 && want.Quality.Factors[0].Kind == "distance":
			// Distances from two fixed points fit on either side of them.
			mention(t, err.Error(), "more than one position fits")
		default:
			t.Error(err)
		}
	})
}

func TestGrossHeightDifferenceIsNamed(t *testing.T) {
	for _, name := range []string{"tst-tetrahedron-1.gkf", "tst-tetrahedron-2.gkf"} {
		for _, ties := range []adjust.Ties{adjust.TiesGiven, adjust.TiesFree} {
			survey := referenceSurvey(t, "blunders", name)
			cleaned := mustAdjust(t, survey, adjust.Options{Ties: ties, RejectOutliers: true}).Epoch
			first := cleaned.Quality.Rejected[0]
			if first.Observation != "height difference 1 to 2" || math.Abs(first.Blunder-1.5e6) > 100 {
				t.Errorf("%s: rejected %+v first", name, first)
			}

			if kept, err := adjust.Adjust(survey, adjust.Options{Ties: ties}); err != nil {
				t.Errorf("%s: %v", name, err)
			} else if flagged := kept.Epoch.Quality.Flagged; flagged[0].Line != first.Line {
				t.Errorf("%s: flagged %+v", name, flagged)
			}
		}
	}
}
