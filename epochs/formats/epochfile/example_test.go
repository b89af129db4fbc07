package epochfile_test

import (
	"bytes"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/epochfile"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/stransform"
)

func Example() {
	epoch := &epochs.Epoch{
		Axes:      "ne",
		M0Apriori: 1,
		Points: []epochs.Point{
			{ID: "BM1", Z: 251.2, Dim: stransform.Height},
			{ID: "A", Z: 256.1004, Dim: stransform.Height},
		},
		Q: mat.NewSymDense(2, []float64{0, 0, 0, 0.07e-6}), // m²
	}

	var file bytes.Buffer
	if err := epochfile.Write(&file, epoch); err != nil {
		log.Fatal(err)
	}

	again, err := epochfile.Read(file.Bytes(), text.Dates{})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println(again.Points[1].ID, again.Points[1].Z, mat.Equal(again.Q, epoch.Q))
	// Output: A 256.1004 true
}
