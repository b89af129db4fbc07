package plot

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/report"
	"deformation-monitor/stransform"
)

// tenDays has x east. A is held, B creeps 4 mm east, 3 mm south and 2 mm down a day, and C only jumped.
// B's mean errors are 0.5 mm a day along x, and 0.2 along y and z, with 5 degrees of freedom.
func tenDays() *report.Trends {
	const mmADay = 0.001 / 86400
	trend := func(id string, x, y float64) kinematic.PointTrend {
		return kinematic.PointTrend{Point: epochs.Point{ID: id, X: x, Y: y, Dim: stransform.Spatial}}
	}

	b := trend("B", 100, 40)
	b.Moved = true
	b.Model = &kinematic.Summary{}
	b.Model.Noise.DOF = 5
	b.Velocity = kinematic.Rate{Value: [3]float64{4 * mmADay, -3 * mmADay, -2 * mmADay}, Test: kinematic.Test{Rank: 3, Significant: true}}
	for i, sigma := range []float64{0.5, 0.2, 0.2} {
		b.Velocity.Covariance[i][i] = sigma * sigma * mmADay * mmADay
	}

	c := trend("C", 0, 80)
	c.Moved = true
	c.Velocity.Rank = 3
	c.Steps = []kinematic.Event{{}}

	var span report.Span
	span.To.Time = span.From.Time.Add(240 * time.Hour)
	return report.NewTrends(span, &kinematic.Trends{Axes: "en", Analysis: &compare.Analysis{}, Points: []kinematic.PointTrend{trend("A", 0, 0), b, c}}, 0.05)
}

func TestVelocitiesMeasureTrueAgainstTheScaleArrow(t *testing.T) {
	f := Velocities(tenDays()).Map(MapOptions{Width: 800})
	d := read(t, f)

	var rate float64
	for _, text := range d.all("text", "name") {
		if strings.HasSuffix(text.text, " mm/day") {
			_, _ = fmt.Sscan(text.text, &rate) // A rate of zero fails below.
		}
	}

	scale := d.all("path", "scale")[0].corners()
	perRate := (scale[2].x - scale[0].x) / rate

	arrow := d.all("path", "arrow moved")[0].corners()
	wantNear(t, "the arrow, in mm a day right and down", arrow[2].minus(arrow[0]).times(1/perRate), xy{4, 3}, 0.02)

	wedge := d.all("path", "rise moved")[0].corners()
	wantNear(t, "the wedge", wedge[2].minus(wedge[0].plus(wedge[1]).times(0.5)).times(1/perRate), xy{0, 2}, 0.02)

	// Tables give 5.786 for F(2, 5) at 95 %.
	major := d.all("path", "ellipse moved")[0].corners()[0].minus(arrow[0]).times(1 / perRate)
	wantNear(t, "the major semi-axis", major, xy{0.5 * math.Sqrt(2*5.786), 0}, 0.02)

	if !d.says("C: stepped") {
		t.Errorf("the map lacks the step of C: %s", f.SVG)
	}
	if got := f.Targets[0].Summary + "; " + f.Targets[1].Summary; !strings.HasSuffix(got, "held; horizontal 5.0 mm/day, vertical −2.0 mm/day, significant velocity") {
		t.Errorf("the summaries are %q", got)
	}
}

func TestTheProfileOfVelocitiesHasEachPointsOwnInterval(t *testing.T) {
	f := Velocities(tenDays()).Profile(800)
	perRate := (f.Targets[1].Y - f.Targets[0].Y) / 2
	interval := read(t, f).all("path", "interval")[0].corners()

	// Tables give 2.571 for Student's t with 5 degrees of freedom.
	if got := (interval[1].y - interval[0].y) / 2 / perRate; math.Abs(got-0.2*2.571) > 0.01 {
		t.Errorf("half the interval is %.3f mm a day", got)
	}
}
