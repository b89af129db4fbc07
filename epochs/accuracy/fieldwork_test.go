package accuracy_test

import (
	"reflect"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func TestAddedObservationsJoinTheFieldwork(t *testing.T) {
	truth := simulate.Grid(1, 5, stransform.Plane)
	first := simulate.NewField(1, truth[:4])
	first.SetUp(1, []int{0, 2, 3}, epochs.Direction, epochs.Distance)
	first.Fix(0, 2)
	first.Unsteady = map[string]float64{"P4": 0.02}

	more := simulate.NewField(2, truth)
	more.SetUp(3, []int{0, 2, 4}, epochs.Direction, epochs.Distance)
	more.Fix(4)
	more.Unsteady = map[string]float64{"P3": 0.03, "P4": 0.01}

	alone, err := adjust.Adjust(first.Survey, adjust.Options{})
	if err != nil {
		t.Fatal(err)
	}
	added, err := accuracy.Add(alone.Epoch, more.Survey, adjust.Options{})
	if err != nil {
		t.Fatal(err)
	}

	merged, err := accuracy.Merge(first.Survey, more.Survey)
	if err != nil {
		t.Fatal(err)
	}
	joint, err := adjust.Adjust(merged, adjust.Options{})
	if err != nil {
		t.Fatal(err)
	}

	want := epochs.Fieldwork{
		Anchors: []string{"P1", "P3", "P5"}, Stations: []string{"P2", "P4"}, Unsteady: map[string]float64{"P3": 0.03, "P4": 0.02},
	}
	if !reflect.DeepEqual(added.Fieldwork, want) || !reflect.DeepEqual(joint.Epoch.Fieldwork, want) {
		t.Errorf("added %+v, merged %+v, want %+v", added.Fieldwork, joint.Epoch.Fieldwork, want)
	}
}
