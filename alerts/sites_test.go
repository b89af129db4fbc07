package alerts_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"

	"gonum.org/v1/gonum/mat"
)

func TestAlarmsStayWhileASlideSpreads(t *testing.T) {
	t.Parallel()
	for name, site := range map[string]config.Site{
		"rules name the prisms": {Rules: tenOnPrisms},
		"one rule for all":      {Rules: []alerts.Rule{{DisplacementMM: 10}}},
		"no rule":               {},
	} {
		t.Run(name, func(t *testing.T) {
			truth := simulate.Slope(1, 4, 25, 250)
			w := newWatched(t, site, simulate.FromStation)
			w.survey(truth)
			w.survey(simulate.Moved(truth, slide, "P1", "P2", "P3"))
			w.survey(simulate.Moved(truth, slide, "P*"))
			w.survey(simulate.Moved(truth, slide, "P*"))

			w.wantMoved(truth, "P*")
		})
	}
}

func TestSettlementThatSpreadsDoesNotBecomeHeave(t *testing.T) {
	t.Parallel()
	w := newWatched(t, config.Site{}, simulate.Loop)
	w.survey(marks())
	w.survey(simulate.Moved(marks(), [3]float64{2: -14}, "P5", "P6"))
	w.survey(simulate.Moved(marks(), [3]float64{2: -14}, "P*"))

	w.wantMoved(marks(), "P*")
}

// With one benchmark left, nothing checks it, and geometry calls it the one point that moved.
func TestAlertDoesNotEndBecauseTheDatumChanged(t *testing.T) {
	t.Parallel()
	w := newWatched(t, config.Site{Rules: []alerts.Rule{{DisplacementMM: 10}}}, simulate.Loop)
	stands := func() bool {
		return slices.ContainsFunc(w.unresolved, func(a alerts.Alert) bool { return a.Point == "P5" })
	}

	w.survey(marks())
	w.survey(simulate.Moved(marks(), [3]float64{2: -14}, "P5"))
	for range 5 {
		w.survey(simulate.Moved(marks(), [3]float64{2: -14}, "P*", "R2"))
	}
	if !stands() {
		t.Error("the alert ended when the others followed")
	}

	w.survey(marks())
	if stands() {
		t.Error("the alert stays although all is as it was")
	}
}

func TestTroughIsJudgedFromTheFilesFixedPoints(t *testing.T) {
	t.Parallel()
	sunk := []string{"P2", "P3", "P4", "P5", "P6", "P7", "P8", "P9", "P10"}
	w := newWatched(t, config.Site{}, func(seed uint64, truth []epochs.Point) *epochs.Survey {
		survey := simulate.Loop(seed, truth)
		survey.Points[0].Height = epochs.Fixed
		survey.Points[13].Height = epochs.Fixed
		return survey
	})
	w.survey(marks())
	w.survey(simulate.Moved(marks(), [3]float64{2: -14}, sunk...))

	w.wantMoved(marks(), sunk...)
}

func TestOneDegreeOfFreedomStillAlerts(t *testing.T) {
	t.Parallel()
	for site := range uint64(30) {
		w := newWatched(t, config.Site{Choice: config.Choice{Reference: []string{"R1"}}}, simulate.Loop)
		w.seed = 100 * site
		for _, mm := range []float64{0, 10, 20, 30} {
			w.survey(simulate.Moved(marks(), [3]float64{2: -mm}, "P5", "P6"))
		}

		w.wantMoved(marks(), "P5", "P6")
	}
}

func TestLimitPassedUnderEitherOfTwoDatumsAlerts(t *testing.T) {
	t.Parallel()
	for _, sliding := range [][]string{{"R1", "R2", "P*"}, {"R3", "R4", "P*"}, {"R1", "R2", "TS", "P*"}} {
		truth := simulate.Slope(2, 4, 8, 250)
		w := newWatched(t, config.Site{Choice: references, Rules: tenOnPrisms}, simulate.FromStation)
		w.survey(truth)
		w.survey(simulate.Moved(truth, slide, sliding...))

		w.wantMoved(truth, "P*")
	}
}

func TestEitherOfTwoBenchmarksMayHaveSunk(t *testing.T) {
	t.Parallel()
	w := newWatched(t, config.Site{Choice: references, Rules: tenOnPrisms}, simulate.Loop)
	w.survey(marks())
	w.survey(simulate.Moved(marks(), [3]float64{2: -15}, "R2", "P*"))

	w.wantMoved(marks(), "P*")
}

func TestAllPointsShiftInOneFixedSystem(t *testing.T) {
	t.Parallel()
	delivered := func(points []epochs.Point) *epochs.Epoch {
		return &epochs.Epoch{M0Apriori: 0.001, Points: points, Q: mat.NewDiagDense(3*len(points), slices.Repeat([]float64{1}, 3*len(points)))}
	}

	truth := lacking(simulate.Slope(3, 0, 6, 250), "TS")
	w := newWatched(t, config.Site{Rules: tenOnPrisms}, nil)
	w.judge(delivered(truth))
	w.judge(delivered(simulate.Moved(truth, [3]float64{3, 3, 3}, "*")))
	w.wantOpened("")

	w.judge(delivered(simulate.Moved(truth, slide, "*")))
	w.wantOpened("datum")
	if a := w.unresolved[0]; a.Level != alerts.Alarm || !strings.Contains(a.Message, "by up to 26.9 mm") {
		t.Errorf("got %+v", a)
	}
}

func TestWarmAirAndALeaningInstrumentRaiseNothing(t *testing.T) {
	t.Parallel()
	truth := simulate.Slope(4, 5, 20, 1100)
	disturbed := slices.Clone(truth)
	for i := range disturbed {
		p := &disturbed[i]
		x, y, z := p.X-1000, p.Y-1000, p.Z-100
		p.X += 20e-6*x + 1e-4*z
		p.Y += 20e-6 * y
		p.Z += 20e-6*z - 1e-4*x
	}

	w := newWatched(t, config.Site{Choice: references}, simulate.FromStation)
	w.survey(truth)
	w.survey(disturbed)
	w.wantOpened("")

	w.survey(simulate.Moved(disturbed, [3]float64{2: -60}, "P7"))
	w.wantOpened("movement P7")
}

func TestLatePointIsWatchedFromItsFirstEpoch(t *testing.T) {
	t.Parallel()
	truth := simulate.Slope(5, 4, 9, 250)
	w := newWatched(t, config.Site{Choice: references, Rules: tenOnPrisms}, simulate.FromStation)
	w.survey(lacking(truth, "P9"))
	w.survey(lacking(truth, "P9"))
	for _, mm := range []float64{0, 7, 14} {
		w.survey(simulate.Moved(truth, [3]float64{2: -mm}, "P9"))
	}

	w.wantOpened("movement P9")
	if message := w.unresolved[0].Message; !strings.Contains(message, "since 2025-01-03") {
		t.Errorf("the message lacks the point's zero: %s", message)
	}

	w.survey(lacking(truth, "P9"))
	w.wantOpened("missing P9, movement P9")
}

func TestAlertOnARebuiltMarkIsClosedAsThat(t *testing.T) {
	t.Parallel()
	truth := simulate.Slope(5, 4, 4, 250)
	w := newWatched(t, config.Site{Choice: references, Rules: tenOnPrisms}, simulate.FromStation)
	w.policy.Comparison.Rezero = map[string]time.Time{"P2": time.Date(2025, 1, 3, 0, 0, 0, 0, time.UTC)}

	for _, mm := range []float64{0, 30, 200, 203} {
		w.survey(simulate.Moved(truth, [3]float64{2: -mm}, "P2"))
	}

	w.wantOpened("movement P2")
	if len(w.unresolved) > 0 || !strings.Contains(w.closedBecause, "rebuilt") {
		t.Errorf("closed because %q; left: %+v", w.closedBecause, w.unresolved)
	}
}

func TestPointsMeasuredInTurnAreNotMissing(t *testing.T) {
	t.Parallel()
	truth := simulate.Slope(6, 4, 9, 250)
	thirds := [][]string{{"P1", "P2", "P3"}, {"P4", "P5", "P6"}, {"P7", "P8", "P9"}}
	w := newWatched(t, config.Site{Choice: references, Rules: tenOnPrisms}, simulate.FromStation)
	turn := func(n int, gone ...string) {
		sunk := simulate.Moved(truth, [3]float64{2: -3 * float64(n)}, "P2", "P7")
		w.survey(lacking(sunk, slices.Concat(thirds[(n+1)%3], thirds[(n+2)%3], gone)...))
	}

	for n := range 12 {
		turn(n)
	}
	w.wantOpened("movement P2, movement P7")

	for n := 12; n < 18; n++ {
		turn(n, "P4")
	}
	w.wantOpened("missing P4, movement P2, movement P7")
}

func TestPrismThatIsOftenHiddenIsNoNewsUntilItStaysGone(t *testing.T) {
	t.Parallel()
	truth := simulate.Slope(7, 4, 6, 250)
	w := newWatched(t, config.Site{Choice: references, Rules: tenOnPrisms}, simulate.FromStation)
	w.interval = time.Hour

	for hidden := range strings.FieldsSeq("- P1 - P2 P2 - P1 P1 P1 P1 - R1 -") {
		w.survey(lacking(truth, hidden))
	}
	w.wantOpened("")

	for range 9 {
		w.survey(lacking(truth, "P3"))
	}
	w.wantOpened("missing P3")
}

func TestPointWhoseFacesDisagreeAlerts(t *testing.T) {
	t.Parallel()
	truth := simulate.Slope(8, 4, 6, 250)
	w := newWatched(t, config.Site{Choice: references, Rules: tenOnPrisms}, simulate.FromStation)
	w.survey(truth)

	w.observe = func(seed uint64, truth []epochs.Point) *epochs.Survey {
		survey := simulate.FromStation(seed, truth)
		survey.Unsteady = map[string]float64{"P2": 0.03, "P3": 0.004}
		return survey
	}
	w.survey(truth)

	w.wantOpened("unconfirmed P2")
}

func TestStationThatStoodElsewhere(t *testing.T) {
	t.Parallel()
	truth := simulate.Slope(9, 4, 6, 250)
	elsewhere := simulate.Moved(truth, [3]float64{700, -400, 90}, "TS")

	tripod := newWatched(t, config.Site{Choice: references}, simulate.FromStation)
	tripod.survey(truth)
	tripod.survey(elsewhere)
	tripod.wantOpened("")

	pillar := newWatched(t, config.Site{Choice: references}, simulate.FromStation)
	pillar.survey(truth)
	pillar.survey(truth)
	pillar.survey(elsewhere)
	pillar.wantOpened("movement TS")
}

// The two ends of 60 days differ by 3 mm, which is 2.5 times their error. Only a line through all epochs finds that.
func TestCreepIsFoundFromAllEpochsInTheWindow(t *testing.T) {
	t.Parallel()
	truth := simulate.Slope(10, 4, 8, 250)
	w := newWatched(t, config.Site{Choice: references, Rules: []alerts.Rule{{VelocityMMPerDay: 0.01}}}, simulate.FromStation)
	for day := range 60 {
		w.survey(simulate.Moved(truth, [3]float64{2: -0.05 * float64(day)}, "P5"))
	}

	w.wantOpened("movement P5")
}

var randomSites = flag.Int("random-sites", 150, "how many sites TestNoLargeMovementGoesUnnoticed simulates")

// Any share of the points moves by several times the limit, together or each its own way, and in up to three
// stages. Nothing can be noticed if every point moves, or if only points move that no rule watches.
func TestNoLargeMovementGoesUnnoticed(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*randomSites) {
		random := rand.New(rand.NewPCG(seed, 13))
		truth, observe := randomSite(random)

		site := config.Site{Rules: [][]alerts.Rule{tenOnPrisms, {{DisplacementMM: 10}}, nil}[random.IntN(3)]}
		if random.IntN(2) == 0 {
			site.Choice = references
		}

		w := newWatched(t, site, observe)
		w.seed = 10 * seed
		w.survey(truth)

		order := random.Perm(len(truth))
		moving := order[:1+random.IntN(len(truth)-1)]
		together := random.IntN(2) == 0
		shift := randomMovement(random)

		var moved []string
		for stage := range slices.Chunk(moving, 1+len(moving)/(1+random.IntN(3))) {
			for _, i := range stage {
				if !together {
					shift = randomMovement(random)
				}
				truth = simulate.Moved(truth, shift, truth[i].ID)
				moved = append(moved, truth[i].ID)
			}

			w.survey(truth)
			watchedMoved := slices.ContainsFunc(moved, func(id string) bool { return alerts.WithDefaults(site.Rules)[0].Watches(id) })
			if watchedMoved && len(w.unresolved) == 0 {
				t.Errorf("site %d: %v of %d points moved, with the reference %v and the rules %v, and no alert stands",
					seed, moved, len(truth), site.Reference, site.Rules)
			}
		}
	}
}

// randomSite is a levelling, a plane network or one total station.
func randomSite(random *rand.Rand) ([]epochs.Point, func(uint64, []epochs.Point) *epochs.Survey) {
	references := 2 + random.IntN(4)
	prisms := 4 + random.IntN(14)

	kind := random.IntN(4)
	if kind == 0 {
		return simulate.Slope(random.Uint64(), references, prisms, 250), simulate.FromStation
	}

	dim := []stransform.Dim{stransform.Plane, stransform.Height, stransform.Height}[kind-1]
	truth := simulate.Grid(random.Uint64(), references+prisms, dim)
	for n, i := range random.Perm(len(truth))[:references] {
		truth[i].ID = fmt.Sprint("R", n+1)
	}

	return truth, []func(uint64, []epochs.Point) *epochs.Survey{simulate.Plane, simulate.Levelling, simulate.Loop}[kind-1]
}

// randomMovement is 30 to 60 mm, both in plan and in height.
func randomMovement(random *rand.Rand) [3]float64 {
	size := 30 + 30*random.Float64()
	sin, cos := math.Sincos(2 * math.Pi * random.Float64())
	return [3]float64{size * cos, size * sin, size * []float64{-1, -1, 1}[random.IntN(3)]}
}
