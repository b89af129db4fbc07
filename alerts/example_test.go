package alerts_test

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

// levelling is an epoch of four benchmarks, each known to 0.3 mm.
func levelling(heights ...float64) *epochs.Epoch {
	e := &epochs.Epoch{M0Apriori: 0.0003, Q: mat.NewDiagDense(4, []float64{1, 1, 1, 1})}
	for i, id := range []string{"R1", "R2", "R3", "S1"} {
		e.Points = append(e.Points, epochs.Point{ID: id, Z: heights[i], Dim: stransform.Height})
	}
	return e
}

func Example() {
	policy := alerts.Policy{
		Rules:      []alerts.Rule{{Level: alerts.Alarm, Points: []string{"S*"}, DisplacementMM: 5}},
		Comparison: compare.Options{Reference: []string{"R*"}, Alpha: alerts.DefaultAlpha},
		Silence:    alerts.Warning,
	}

	var watch alerts.Watch
	verdict, _, err := policy.Judge(&watch, alerts.Epochs{Baseline: levelling(100, 101, 102, 103), Epoch: levelling(100, 101, 102, 102.992)})
	if err != nil {
		panic(err)
	}

	for _, change := range verdict.Changes(nil, time.Now()) {
		fmt.Println(change.Event, change.Level, change.Kind, change.Point)
	}
	// Output: opened alarm movement S1
}
