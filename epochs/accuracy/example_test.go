package accuracy_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
)

// lines returns a survey of height differences that are each good to 1 mm. R is fixed.
func lines(observations ...epochs.Observation) *epochs.Survey {
	for i := range observations {
		observations[i].Kind = epochs.HeightDifference
		observations[i].Sigma = 0.001
	}
	return &epochs.Survey{
		M0Apriori: 1, UseApriori: true, Groups: []epochs.Group{{Observations: observations}},
		Points: []epochs.SurveyPoint{
			{ID: "R", Z: 100, HasHeight: true, Height: epochs.Fixed}, {ID: "A", Height: epochs.Adjusted}, {ID: "B", Height: epochs.Adjusted},
		},
	}
}

func loop() *epochs.Survey {
	return lines(
		epochs.Observation{From: "R", To: "A", Value: 1.204},
		epochs.Observation{From: "A", To: "B", Value: 0.817},
		epochs.Observation{From: "B", To: "R", Value: -2.018},
	)
}

// The error of a derived quantity takes one triangular solve, and no inverse.
func ExampleObservable() {
	result, err := adjust.Adjust(loop(), adjust.Options{SkipCofactors: true})
	if err != nil {
		log.Fatal(err)
	}

	f, err := accuracy.Observable(result.Epoch, epochs.Observation{Kind: epochs.HeightDifference, From: "A", To: "B"})
	if err != nil {
		log.Fatal(err)
	}

	q, err := result.Cofactor(f.Derivatives, nil)
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("%.4f m ± %.2f mm\n", f.Value, 1000*result.Epoch.UnitError()*math.Sqrt(q))
	// Output: 0.8160 m ± 0.82 mm
}

// The three angles of a triangle sum to 12 cc too much.
func ExampleAdjustByConditions() {
	sum := accuracy.Condition{Misclosure: -12}
	for i := range 3 {
		sum.Terms = append(sum.Terms, accuracy.Term{Observation: i, Coefficient: 1})
	}

	triangle, err := accuracy.AdjustByConditions([]accuracy.Condition{sum}, mat.NewDiagDense(3, []float64{1, 1, 2}))
	if err != nil {
		log.Fatal(err)
	}

	q, err := triangle.Cofactor([]float64{1, 0, 0})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("residuals %.0f; the first angle has q = %.2f\n", triangle.Residuals, q)
	// Output: residuals [-3 -3 -6]; the first angle has q = 0.75
}

func ExampleCheck() {
	found, err := accuracy.Check(loop(), accuracy.CheckOptions{Factor: 3})
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range found.Closures {
		fmt.Printf("%s: %.1f mm, of %.1f mm allowed\n", c.Figure, 1000*math.Abs(c.Misclosure), 1000*c.Tolerance)
	}
	// Output: levelling loop: 3.0 mm, of 5.2 mm allowed
}

func ExampleBearableTies() {
	fixed, weighted := accuracy.BearableTies(400, 240, 0.95)
	fmt.Printf("%.1f fixed or %.1f weighted conditions\n", fixed, weighted)
	// Output: 9.7 fixed or 15.8 weighted conditions
}

func ExampleAdd() {
	result, err := adjust.Adjust(loop(), adjust.Options{})
	if err != nil {
		log.Fatal(err)
	}

	e, err := accuracy.Add(result.Epoch, lines(epochs.Observation{From: "R", To: "B", Value: 2.020}), adjust.Options{})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("B is at %.4f m ± %.2f mm\n", e.Points[2].Z, 1000*e.UnitError()*math.Sqrt(e.Q.At(2, 2)))
	// Output: B is at 102.0194 m ± 0.63 mm
}

func ExampleChoose() {
	plan, err := adjust.Adjust(lines(epochs.Observation{From: "R", To: "A"}, epochs.Observation{From: "A", To: "B"}), adjust.Options{Design: true})
	if err != nil {
		log.Fatal(err)
	}

	candidates := lines(epochs.Observation{From: "A", To: "B"}, epochs.Observation{From: "R", To: "B"})
	chosen, met, err := accuracy.Choose(plan.Epoch, candidates, 0.0009, accuracy.DesignOptions{})
	if err != nil || !met {
		log.Fatal(met, err)
	}

	for _, c := range chosen {
		fmt.Printf("%s leaves %.2f mm at worst\n", c.Observations[0], 1000*c.Worst)
	}
	// Output: height difference R to B leaves 0.82 mm at worst
}
