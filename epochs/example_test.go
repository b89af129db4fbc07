package epochs_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// An epoch that was adjusted elsewhere is built from its points and cofactors.
func ExampleEpoch() {
	e := &epochs.Epoch{
		M0Apriori: 1, M0: 1.5, DOF: 12,
		Points: []epochs.Point{
			{ID: "A", Z: 100.000, Dim: stransform.Height},
			{ID: "B", Z: 101.250, Dim: stransform.Height},
		},
		Q: mat.NewSymDense(2, []float64{
			1e-6, 1e-6,
			1e-6, 4e-6,
		}),
	}
	if err := e.Validate(); err != nil {
		log.Fatal(err)
	}

	for i, block := range stransform.Blocks(e.Points, e.Q) {
		sigma := block.Errors(e.UnitError())[2]
		fmt.Printf("%s %.3f m ± %.1f mm\n", e.Points[i].ID, e.Points[i].Z, 1000*sigma)
	}

	// Output:
	// A 100.000 m ± 1.5 mm
	// B 101.250 m ± 3.0 mm
}

// A program goes by a finding's code and weight, and shows its text.
func ExampleEpoch_Noted() {
	var e epochs.Epoch
	e.Note(epochs.Remarkf("new-prism", "The prism on %s was replaced.", "B"))
	e.Note(epochs.Doubtf("fog", "The survey was made in fog."))

	for _, f := range e.Noted() {
		if f.Weight == epochs.Doubt {
			fmt.Println(f.Code+":", f.Text)
		}
	}

	// Output:
	// fog: The survey was made in fog.
}
