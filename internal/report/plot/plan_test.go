package plot

import (
	"fmt"
	"testing"

	"deformation-monitor/internal/siteplan"
)

func TestThePlanLiesUnderItsPointsWhateverTheAxesAndTheView(t *testing.T) {
	// The picture's top points west. A is at the pixel 100, 300, and B is 100 m north and 40 m east of it.
	pixels := []xy{{100, 300}, {300, 380}}
	for axes, b := range map[string]xy{"ne": {100, 40}, "en": {40, 100}, "sw": {-100, -40}, "es": {40, -100}} {
		for _, setting := range []*siteplan.Setting{
			{World: []float64{0, 0.5, 0.5, 0, -149.75, -49.75}},
			{Anchors: []siteplan.Anchor{{Column: 100, Row: 300}, {Column: 300, Row: 380, East: 40, North: 100}}},
			{Anchors: []siteplan.Anchor{{Column: 100, Row: 300, East: 7, Point: "A"}, {Column: 300, Row: 380, North: 9, Point: "B"}}},
		} {
			c := comparison(axes, point("A", 0, 0, 0, 0, 0), point("B", b.x, b.y, 0, 0, 0))
			plan := &Plan{Address: `/a?b&c"`, Width: 600, Height: 400, Setting: setting}
			f := Map(c, MapOptions{Width: 800, Plan: plan, View: View{East: 5, North: 60, Width: 333}})
			d := read(t, f)

			var right, down, corner xy
			transform := d.all("g", "site-plan")[0].attributes["transform"]
			if _, err := fmt.Sscanf(transform, "matrix(%g %g %g %g %g %g)", &right.x, &right.y, &down.x, &down.y, &corner.x, &corner.y); err != nil {
				t.Fatal(err)
			}

			for i, pixel := range pixels {
				drawn := corner.plus(right.times(pixel.x)).plus(down.times(pixel.y))
				wantNear(t, axes+": the pixel of "+c.Points[i].ID, drawn, xy{f.Targets[i].X, f.Targets[i].Y}, 0.8)
			}
			if got := d.all("image", "")[0].attributes["href"]; got != plan.Address {
				t.Errorf("the address is %s", got)
			}
		}
	}
}
