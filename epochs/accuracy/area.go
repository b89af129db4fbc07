package accuracy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// Area returns the area in plan, in m², of the polygon with these corners in order.
func Area(e *epochs.Epoch, corners ...string) (Function, error) {
	if count := len(corners); count > 3 && corners[0] == corners[count-1] {
		corners = corners[:count-1]
	}

	if len(corners) < 3 {
		return Function{}, errors.New("an area needs at least three corners")
	}

	offsets := stransform.Offsets(e.Points)
	points := make([]epochs.Point, len(corners))
	rows := make([]int, len(corners))
	for k, id := range corners {
		i, err := epochs.Find(e.Points, id)
		switch {
		case err != nil:
			return Function{}, err
		case !e.Points[i].Dim.HasPlan():
			return Function{}, fmt.Errorf("point %s has no adjusted position, which the area needs", id)
		case slices.Contains(corners[:k], id):
			return Function{}, fmt.Errorf("the area names point %s twice", id)
		}

		points[k] = e.Points[i]
		rows[k] = offsets[i]
	}

	if err := checkSimple(points); err != nil {
		return Function{}, err
	}

	// Gauss: 2·area = Σ xₖ·(yₖ₊₁ − yₖ₋₁).
	f := Function{Derivatives: make([]float64, offsets[len(e.Points)])}
	for k, p := range points {
		previous := points[(k+len(points)-1)%len(points)]
		next := points[(k+1)%len(points)]
		f.Derivatives[rows[k]] = (next.Y - previous.Y) / 2
		f.Derivatives[rows[k]+1] = (previous.X - next.X) / 2
		f.Value += (p.X - points[0].X) * f.Derivatives[rows[k]]
	}

	floats.Scale(math.Copysign(1, f.Value), f.Derivatives)
	f.Value = math.Abs(f.Value)
	return f, nil
}

// checkSimple refuses a polygon whose sides cross, since part of its area would be subtracted.
func checkSimple(points []epochs.Point) error {
	side := func(a, b, p epochs.Point) float64 { return (b.X-a.X)*(p.Y-a.Y) - (b.Y-a.Y)*(p.X-a.X) }
	for i := range points {
		for j := range max(i-1, 0) {
			a, b := points[j], points[j+1]
			c, d := points[i], points[(i+1)%len(points)]
			if d != a && side(a, b, c)*side(a, b, d) < 0 && side(c, d, a)*side(c, d, b) < 0 {
				return fmt.Errorf("the sides %s–%s and %s–%s cross: list the corners in order round the area", a.ID, b.ID, c.ID, d.ID)
			}
		}
	}

	return nil
}
