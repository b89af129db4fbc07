package compare

import (
	"math"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/reference"
)

// Each station sees several of the moved marks, so at first sight the stations are to blame.
func TestStretchOfRailwayIsNotBlamedOnItsStations(t *testing.T) {
	file := must(formats.Read("railway.gkf", reference.Read(t, "networks", "railway-survey.gkf"), formats.Options{}))
	before := must(adjust.Adjust(file.Survey, adjust.Options{Ties: adjust.TiesFree})).Epoch
	after := *before
	centre := before.Points[must(epochs.Find(before.Points, "14TV225"))]
	var want []int

	for i, p := range before.Points {
		if distance := math.Hypot(p.X-centre.X, p.Y-centre.Y); distance < 200 && strings.Contains(p.ID, "TV") {
			after.Points = shifted(after.Points, [3]float64{1: 60 - 30*distance/200}, i)
			want = append(want, i)
		}
	}

	if got := significant(must(Compare(before, &after, Options{}))); !slices.Equal(got, want) {
		t.Errorf("%v moved, want %v", got, want)
	}
}
