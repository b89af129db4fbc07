package simulate_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func TestTheSameSeedGivesTheSameSurvey(t *testing.T) {
	truth := simulate.Grid(1, 12, stransform.Plane)
	if !reflect.DeepEqual(simulate.Plane(5, truth), simulate.Plane(5, truth)) || reflect.DeepEqual(simulate.Plane(5, truth), simulate.Plane(6, truth)) {
		t.Error("the survey does not follow its seed")
	}
}

func TestDamSurveysGiveBackTheirTruth(t *testing.T) {
	dam := simulate.Dam(1)
	slip := dam.Displacement(slices.Index(dam.Reference, dam.Slipped), dam.SlippedAt-1, dam.SlippedAt)
	if size := math.Hypot(math.Hypot(slip[0], slip[1]), slip[2]); math.Abs(size-0.008) > 0.0001 {
		t.Errorf("the pillar slips %g m", size)
	}

	for i, survey := range dam.Surveys {
		result, err := adjust.Adjust(survey, adjust.Options{Ties: adjust.TiesFree, RejectOutliers: true})
		if err != nil {
			t.Fatal(err)
		}

		if e := result.Epoch; len(e.Warnings) > 0 || math.Abs(e.M0-1) > 0.2 {
			t.Errorf("survey %d: m0 %g, warnings %q", i, e.M0, e.Warnings)
		}

		for k, p := range result.Epoch.Points {
			// The datum spreads the pillar's slip over all six.
			if truth := dam.Truth[i][k]; math.Abs(p.X-truth.X)+math.Abs(p.Y-truth.Y)+math.Abs(p.Z-truth.Z) > 0.006 {
				t.Errorf("survey %d: %v is far from %v", i, p, truth)
			}
		}
	}
}
