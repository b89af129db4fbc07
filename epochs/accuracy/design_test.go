package accuracy_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/property"
	"deformation-monitor/stransform"
)

var planned = adjust.Options{Design: true}

// positionErrors designs a plan jointly with further observations, and gives the errors in a datum.
func positionErrors(plan, more *epochs.Survey, opts accuracy.DesignOptions) map[string]float64 {
	datum := compare.Options{Fixed: opts.Datum.Fixed, Free: opts.Datum.Free, Ignore: opts.Ignore}
	if datum.Fixed == nil {
		datum.Datum = compare.Given
	}

	opts.Adjustment.Design = true
	e := adjusted(must(accuracy.Merge(plan, more)), opts.Adjustment)
	errors := map[string]float64{}
	precision := must(compare.InDatum(e, datum, nil))

	for i, p := range precision.Points {
		b := precision.Cofactors[i]
		errors[p.ID] = e.UnitError() * math.Sqrt(b[0][0]+b[1][1]+b[2][2])
	}

	return errors
}

func largest(errors map[string]float64) (worst float64) {
	for _, e := range errors {
		worst = max(worst, e)
	}
	return worst
}

func drawDesign(t *rapid.T) (s *site, more *epochs.Survey, opts accuracy.DesignOptions) {
	s = drawSite(t, styles)
	datum := s.tie(t)
	more = s.measureMore(t).Survey
	opts.Datum.Fixed = rapid.SampledFrom([][]string{nil, {"P1", "P6"}, {"P2", "P3", "P4", "P5"}}).Draw(t, "fixed")
	if opts.Datum.Fixed != nil && s.dim.HasPlan() && rapid.Bool().Draw(t, "free scale") {
		opts.Datum.Free = stransform.Scale
	}
	if opts.Datum.Fixed != nil && rapid.Bool().Draw(t, "untied") {
		opts.Adjustment.Ties = adjust.TiesFree
	}

	if datum == "fixed" && rapid.Bool().Draw(t, "weighted") {
		opts.Adjustment = adjust.Options{Ties: adjust.TiesWeighted, TieSigma: mm}
	}
	if opts.Datum.Fixed == nil && rapid.Bool().Draw(t, "ignore") {
		opts.Ignore = []string{"P2", "P4"}
	}

	opts.Adjustment.Design = true
	return s, more, opts
}

func TestEachCandidateGainsWhatAJointDesignShows(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s, more, opts := drawDesign(t)
		before := positionErrors(s.Survey, &epochs.Survey{}, opts)
		candidates := must(accuracy.Rank(adjusted(s.Survey, opts.Adjustment), more, opts))
		for i, c := range candidates {
			if c.Err != nil {
				t.Fatalf("%v: %v", c.Observations, c.Err)
			}

			after := positionErrors(s.Survey, accuracy.Select(more, candidates[i:i+1]), opts)
			var was, is float64
			for id, e := range before {
				was += e * e
				is += after[id] * after[id]
			}

			near(t, "the gain", c.Gain, 1-is/was, 1e-6)
			near(t, "the worst error", c.Worst, largest(after), 1e-6*c.Worst)
			near(t, "the error at the worst point", after[c.WorstPoint], c.Worst, 1e-6*c.Worst)
			if i > 0 && c.Gain > candidates[i-1].Gain {
				t.Errorf("candidate %d gains more than the one before", i)
			}
		}
	})
}

func TestChoosingStopsAsSoonAsTheTargetIsMet(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s, more, opts := drawDesign(t)
		e := adjusted(s.Survey, opts.Adjustment)
		none := largest(positionErrors(s.Survey, &epochs.Survey{}, opts))
		all := largest(positionErrors(s.Survey, more, opts))
		target := all * (0.9 + (none/all-0.85)*s.random.Float64())
		chosen, met, err := accuracy.Choose(e, more, target, opts)
		if err != nil {
			t.Fatal(err)
		}

		if !met {
			if target >= min(none, all) || chosen != nil {
				t.Errorf("%d are chosen and %g is not met, though none give %g and all %g", len(chosen), target, none, all)
			}
			return
		}

		for count := range len(chosen) + 1 {
			worst := largest(positionErrors(s.Survey, accuracy.Select(more, chosen[:count]), opts))
			if (worst <= target) != (count == len(chosen)) {
				t.Errorf("the first %d of %d give %g, for a target of %g", count, len(chosen), worst, target)
			}
			if count > 0 {
				near(t, "the worst error so far", chosen[count-1].Worst, worst, 1e-6*worst)
			}
		}
	})
}

const spur = `<point id="R" z="0" fix="z"/><point id="A" adj="z"/><point id="B" adj="z"/>
	<height-differences><dh from="R" to="A" stdev="1"/><dh from="A" to="B" stdev="2"/></height-differences>`

func TestTheBestCandidateIsChosenFirst(t *testing.T) {
	more := parse(`<height-differences><dh from="R" to="A" stdev="1"/><dh from="A" to="B" stdev="2"/><dh from="R" to="B" stdev="2"/></height-differences>`)
	chosen, met, err := accuracy.Choose(adjusted(parse(spur), planned), more, 1.5*mm, accuracy.DesignOptions{})
	if err != nil || !met || len(chosen) != 1 || chosen[0].Observations[0].String() != "height difference R to B" {
		t.Fatalf("chosen %v, met %t, error %v", chosen, met, err)
	}
	near(t, "the error of B, by 5 mm² and 4 mm² side by side", chosen[0].Worst, math.Sqrt(20.0/9)*mm, 1e-12)
}

// The way through N helps B most, but N itself could never meet the target.
func TestANewPointThatMustMissTheTargetIsPassedOver(t *testing.T) {
	more := parse(`<point id="N" adj="z"/><point id="M" adj="z"/><height-differences>
		<dh from="R" to="N" stdev="0.1"/><dh from="N" to="B" stdev="0.1"/><dh from="N" to="M" stdev="1.6"/>
		<dh from="R" to="B" stdev="2.5"/><dh from="R" to="B" stdev="2.5"/></height-differences>`)

	e := adjusted(parse(spur), planned)
	for ignored, want := range map[string][]string{"": nil, "M": {"N", "M"}} {
		chosen, met, err := accuracy.Choose(e, more, 1.5*mm, accuracy.DesignOptions{Ignore: []string{ignored}})
		if err != nil || !met || !slices.Equal(chosen[0].NewPoints, want) {
			t.Errorf("ignoring %q: chosen %v, met %t, error %v", ignored, chosen, met, err)
		}
	}
}

func TestCandidatesThatCannotBeAddedComeLastAndSayWhy(t *testing.T) {
	e := adjusted(example("networks/quay-plan.gkf"), planned)
	more := parse(`<point id="N" x="2000" y="7000" adj="xy"/><obs><distance from="K1" to="N"/><distance from="K1" to="K2"/><distance from="K1" to="K9"/></obs>`)
	candidates := must(accuracy.Rank(e, more, accuracy.DesignOptions{}))
	refused(t, candidates[1].Err, "point N (line 1)")
	refused(t, candidates[2].Err, "not declared")
	if kept := accuracy.Select(more, candidates).Groups[0].Observations; len(kept) != 1 || kept[0].To != "K2" {
		t.Errorf("selected %v", kept)
	}

	_, err := accuracy.Rank(e, parse(`<point id="N" adj="xy"/><obs><distance from="K1" to="N"/></obs>`), accuracy.DesignOptions{})
	refused(t, err, "site.gkf", "point N (line 1) needs an approximate position")
	_, err = accuracy.Rank(e, more, accuracy.DesignOptions{Adjustment: adjust.Options{Ties: adjust.TiesPropagated}})
	refused(t, err, "propagated")
	_, _, err = accuracy.Choose(e, more, math.NaN(), accuracy.DesignOptions{})
	refused(t, err, "above zero")
}
