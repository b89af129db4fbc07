package accuracy_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func TestSkorczynskisLines(t *testing.T) {
	type quantity struct {
		from, to       string // a height has no from
		valueMM, errMM float64
	}
	for name, c := range map[string]struct {
		m0         float64
		quantities []quantity
	}{
		"skorczynski-line": {0.9428, []quantity{{"", "1", 11001.111, 1.8390}, {"", "2", 13000.889, 0.6474}, {"0", "2", 3000.889, 1.8920}}},
		"skorczynski-open-line": {1, []quantity{
			{"", "1", 11001, math.Sqrt(17) / 2}, {"", "2", 12999, math.Sqrt(33) / 2}, {"0", "2", 2999, math.Sqrt(17) / 2}, {"1", "2", 1998, 2},
		}},
	} {
		survey := example("papers/" + name + ".gkf")
		opts := adjust.Options{Ties: adjust.TiesPropagated}
		result := must(adjust.Adjust(survey, opts))
		loops := must(accuracy.AdjustLoops(survey, opts))

		for method, m := range map[string]struct {
			e        *epochs.Epoch
			cofactor func(accuracy.Function) (float64, error)
		}{
			"Q":          {result.Epoch, func(f accuracy.Function) (float64, error) { return f.Cofactor(result.Epoch.Q) }},
			"parameters": {result.Epoch, func(f accuracy.Function) (float64, error) { return result.Cofactor(f.Derivatives, nil) }},
			"conditions": {loops.Epoch, loops.Cofactor},
		} {
			near(t, name+": m0 by "+method, m.e.UnitError(), c.m0, 5e-5)
			for _, q := range c.quantities {
				f := observable(m.e, epochs.CoordinateZ, q.to, "")
				if q.from != "" {
					f = observable(m.e, dh, q.from, q.to)
				}
				what := fmt.Sprintf("%s by %s: %q to %q", name, method, q.from, q.to)
				near(t, what, f.Value/mm, q.valueMM, 5e-4)
				near(t, what+", its error", m.e.UnitError()*math.Sqrt(must(m.cofactor(f)))/mm, q.errMM, 5e-5)
			}
		}
	}
}

func TestGazdzickiAndSkorczynskisFunctionEveryWay(t *testing.T) {
	a := mat.NewDense(4, 2, []float64{1, 0, -1, 1, 0, 1, 0, -1})
	b := mat.NewDense(4, 2, []float64{1, 0, 1, 0, -1, 1, 0, 1})
	f := []float64{0, 1, 0, 0}
	for way, q := range everyWay(a, b, f) {
		near(t, "q "+way, q, 3.0/5, 1e-12)
	}

	survey := example("papers/gazdzicki-skorczynski-levelling.gkf")
	result := must(adjust.Adjust(survey, adjust.Options{}))
	loops := must(accuracy.AdjustLoops(survey, adjust.Options{}))
	rise := observable(result.Epoch, dh, "1", "2")
	near(t, "q of the adjusted observation", must(result.Cofactor(nil, f))/mm/mm, 3.0/5, 1e-12)
	near(t, "q of the coordinates", must(result.Cofactor(rise.Derivatives, nil))/mm/mm, 3.0/5, 1e-12)
	near(t, "q by loops", must(loops.Cofactor(rise))/mm/mm, 3.0/5, 1e-12)
}

func TestHermanowskisShrinkage(t *testing.T) {
	fixed, _ := accuracy.Shrinkage(400, 240, 10)
	near(t, "√t at r = 10", fixed, 0.949, 5e-4)
	fixed, weighted := accuracy.Shrinkage(400, 240, 60)
	near(t, "√t at r = 60", fixed, 0.707, 5e-4)
	near(t, "√t′ at r = 60", weighted, 0.834, 5e-4)
	fixed, weighted = accuracy.BearableTies(400, 240, 0.95)
	near(t, "r for a = 0.95", fixed, 9.74, 5e-3)
	_, back := accuracy.Shrinkage(400, 240, weighted)
	near(t, "√t′ at its bearable r", back, 0.95, 1e-12)

	small := must(accuracy.StudyTies(example("papers/hermanowski-levelling.gkf"), adjust.Options{}, 0.95))
	near(t, "√t for l = 10, n = 4, r = 2", small.Variants[1].PredictedShrinkage, 0.667, 5e-4)
}

// 400 lines among 161 benchmarks leave n = 240, and r + 1 fixed ones give r conditions.
func TestHermanowskisLargeNetwork(t *testing.T) {
	for r, want := range map[int]float64{10: 0.949, 60: 0.707} {
		f := simulate.NewField(1, simulate.Grid(1, 161, stransform.Height))
		for line := range 400 {
			f.SetUp(line%161, []int{(line + 1 + 6*(line/161)) % 161}, dh)
		}

		for tie := range r + 1 {
			f.Fix(2 * tie)
		}

		study := must(accuracy.StudyTies(f.Survey, adjust.Options{TieSigma: simulate.LevellingSigma}, 0.95))
		near(t, "√t", study.Variants[1].PredictedShrinkage, want, 5e-4)
		near(t, "the bearable conditions", study.BearableFixed.Conditions, 9.74, 5e-3)
		near(t, "the bearable benchmarks", float64(study.BearableFixed.Points), 10, 0)
		if r == 60 {
			near(t, "√t′", study.Variants[2].PredictedShrinkage, 0.834, 5e-4)
		}
	}
}

func TestHermanowskisTerms(t *testing.T) {
	for _, c := range []struct {
		sums       accuracy.TieSums
		free, tied float64
	}{
		{accuracy.TieSums{VV: 7.0717, TwiceVDelta: -16.8566, DeltaDelta: 21.0558}, 0.886, 0.897},
		{accuracy.TieSums{VV: 10.855, TwiceVDelta: -20.391, DeltaDelta: 25.369}, 1.098, 1.063},
		{accuracy.TieSums{VV: 8.65, TwiceVDelta: 8.46, DeltaDelta: 33.81}, 0.980, 1.907},
	} {
		free, dilution, strain := c.sums.Terms(9, 5)
		near(t, "m0", math.Sqrt(free), c.free, 5e-4)
		near(t, "m0′", math.Sqrt(free+dilution+strain), c.tied, 5e-4)
	}
}

func TestSikorskisUpdates(t *testing.T) {
	hasQ := func(e *epochs.Epoch, divisor float64, want []float64, ids ...string) {
		t.Helper()
		rows := rowsOf(e, ids...)
		for k, v := range want {
			near(t, fmt.Sprintf("element %d of Q over %g", k, divisor), e.Q.At(rows[k/len(ids)], rows[k%len(ids)])/mm/mm, v/divisor, 1e-12)
		}
	}

	first := example("papers/sikorski-network.gkf")
	e := adjusted(first, adjust.Options{})
	hasQ(e, 8, []float64{3, 1, 1, 3}, "A", "B")

	line := example("papers/sikorski-one-more-line.gkf")
	point := example("papers/sikorski-new-point.gkf")
	hasQ(must(accuracy.Add(e, line, adjust.Options{})), 11, []float64{3, 1, 1, 4}, "A", "B")
	hasQ(must(accuracy.Add(e, point, adjust.Options{})), 25, []float64{9, 2, 1, 2, 6, 3, 1, 3, 14}, "A", "B", "C")

	for _, more := range []*epochs.Survey{line, point} {
		sameEpoch(t, must(accuracy.Add(e, more, adjust.Options{})), adjusted(must(accuracy.Merge(first, more)), adjust.Options{}))
	}

	hasQ(e, 8, []float64{3, 1, 1, 3}, "A", "B") // Add left it alone
}
