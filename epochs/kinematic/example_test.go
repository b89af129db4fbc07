package kinematic_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/stransform"
)

const mmPerYear = 1000 * 365.25 * 24 * 3600

var start = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

// levelled simulates a benchmark that is levelled every week to 0.3 mm.
func levelled(weeks int, heightInMM func(week float64) float64) (readings []kinematic.Reading) {
	rng := rand.New(rand.NewPCG(1, 2))
	for week := range weeks {
		r := kinematic.Reading{Time: start.AddDate(0, 0, 7*week)}
		r.Value[2] = (heightInMM(float64(week)) + 0.3*rng.NormFloat64()) / 1000
		r.Covariance[2][2] = 0.0003 * 0.0003
		readings = append(readings, r)
	}
	return readings
}

// A benchmark settles by 0.1 mm a week, and is knocked down by 4 mm in its thirtieth week.
func ExampleFit() {
	readings := levelled(52, func(week float64) float64 { return -0.1*week - 4*math.Floor(week/30) })

	model := kinematic.Fit(readings, kinematic.Options{})
	fmt.Printf("%.0f mm a year, with %s noise\n", model.Velocity.Value[2]*mmPerYear, model.Noise.Kind)
	for _, step := range model.Steps {
		fmt.Printf("a step of %.0f mm by %s\n", 1000*step.Value[2], step.Time.Format(time.DateOnly))
	}

	arrival, _ := model.Reaches([3]float64{}, [3]bool{2: true}, 0.015)
	fmt.Println("15 mm is reached in", arrival.Time.Year())
	// Output:
	// -5 mm a year, with stated noise
	// a step of -4 mm by 2024-07-29
	// 15 mm is reached in 2026
}

// A crest sinks by 0.5 mm for each metre of water. The model is fitted to the first year, and predicts the second.
func ExampleFit_loads() {
	water := func(week float64) float64 { return 10 * math.Sin(week/4) }
	level := kinematic.Load{Name: "level"}
	for week := range 104 {
		level.Times = append(level.Times, start.AddDate(0, 0, 7*week))
		level.Values = append(level.Values, 200+water(float64(week)))
	}

	readings := levelled(104, func(week float64) float64 { return -0.5 * water(week) })
	model := kinematic.Fit(readings, kinematic.Options{Loads: []kinematic.Load{level}, FitTo: start.AddDate(1, 0, 0)})

	fmt.Printf("the level explains %.0f mm; drift: %t\n", 1000*model.Loads[0].Swing[2], model.Velocity.Significant)
	fmt.Printf("%d readings predicted to %.1f mm\n", model.Check.Readings, 1000*model.Check.RMS[2])
	// Output:
	// the level explains 10 mm; drift: false
	// 51 readings predicted to 0.3 mm
}

// Five benchmarks are levelled every month, and D settles by 6 mm a year.
func ExampleFitNetwork() {
	rng := rand.New(rand.NewPCG(1, 2))
	var record []*epochs.Epoch
	for month := range 24 {
		e := &epochs.Epoch{Time: start.AddDate(0, month, 0), M0Apriori: 0.0003, Q: mat.NewDiagDense(5, []float64{1, 1, 1, 1, 1})}
		for _, id := range []string{"A", "B", "C", "D", "E"} {
			e.Points = append(e.Points, epochs.Point{ID: id, Z: 100 + 0.0003*rng.NormFloat64(), Dim: stransform.Height})
		}
		e.Points[3].Z -= 0.0005 * float64(month)
		record = append(record, e)
	}

	network, err := kinematic.FitNetwork(record, kinematic.NetworkOptions{})
	if err != nil {
		log.Fatal(err)
	}

	trends, err := network.InDatum(compare.Auto)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("stable: %v; D: %.0f mm a year\n", trends.Datum.Fixed, trends.Points[3].Velocity.Value[2]*mmPerYear)

	trends, err = network.InDatum(compare.Fixed, "D")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("A, with D fixed: %.0f mm a year\n", trends.Points[0].Velocity.Value[2]*mmPerYear)
	// Output:
	// stable: [A B C E]; D: -6 mm a year
	// A, with D fixed: 6 mm a year
}
