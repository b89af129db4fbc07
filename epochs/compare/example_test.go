package compare_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

// Four benchmarks were levelled twice to 0.2 mm, the second time from another zero.
func ExampleCompare() {
	levelled := func(heights ...float64) *epochs.Epoch {
		e := &epochs.Epoch{M0Apriori: 1, Q: mat.NewDiagDense(4, []float64{4e-8, 4e-8, 4e-8, 4e-8})}
		for i, z := range heights {
			e.Points = append(e.Points, epochs.Point{ID: fmt.Sprint("BM", i+1), Z: z, Dim: stransform.Height})
		}
		return e
	}

	result, err := compare.Compare(
		levelled(100.0000, 101.2500, 99.8700, 100.4400),
		levelled(0.0001, 1.2499, -0.1352, 0.4400),
		compare.Options{})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println("held:", result.Datum.Held)
	for _, p := range result.Points {
		if p.Significant {
			fmt.Printf("%s moved %.1f ± %.1f mm\n", p.Point.ID, 1000*p.Shift[2], 1000*p.Covariance.Errors(1)[2])
		}
	}
	// Output:
	// held: the mean of BM1, BM2 and BM4
	// BM3 moved -5.2 ± 0.3 mm
}
