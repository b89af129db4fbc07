package axis_test

import (
	"fmt"
	"log"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/stransform"
)

func Example() {
	// x is north and y east, so the wall runs north, and P stands east of it.
	baseline := &epochs.Epoch{Points: []epochs.Point{
		{ID: "A", X: 0, Y: 0, Dim: stransform.Plane},
		{ID: "B", X: 80, Y: 0, Dim: stransform.Plane},
		{ID: "P", X: 30, Y: 2, Dim: stransform.Plane},
	}}

	wall, err := axis.Definition{Through: []string{"A", "B"}, StartM: 100}.Lay(baseline)
	if err != nil {
		log.Fatal(err)
	}

	place, _ := wall.Place(baseline.Points[2])
	fmt.Println(wall)
	fmt.Printf("P: chainage %.1f m, offset %+.1f m\n", place.Chainage, place.Offset)
	// Output:
	// a straight line through A and B, chainage 100.0 to 180.0 m
	// P: chainage 130.0 m, offset +2.0 m
}
