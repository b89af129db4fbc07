package stransform_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/stransform"
)

// paper returns Gaździcki's network of twelve angles and its Q(1,2), in mm² per cc².
func paper() ([]stransform.Point, *mat.SymDense) {
	points := []stransform.Point{
		{ID: "1", X: 1800, Y: 1000, Dim: stransform.Plane},
		{ID: "2", X: 1000, Y: 1100, Dim: stransform.Plane},
		{ID: "3", X: 1500, Y: 2300, Dim: stransform.Plane},
		{ID: "4", X: 2600, Y: 2700, Dim: stransform.Plane},
		{ID: "5", X: 800, Y: 3400, Dim: stransform.Plane},
	}

	q := mat.NewSymDense(10, nil)
	for i, row := range [][]float64{
		{2.367},
		{0.396, 5.681},
		{3.164, 4.923, 14.156},
		{-1.463, 6.873, 5.285, 11.983},
		{3.914, -3.046, -0.146, -8.663, 14.127},
		{1.949, 9.832, 14.669, 11.889, -8.318, 27.879},
	} {
		for j, v := range row {
			q.SetSym(4+i, 4+j, v)
		}
	}

	return points, q
}

const paperM0 = 2.456

// The network was adjusted with points 1 and 2 fixed. What are its errors with 4 and 5 fixed?
func ExamplePair() {
	points, q := paper()
	datum, err := stransform.Pair(points, stransform.RotationZ|stransform.Scale, 3, 4)
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println("held:", datum.Held())
	for i, block := range datum.Blocks(q) {
		m := block.Errors(paperM0)
		fmt.Printf("%s: %.2f %.2f mm\n", points[i].ID, m[0], m[1])
	}
	// Output:
	// held: 4 and 5
	// 1: 7.95 8.04 mm
	// 2: 9.36 7.48 mm
	// 3: 4.59 2.42 mm
	// 4: 0.00 0.00 mm
	// 5: 0.00 0.00 mm
}

func ExampleGazdzicki() {
	points, q := paper()
	blocks, err := stransform.Gazdzicki(points, q, 1, 4)
	if err != nil {
		log.Fatal(err)
	}

	for _, i := range []int{0, 2, 3} {
		m := blocks[i].Errors(paperM0)
		fmt.Printf("%s: %.2f %.2f mm\n", points[i].ID, m[0], m[1])
	}
	// Output:
	// 1: 4.75 2.89 mm
	// 3: 2.04 5.12 mm
	// 4: 5.90 8.11 mm
}

// Two benchmarks, of which B was levelled from A with a cofactor of 4 mm².
// In the datum of both they share that error.
func ExampleSet() {
	points := []stransform.Point{{ID: "A", Z: 100, Dim: stransform.Height}, {ID: "B", Z: 101, Dim: stransform.Height}}
	datum, err := stransform.Set(points, 0, []int{0, 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(datum.Held())
	fmt.Println(mat.Formatted(datum.Full(mat.NewSymDense(2, []float64{0, 0, 0, 4}))))
	// Output:
	// the mean of A and B
	// ⎡ 1  -1⎤
	// ⎣-1   1⎦
}

// A survey in a local system is laid onto points 1 and 2.
func ExampleTransform_Fit() {
	known := []stransform.Point{
		{ID: "1", X: 100, Y: 100, Dim: stransform.Plane},
		{ID: "2", X: 100, Y: 300, Dim: stransform.Plane},
		{ID: "3", Dim: stransform.Plane},
	}

	local := []stransform.Point{
		{ID: "1", X: 0, Y: 0, Dim: stransform.Plane},
		{ID: "2", X: 100, Y: 0, Dim: stransform.Plane},
		{ID: "3", X: 50, Y: 20, Dim: stransform.Plane},
	}

	datum, err := stransform.Pair(known, stransform.RotationZ|stransform.Scale, 0, 1)
	if err != nil {
		log.Fatal(err)
	}

	similarity, err := datum.Fit(local)
	if err != nil {
		log.Fatal(err)
	}

	p := similarity.Points(local)[2]
	fmt.Printf("%.3f %.3f\n", p.X, p.Y)
	// Output: 60.000 200.000
}

func ExampleBlock_Ellipse() {
	e := stransform.Block{{5, 4}, {4, 5}}.Ellipse(2)
	fmt.Printf("%.1f by %.1f at %.4f rad\n", e.Major, e.Minor, e.Angle)
	// Output: 6.0 by 2.0 at 0.7854 rad
}
