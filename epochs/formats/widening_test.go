package formats_test

import (
	"bytes"
	"math"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/epochs/formats/epochfile"
)

func export(t *testing.T, e *epochs.Epoch) string {
	t.Helper()
	var file bytes.Buffer
	if err := epochfile.Write(&file, e); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestAnExportGetsOnlyTheWideningThatItLacks(t *testing.T) {
	const table = "m0 = 2\nid,n,e,h,sigma [mm]\nA,1,2,3,2\n" // 4 mm² in each coordinate
	with := func(scale, centring float64) formats.Options {
		return formats.Options{CovarianceScale: scale, CentringMM: centring}
	}

	// The sentences are those that the first release wrote.
	const (
		scaled  = "The file's variances were multiplied by 25."
		centred = "The file's variances were increased by a centring error of 0.1 mm."
		both    = "The file's variances were multiplied by 25 and increased by a centring error of 0.1 mm."
	)

	for name, c := range map[string]struct {
		first, second formats.Options
		sentence      string
		plan, height  float64 // variances in mm²
		conflict      bool
	}{
		"centring after the scale": {with(25, 0), with(25, 0.1), scaled, 100.01, 100, false},
		"centring alone":           {with(25, 0), with(0, 0.1), scaled, 100.01, 100, false},
		"the same again":           {with(25, 0.1), with(25, 0.1), both, 100.01, 100, false},
		"the scale alone again":    {with(25, 0.1), with(25, 0), both, 100.01, 100, false},
		"a scale of one":           {with(25, 0), with(1, 0), scaled, 100, 100, false},
		"another scale":            {with(25, 0), with(4, 0.1), scaled, 100.01, 100, true},
		"another centring":         {with(25, 0.1), with(25, 0.5), both, 100.01, 100, true},
		"a scale after centring":   {with(0, 0.1), with(25, 0.1), centred, 4.01, 4, true},
	} {
		current := mustRead(t, "a", table, c.first).Epoch

		released := *current
		released.Warnings = []string{c.sentence}
		released.Findings = nil

		reworded := *current
		reworded.Warnings = nil
		reworded.Findings = nil
		reworded.Note(epochs.Finding{Code: "variances-widened", Weight: epochs.Remark, Text: "Other words.", Widening: current.Widening()})

		for origin, e := range map[string]*epochs.Epoch{"current": current, "released": &released, "reworded": &reworded} {
			for round := range 2 {
				e = mustRead(t, "b", export(t, e), c.second).Epoch
				variance := func(i int) float64 { return math.Pow(1000*e.UnitError(), 2) * e.Q.At(i, i) }

				if !near(variance(0), c.plan) || !near(variance(1), c.plan) || !near(variance(2), c.height) {
					t.Errorf("%s, %s, round %d: got %g, %g and %g mm²", name, origin, round, variance(0), variance(1), variance(2))
				}
				if e.Noted().Has("widening-conflict") != c.conflict {
					t.Errorf("%s, %s, round %d: got %q", name, origin, round, e.Warnings)
				}
			}
		}
	}
}

func TestAnExportThatTheFirstReleaseScaledTwiceIsInDoubt(t *testing.T) {
	e := mustRead(t, "a", "id,h,sigma [mm]\nA,3,2\n", formats.Options{}).Epoch
	e.Warnings = append(e.Warnings,
		"The file's variances were multiplied by 25.",
		"The file's variances were multiplied by 25 and increased by a centring error of 1e-05 mm.")

	e = mustRead(t, "b", export(t, e), formats.Options{CovarianceScale: 25}).Epoch
	if want := (epochs.Widening{Scale: 625, CentringMM: 1e-5}); e.Widening() != want || !e.Noted().Has("widening-conflict") {
		t.Errorf("got %+v and %q", e.Widening(), e.Warnings)
	}
}
