package alerts_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

// wall runs from A to B, 30 m east and 40 m north, with M halfway. x is north.
var wall = []epochs.Point{
	{ID: "A", Dim: stransform.Spatial},
	{ID: "M", X: 20, Y: 15, Dim: stransform.Spatial},
	{ID: "B", X: 40, Y: 30, Dim: stransform.Spatial},
}

// delivered is an epoch of coordinates, each with a mean error of 0.2 mm.
func delivered(points []epochs.Point) *epochs.Epoch {
	variances := slices.Repeat([]float64{0.04e-6}, stransform.Offsets(points)[len(points)])
	return &epochs.Epoch{M0Apriori: 1, Points: slices.Clone(points), Q: mat.NewDiagDense(len(variances), variances)}
}

// inAxes writes an epoch whose x is north in other axes.
func inAxes(e *epochs.Epoch, axes epochs.Axes) *epochs.Epoch {
	e.Axes = axes
	for i := range e.Points {
		p := &e.Points[i]
		p.X, p.Y = axes.XY(p.X, p.Y)
	}
	return e
}

// wantSaid checks that the unresolved alerts are so many, and that their messages have all the parts.
func (w *watched) wantSaid(count int, parts ...string) {
	w.t.Helper()
	said := ""
	for _, a := range w.unresolved {
		said += string(a.Level) + ": " + a.Message + "\n"
	}

	if len(w.unresolved) != count || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(said, part) }) {
		w.t.Errorf("after epoch %d, want %d alerts with %q, got:\n%s", len(w.epochs), count, parts, said)
	}
}

func TestRulesAlongAndAcrossKeepTheirSenseInAllAxes(t *testing.T) {
	t.Parallel()
	site := config.Site{Choice: asGiven, Axis: axis.Definition{Through: []string{"A", "B"}}, Rules: []alerts.Rule{
		{Level: alerts.Alarm, Component: alerts.Across, Sign: alerts.Positive, DisplacementMM: 4},
		{Level: alerts.Warning, Component: alerts.Across, Sign: alerts.Negative, DisplacementMM: 8},
		{Level: alerts.Notice, Component: alerts.Along, DisplacementMM: 12},
	}}

	for _, axes := range []epochs.Axes{"ne", "en", "sw", "ws"} {
		w := newWatched(t, site, nil)
		move := func(along, right float64) {
			north, east := 0.8*along-0.6*right, 0.6*along+0.8*right
			w.judge(inAxes(delivered(simulate.Moved(wall, [3]float64{north, east}, "M")), axes))
		}

		move(0, 0)
		move(10, -5)
		w.wantSaid(0)
		move(10, 5)
		w.wantSaid(1, "alarm: M has moved 5.0 ± 0.3 mm across the axis, to the right", "the limit is 4 mm")
		move(0, 3.5)
		w.wantSaid(1, "alarm")
		move(0, -9)
		w.wantSaid(1, "warning: M has moved 9.0 ± 0.3 mm across the axis, to the left")
		move(-13, 0)
		w.wantSaid(1, "notice: M has moved 13.0 ± 0.3 mm along the axis, towards lower chainage")
		move(0, 0)
		w.wantSaid(0)
	}
}

func TestSignedRulesHoldOneWayOnly(t *testing.T) {
	t.Parallel()
	line := axis.Definition{Through: []string{"A", "B"}, Positive: axis.Left}
	for _, c := range []struct {
		rule  alerts.Rule
		mm    [3]float64
		words string
	}{
		{alerts.Rule{Component: alerts.Vertical, Sign: alerts.Negative, DisplacementMM: 3}, [3]float64{2: -5}, "5.0 ± 0.3 mm vertically (settlement"},
		{alerts.Rule{Component: alerts.Across, Sign: alerts.Positive}, [3]float64{3, -4}, "5.0 ± 0.3 mm across the axis, to the left"},
		{alerts.Rule{Component: alerts.Across, Sign: alerts.Negative, VelocityMMPerDay: 2}, [3]float64{-3, 4}, "5.00 ± 0.28 mm a day across the axis, to the right"},
	} {
		for sense, count := range map[float64]int{1: 1, -1: 0} {
			w := newWatched(t, config.Site{Choice: asGiven, Axis: line, Rules: []alerts.Rule{c.rule}}, nil)
			w.judge(delivered(wall))
			w.judge(delivered(simulate.Moved(wall, [3]float64{sense * c.mm[0], sense * c.mm[1], sense * c.mm[2]}, "M")))
			w.wantSaid(count, []string{c.words}[:count]...)
		}
	}
}

func TestAxisThatCannotBeLaidIsAnAlertAndEndsNone(t *testing.T) {
	t.Parallel()
	rules := []alerts.Rule{{Component: alerts.Across, DisplacementMM: 4}}
	w := newWatched(t, config.Site{Choice: asGiven, Axis: axis.Definition{Through: []string{"A", "B"}}, Rules: rules}, nil)
	w.judge(delivered(wall))
	w.judge(delivered(simulate.Moved(wall, [3]float64{-6, 8}, "M")))

	w.policy.Axis.Through = []string{"A", "B2"}
	w.judge(delivered(wall))
	w.wantSaid(2, "M has moved 10.0", `The axis cannot be used (in the baseline: unknown point "B2"`)
}
