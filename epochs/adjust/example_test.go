package adjust_test

import (
	"fmt"
	"log"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/stransform"
)

// A levelling loop from benchmark A misses by 3 mm. Its three lines are equally
// precise, so each takes a third of that.
func ExampleAdjust() {
	line := func(from, to string, rise float64) epochs.Observation {
		return epochs.Observation{Kind: epochs.HeightDifference, From: from, To: to, Value: rise, Sigma: 0.001}
	}
	survey := &epochs.Survey{
		Points: []epochs.SurveyPoint{
			{ID: "A", Z: 100, HasHeight: true, Height: epochs.Fixed},
			{ID: "B", Height: epochs.Adjusted},
			{ID: "C", Height: epochs.Adjusted},
		},
		Groups: []epochs.Group{{Observations: []epochs.Observation{
			line("A", "B", 1.251), line("B", "C", 0.501), line("C", "A", -1.749),
		}}},
	}

	result, err := adjust.Adjust(survey, adjust.Options{})
	if err != nil {
		log.Fatal(err)
	}

	e := result.Epoch
	for i, block := range stransform.Blocks(e.Points, e.Q) {
		sigma := block.Errors(e.UnitError())[2]
		fmt.Printf("%s %.4f m ± %.1f mm\n", e.Points[i].ID, e.Points[i].Z, 1000*sigma)
	}
	fmt.Printf("m0 is %.2f, with %s\n", e.M0, result.Datum)

	// Output:
	// A 100.0000 m ± 0.0 mm
	// B 101.2500 m ± 1.4 mm
	// C 101.7500 m ± 1.4 mm
	// m0 is 1.73, with A fixed
}
