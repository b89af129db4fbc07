package adjust_test

import (
	"slices"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func TestFindingsKeepTheirCodesAndWeights(t *testing.T) {
	blunder := func(f *simulate.Field) { f.Groups[4].Observations[1].Value += 0.05 }
	fix := func(f *simulate.Field) { f.Fix(0, 2, 8) }

	for _, c := range []struct {
		code   string
		weight epochs.Weight
		opts   adjust.Options
		change func(*simulate.Field)
	}{
		{"outliers-kept", epochs.Doubt, adjust.Options{}, blunder},
		{"m0-too-large", epochs.Doubt, adjust.Options{}, blunder},
		{"outliers-rejected", epochs.Remark, adjust.Options{RejectOutliers: true}, blunder},
		{"ties-without-errors", epochs.Remark, adjust.Options{Ties: adjust.TiesWeighted}, fix},
		{"ties-far-off", epochs.Doubt, adjust.Options{Ties: adjust.TiesFree}, func(f *simulate.Field) {
			fix(f)
			f.Points[0].X++
		}},
		{"left-out", epochs.Remark, adjust.Options{}, func(f *simulate.Field) { f.Groups[0].Observations[0].To = "Q" }},
		{"from-the-reader", epochs.Remark, adjust.Options{}, func(f *simulate.Field) { f.Note(epochs.Remarkf("from-the-reader", "Read.")) }},
		{"unclassified", epochs.Doubt, adjust.Options{}, func(f *simulate.Field) { f.Warnings = []string{"By hand."} }},
	} {
		t.Run(c.code, func(t *testing.T) {
			f := simulate.NewField(1, simulate.Grid(1, 9, stransform.Plane))
			f.Mesh(5, epochs.Direction, epochs.Distance)
			c.change(f)

			e := mustAdjust(t, f.Survey, c.opts).Epoch
			if !slices.ContainsFunc(e.Findings, func(f epochs.Finding) bool { return f.Code == c.code && f.Weight == c.weight }) {
				t.Errorf("no such %s among %v", c.weight, e.Findings)
			}
			if !slices.Equal(e.Warnings, e.Findings.Texts()) {
				t.Errorf("the warnings %q differ from the findings %v", e.Warnings, e.Findings)
			}
		})
	}
}
