package adjust_test

import (
	"reflect"
	"slices"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func TestAnEpochKeepsItsFieldwork(t *testing.T) {
	for _, c := range []struct {
		fixed []int
		want  []string
	}{
		{nil, nil},
		{[]int{0, 2}, []string{"P1", "P3"}},
		{[]int{0, 1, 2, 3}, nil},
	} {
		f := simulate.NewField(1, simulate.Grid(1, 4, stransform.Plane))
		f.SetUp(1, []int{0, 2, 3}, direction, distance)
		f.SetUp(3, []int{0, 2}, distance)
		f.Fix(c.fixed...)
		f.Unsteady = map[string]float64{"P4": 0.02}

		want := epochs.Fieldwork{Anchors: c.want, Stations: []string{"P2"}, Unsteady: f.Unsteady}
		for _, ties := range []adjust.Ties{adjust.TiesGiven, adjust.TiesFree} {
			if got := mustAdjust(t, f.Survey, adjust.Options{Ties: ties}).Epoch.Fieldwork; !reflect.DeepEqual(got, want) {
				t.Errorf("ties %s: got %+v, want %+v", ties, got, want)
			}
		}
	}
}

func TestTheStartOfALevellingIsNoAnchorUnlessATableFixesIt(t *testing.T) {
	const level = "110001+000000B1 331.06+00014200 \n110002+000000B2 332.06+00011700 \n"
	for points, want := range map[string][]string{
		"":                             nil,
		"id,height,role\nB1,5,fixed\n": {"B1"},
	} {
		var opts formats.Options
		if points != "" {
			opts.Points = []byte(points)
		}

		file, err := formats.Read("line.gsi", []byte(level), opts)
		if err != nil {
			t.Fatal(err)
		}

		if got := mustAdjust(t, file.Survey, adjust.Options{}).Epoch.Fieldwork.Anchors; !slices.Equal(got, want) {
			t.Errorf("with the points %q the anchors are %q, want %q", points, got, want)
		}
	}
}
