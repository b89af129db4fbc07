package alerts_test

import (
	"bytes"
	"encoding/gob"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

var differenceTrials = flag.Int("difference-trials", 600, "how many quiet pairs of epochs TestQuietDifferencesKeepTheirRateOfFalseAlerts simulates")

func between(c alerts.Component, names string) alerts.Rule {
	return alerts.Rule{Component: c, Between: strings.Fields(names)}
}

func watchedFor(t *testing.T, rules ...alerts.Rule) *watched {
	return newWatched(t, config.Site{Choice: asGiven, Rules: rules}, nil)
}

// closedBy is the wall with B so many mm nearer to A.
func closedBy(mm float64) []epochs.Point {
	return simulate.Moved(wall, [3]float64{-0.8 * mm, -0.6 * mm}, "B")
}

func (w *watched) firstWith(d alerts.Difference, opts compare.Options) (zero *epochs.Epoch, _ error) {
	last := len(w.epochs) - 1
	if n := slices.IndexFunc(w.epochs[:last], func(e *epochs.Epoch) bool { return d.InEpoch(e, w.epochs[last], opts) }); n >= 0 {
		zero = w.epochs[n]
	}
	return zero, nil
}

func TestConvergenceIsConfirmedEscalatedAndReleasedLikeAnyMovement(t *testing.T) {
	t.Parallel()
	warning := alerts.Rule{Component: alerts.Distance, Between: []string{"A", "B"}, Sign: alerts.Negative, DisplacementMM: 5, Confirm: 2}
	alarm := alerts.Rule{Level: alerts.Alarm, Component: alerts.Distance, Between: []string{"A", "B"}, DisplacementMM: 10}
	w := watchedFor(t, warning, alarm)

	for _, step := range []struct {
		mm   float64
		said []string
	}{
		{0, nil}, {-7, nil}, {-7.1, nil}, {6, nil},
		// Four coordinates of 0.2 mm make 0.4 mm.
		{6.1, []string{"warning: The distance from A to B has changed by 6.1 ± 0.4 mm (shorter); the limit is 5 mm."}},
		{11, []string{"alarm"}}, {4.5, []string{"warning"}}, {4.4, []string{"warning"}}, {3, []string{"warning"}}, {2.9, nil},
	} {
		w.judge(delivered(closedBy(step.mm)))
		w.wantSaid(len(step.said), step.said...)

		// The daemon keeps the watch so between epochs.
		var kept bytes.Buffer
		var watch alerts.Watch
		if gob.NewEncoder(&kept).Encode(w.watch) != nil || gob.NewDecoder(&kept).Decode(&watch) != nil {
			t.Fatal("the watch cannot be kept")
		}
		w.watch = watch
	}
	w.wantOpened("movement A to B (distance)")
}

func TestRateOfADifference(t *testing.T) {
	t.Parallel()
	rule := between(alerts.Distance, "A B")
	rule.VelocityMMPerDay = 2
	w := watchedFor(t, rule)

	for _, mm := range []float64{0, 0.5, 1, 1.5} {
		w.judge(delivered(closedBy(mm)))
	}
	w.wantSaid(0)

	w.judge(delivered(closedBy(5.5)))
	w.wantSaid(1, "The distance from A to B is changing by 4.00 ± 0.40 mm a day (shorter) over the last 24 hours")
}

func TestSettlementAndTiltAlongARow(t *testing.T) {
	t.Parallel()
	levelled := slices.Clone(wall)
	for i := range levelled {
		levelled[i] = epochs.Point{ID: wall[i].ID, Dim: stransform.Height}
	}
	upright := slices.Clone(wall)
	upright[2].Z = 30

	tilt := between(alerts.Tilt, "A M B")
	tilt.TiltMMPerM = 0.2
	measured := tilt
	measured.LengthM = 12
	dh := between(alerts.HeightDifference, "A M B")
	dh.DisplacementMM = 5

	for name, c := range map[string]struct {
		points    []epochs.Point
		rule      alerts.Rule
		chainages map[string]float64
		said      []string
	}{
		"dh":             {levelled, dh, nil, []string{"The height difference from M to B has changed by 6.0 ± 0.4 mm (the second point down)"}},
		"by coordinates": {wall, tilt, nil, []string{"M to B has changed by 0.240 ± 0.016 mm/m (the second point down, by 6.0 ± 0.4 mm over 25.0 m); the limit is 0.2 mm/m."}},
		"by chainages":   {levelled, tilt, map[string]float64{"A": 50, "M": 20, "B": 0}, []string{"0.300 ± 0.020 mm/m"}},
		"by a length":    {levelled, measured, nil, []string{"0.500 ± 0.033 mm/m"}},
		"no length":      {levelled, tilt, nil, []string{"from A to M is not known", "from M to B is not known"}},
		"upright":        {upright, tilt, nil, []string{"more above than beside"}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWatched(t, config.Site{Choice: asGiven, Rules: []alerts.Rule{c.rule}, Axis: axis.Definition{Chainages: c.chainages}}, nil)
			w.judge(delivered(c.points))

			// What all points share is no difference.
			w.judge(delivered(simulate.Moved(simulate.Moved(c.points, [3]float64{2: -30}, "*"), [3]float64{2: -6}, "B")))
			w.wantSaid(len(c.said), c.said...)
		})
	}
}

func TestNoGapSwitchesADifferenceOffInSilence(t *testing.T) {
	t.Parallel()
	rule := between(alerts.Distance, "A B")
	rule.DisplacementMM = 5

	t.Run("a point is lost", func(t *testing.T) {
		w := watchedFor(t, rule)
		w.judge(delivered(wall))
		w.judge(delivered(closedBy(7)))
		w.judge(delivered(lacking(wall, "B")))
		w.wantSaid(2, "has changed by 7.0", "B was not measured")
		w.judge(delivered(closedBy(4.5)))
		w.wantSaid(1, "has changed by 4.5")
	})

	t.Run("the points take turns", func(t *testing.T) {
		w := watchedFor(t, rule)
		w.judge(delivered(wall))
		for n := range 12 {
			w.judge(delivered(lacking(closedBy(0.1*float64(n)), []string{"A", "B"}[n%2])))
		}
		w.wantSaid(1, "The distance from A to B cannot be checked: none of the last 12 epochs has measured it.")
	})

	t.Run("a name is mistyped, or the scale is free", func(t *testing.T) {
		w := watchedFor(t, rule, between(alerts.HeightDifference, "A b"))
		w.judge(delivered(wall))
		free := delivered(closedBy(1))
		free.Free = stransform.Scale
		w.judge(free)
		w.wantSaid(2, `unknown point "b"`, "the scale is free")
	})

	t.Run("a point comes later", func(t *testing.T) {
		w := watchedFor(t, rule)
		w.judge(delivered(lacking(wall, "B")))
		w.judge(delivered(closedBy(20)))
		w.wantSaid(0)
		w.judge(delivered(closedBy(26)))
		w.wantSaid(1, "6.0 ± 0.4 mm (shorter) since 2025-01-02")
	})
}

// Two benchmarks share an error of 3 mm and have 0.3 mm of their own, so only their covariance gives the right test.
func TestQuietDifferencesKeepTheirRateOfFalseAlerts(t *testing.T) {
	t.Parallel()
	const shared, own, alpha = 3e-3, 0.3e-3, 0.1
	random := rand.New(rand.NewPCG(1, 2))
	q := mat.NewSymDense(2, []float64{shared*shared + own*own, shared * shared, shared * shared, shared*shared + own*own})

	level := func() *epochs.Epoch {
		e := &epochs.Epoch{M0Apriori: 1, Q: q}
		common := shared * random.NormFloat64()
		for _, id := range []string{"A", "B"} {
			e.Points = append(e.Points, epochs.Point{ID: id, Z: common + own*random.NormFloat64(), Dim: stransform.Height})
		}
		return e
	}

	alerted := 0.0
	site := config.Site{Choice: asGiven, AlertAlpha: alpha, Rules: []alerts.Rule{between(alerts.HeightDifference, "A B")}}
	for range *differenceTrials {
		if moved, _ := movedPoints(site, level(), level()); len(moved) > 0 {
			alerted++
		}
	}

	trials := float64(*differenceTrials)
	t.Logf("%g of %g quiet epochs raised an alert at alpha %g", alerted, trials, alpha)
	if math.Abs(alerted/trials-alpha) > 3.3*math.Sqrt(alpha*(1-alpha)/trials) {
		t.Error("that is not the rate asked for")
	}
}

func TestDifferencesOfAnUntidyStation(t *testing.T) {
	t.Parallel()
	const cycles, drop = 100, 90
	row := between(alerts.HeightDifference, "P01 P02 P03 P04 P05 P06 P07")
	spans := between(alerts.Distance, "P11 P12 P13 P14 P15 P16 P17")

	runs := *stationMonths / 2
	unreal, caught := 0, 0
	for seed := range uint64(runs) {
		a := newAutomatic(t, seed, config.Site{Choice: references, Rules: []alerts.Rule{row, spans}})
		for range drop {
			a.cycle(a.Points)
		}

		for subject, count := range a.opened {
			if strings.Contains(subject.Point, " to ") {
				unreal += count
			}
		}

		for range cycles - drop {
			a.cycle(simulate.Moved(a.Points, [3]float64{2: -8}, "P01"))
		}
		if a.stands(alerts.Movement, "P01 to P02 (dh)") {
			caught++
		}
	}

	// Between the noisiest prisms, 8 mm are under five mean errors, and may take longer to show.
	t.Logf("in %d runs: %d false alerts, and %d drops caught", runs, unreal, caught)
	if unreal > runs || 4*caught < 3*runs {
		t.Error("too many false alerts, or too few drops")
	}
}

func TestRulesThatCannotWorkAreRefused(t *testing.T) {
	t.Parallel()
	pair := []string{"A", "B"}
	for words, rule := range map[string]alerts.Rule{
		"unknown sign":           {Component: alerts.Vertical, Sign: "down"},
		"has no sign":            {Sign: alerts.Negative},
		"between is for":         {Between: pair},
		"needs between":          {Component: alerts.Distance, Points: pair},
		"twice in a row":         between(alerts.Distance, "A A"),
		"only for the component": {Component: alerts.Distance, Between: pair, TiltMMPerM: 1},
		"use the component dh":   {Component: alerts.Tilt, Between: pair, DisplacementMM: 1},
		"at least":               {Component: alerts.Tilt, Between: pair, LengthM: -1},
	} {
		if err := rule.Validate(); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%+v: got %v, want %q", rule, err, words)
		}
	}
}
