package accuracy_test

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/reference"
)

func referenceSurvey(tb testing.TB, folder, name string) *epochs.Survey {
	return must(formats.Read(name, reference.Read(tb, folder, name), formats.Options{})).Survey
}

func eachReferenceNetwork(t *testing.T, test func(*testing.T, *epochs.Survey)) {
	paths, err := filepath.Glob(reference.Path(t, "networks", "*.gkf"))
	if err != nil || len(paths) < 63 {
		t.Fatalf("found %d networks: %v", len(paths), err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { test(t, referenceSurvey(t, "networks", filepath.Base(path))) })
	}
}

// holdBack splits off the best checked observation that needs no other.
func holdBack(survey *epochs.Survey, residuals []adjust.Residual) (first, more *epochs.Survey) {
	best := adjust.Residual{Redundancy: 0.05}
	for _, r := range residuals {
		if r.Redundancy > best.Redundancy && r.Observation.Kind != direction && survey.Groups[r.Group].Covariance == nil {
			best = r
		}
	}

	if best.Observation.From == "" {
		return nil, nil
	}

	first, more = new(*survey), new(*survey)
	first.Groups = slices.Clone(survey.Groups)
	more.Groups = []epochs.Group{{Observations: []epochs.Observation{best.Observation}}}
	first.Groups[best.Group].Observations = slices.Delete(slices.Clone(survey.Groups[best.Group].Observations), best.Index, best.Index+1)
	return first, more
}

func TestSequentialEqualsJointOnRealNetworks(t *testing.T) {
	eachReferenceNetwork(t, func(t *testing.T, survey *epochs.Survey) {
		joint := must(adjust.Adjust(survey, adjust.Options{}))
		first, more := holdBack(survey, joint.Residuals)
		if first == nil {
			t.Skip("no observation can be spared")
		}
		sameEpoch(t, must(accuracy.Add(adjusted(first, adjust.Options{}), more, adjust.Options{})), joint.Epoch)
	})
}

func TestLoopsAgreeWithParametersOnRealNetworks(t *testing.T) {
	linear := 0
	eachReferenceNetwork(t, func(t *testing.T, survey *epochs.Survey) {
		if _, err := accuracy.AdjustLoops(survey, adjust.Options{}); err != nil {
			refused(t, err, "vectors")
			return
		}
		linear++
		agreeByLoops(t, survey, adjust.Options{}, seeded(1))
		agreeByLoops(t, survey, adjust.Options{Ties: adjust.TiesFree}, seeded(2))
	})

	if linear < 7 {
		t.Errorf("only %d networks were adjusted by loops", linear)
	}
}

// Adjusted observations fit together, so every figure that is found has to close.
func TestAdjustedObservationsCloseEveryFigure(t *testing.T) {
	eachReferenceNetwork(t, func(t *testing.T, survey *epochs.Survey) {
		used := map[epochs.Observation]bool{}
		for _, r := range must(adjust.Adjust(survey, adjust.Options{SkipCofactors: true})).Residuals {
			o := &survey.Groups[r.Group].Observations[r.Index]
			o.Value = r.Adjusted
			o.Sigma = r.Observation.Sigma
			used[*o] = true
		}

		for _, c := range check(survey).Closures {
			if !slices.ContainsFunc(c.Observations, func(o epochs.Observation) bool { return !used[o] }) {
				near(t, c.Figure, c.Misclosure, 0, 1e-3*c.Sigma)
			}
		}
	})
}

func TestEveryStudyOfTiesHasNumbers(t *testing.T) {
	eachReferenceNetwork(t, func(t *testing.T, survey *epochs.Survey) {
		study, err := accuracy.StudyTies(survey, adjust.Options{TieSigma: 2 * mm}, 0.95)
		if err != nil {
			refused(t, err, "the ties")
			return
		}

		for _, v := range study.Variants {
			near(t, "the sum of its figures, times zero", 0*(v.PredictedRatio+v.FoundRatio+v.PredictedShrinkage+v.FoundShrinkage+study.Disagreement), 0, 0)
			if first := study.Variants[0]; first.Ties == adjust.TiesFree {
				a, b, c := v.Sums.Terms(float64(first.Epoch.DOF), float64(v.Conditions))
				near(t, "the terms of m0²", a+b+c, v.Epoch.M0*v.Epoch.M0, 1e-6*v.Epoch.M0*v.Epoch.M0+1e-9)
			}
		}
	})
}

func TestTheRealBlundersAreNamed(t *testing.T) {
	paths := must(filepath.Glob(reference.Path(t, "blunders", "*.gkf")))
	if len(paths) != 2 {
		t.Fatalf("found %v", paths)
	}

	for _, path := range paths {
		suspects := check(referenceSurvey(t, "blunders", filepath.Base(path))).Suspects
		if len(suspects) == 0 || suspects[0].Observation.String() != "height difference 1 to 2" {
			t.Fatalf("%s: the suspects are %+v", path, suspects)
		}
		near(t, "the blunder", math.Abs(suspects[0].Blunder), 1500, 1)
	}
}
